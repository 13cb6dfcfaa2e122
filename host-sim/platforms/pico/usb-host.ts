import type { RP2040 } from "rp2040js";
import { HostPort, type Cable } from "./host-port.js";
import { FRAME_NANOS, type Refusal, type UsbController } from "./usb-controller.js";

/** The eight bytes that open a control transfer, in the USB specification's names. */
export type SetupPacket = [
  bmRequestType: number,
  bRequest: number,
  wValue: number,
  wIndex: number,
  wLength: number,
];

/** Yields the nanoseconds that a step takes, or `UNTIL_CHANGE` when there is nothing to do. */
type Steps<Result = void> = Generator<number, Result, void>;
const UNTIL_CHANGE = Infinity;

const MAX_PACKET = 64;
const BYTE_NANOS = 8000 / 12;
/** The token, handshake and gaps of a transaction, in byte times. 19 full ones fit in a frame. */
const OVERHEAD_BYTES = 13;
const RESET_NANOS = 20e6;
const NEW_ADDRESS_NANOS = 2e6;
const DEVICE_ADDRESS = 7;
const DTR_AND_RTS = 3;
/** 115,200 baud, one stop bit, no parity, eight data bits. */
const LINE_CODING = Uint8Array.of(0x00, 0xc2, 0x01, 0x00, 0, 0, 8);

const enum Descriptor {
  Device = 1,
  Configuration = 2,
  Interface = 4,
  Endpoint = 5,
}

/** A control transfer that the device did not complete. */
export class UsbError extends Error {}

/** A full-speed host with a CDC-ACM driver. It sends no faster than the bus or the device allows. */
export class UsbHost implements Cable {
  /** True once the device is enumerated and its serial port is found. */
  configured = false;
  /** Why the host gave up on the device. */
  failure: string | undefined;
  busy = false;
  readonly #device: UsbController;
  readonly #port: HostPort;
  readonly #clock: RP2040["clock"];
  readonly #alarm: ReturnType<RP2040["clock"]["createAlarm"]>;
  readonly #jobs: Steps[] = [];
  readonly #toggles = new Map<number, number>();
  #address = 0;
  #controlInterface = 0;
  #inEndpoint = 0;
  #outEndpoint = 0;
  /** The port's count of closings when DTR was raised, for as long as it stays raised. */
  #session: number | undefined;

  constructor(device: UsbController, port: HostPort, clock: RP2040["clock"]) {
    this.#device = device;
    this.#port = port;
    this.#clock = clock;
    const steps = this.#run();
    this.#alarm = clock.createAlarm(() => {
      const nanos = steps.next().value ?? UNTIL_CHANGE;
      this.busy = nanos !== UNTIL_CHANGE;
      if (this.busy) this.#alarm.schedule(nanos);
    });
    device.onChange = () => this.poll();
  }

  poll(): void {
    if (this.busy) return;
    this.busy = true;
    this.#alarm.schedule(OVERHEAD_BYTES * BYTE_NANOS);
  }

  /** Queues a control transfer of the caller's own. */
  request(
    request: SetupPacket,
    data: Uint8Array | undefined,
    done: (reply: Uint8Array | UsbError) => void,
  ): void {
    const transfer = this.#control(request, data);
    this.#jobs.push(
      (function* () {
        try {
          done(yield* transfer);
        } catch (error) {
          done(error as UsbError);
        }
      })(),
    );
    this.poll();
  }

  /** Resets the bus and enumerates again, as after the computer restarts. */
  restart(): void {
    this.configured = false;
    this.poll();
  }

  *#run(): Steps {
    try {
      for (;;) {
        if (!this.#device.attached) {
          this.configured = false;
          yield UNTIL_CHANGE;
        } else if (!this.configured) yield* this.#enumerate();
        else if (this.#jobs.length > 0) yield* this.#jobs.shift()!;
        else if (!this.#linesFollowPort()) yield* this.#toggleControlLines();
        else if (!(yield* this.#moveData())) yield UNTIL_CHANGE;
      }
    } catch (error) {
      if (!(error instanceof UsbError)) throw error;
      this.failure = error.message;
    }
  }

  /** The sequence of a Linux host, which reads the device descriptor before a second reset. */
  *#enumerate(): Steps {
    this.#address = 0;
    this.#session = undefined;
    yield* this.#resetBus();
    yield* this.#describe(Descriptor.Device, MAX_PACKET);
    yield* this.#resetBus();
    yield* this.#control([0x00, 5, DEVICE_ADDRESS, 0, 0]);
    yield NEW_ADDRESS_NANOS;
    this.#address = DEVICE_ADDRESS;
    yield* this.#describe(Descriptor.Device, 18);
    const header = yield* this.#describe(Descriptor.Configuration, 9);
    const length = header[2] | (header[3] << 8);
    this.#findSerialPort(yield* this.#describe(Descriptor.Configuration, length));
    yield* this.#control([0x00, 9, header[5], 0, 0]);
    yield* this.#control([0x21, 0x20, 0, this.#controlInterface, LINE_CODING.length], LINE_CODING);
    this.configured = true;
  }

  *#resetBus(): Steps {
    this.#device.resetBus();
    yield RESET_NANOS;
  }

  #describe(type: Descriptor, length: number): Steps<Uint8Array> {
    return this.#control([0x80, 6, type << 8, 0, length]);
  }

  #findSerialPort(configuration: Uint8Array): void {
    let interfaceClass = 0;
    this.#inEndpoint = 0;
    this.#outEndpoint = 0;
    for (let rest = configuration; rest[0] >= 2; rest = rest.subarray(rest[0])) {
      if (rest[1] === Descriptor.Interface) {
        interfaceClass = rest[5];
        if (interfaceClass === 2 && !this.#inEndpoint) this.#controlInterface = rest[2];
      } else if (rest[1] === Descriptor.Endpoint && interfaceClass === 10) {
        if (rest[2] & 0x80) this.#inEndpoint ||= rest[2];
        else this.#outEndpoint ||= rest[2];
      }
    }
    if (!this.#inEndpoint || !this.#outEndpoint) throw new UsbError("it has no serial port");
  }

  #linesFollowPort(): boolean {
    return this.#session === (this.#port.open ? this.#port.closings : undefined);
  }

  *#toggleControlLines(): Steps {
    const raises = this.#session === undefined;
    this.#session = raises ? this.#port.closings : undefined;
    yield* this.#control([0x21, 0x22, raises ? DTR_AND_RTS : 0, this.#controlInterface, 0]);
  }

  /** Tries one bulk transaction each way, and returns whether either moved. */
  *#moveData(): Steps<boolean> {
    const { toBoard, fromBoard } = this.#port;
    if (!this.#port.open) return false;
    let moved = false;
    if (toBoard.length > 0) {
      const data = Uint8Array.from(toBoard.slice(0, MAX_PACKET));
      // The data crosses the bus before the device answers, whatever the answer.
      yield this.#busTime(data.length);
      if (!this.#linesFollowPort()) return true;
      moved = this.#send(this.#outEndpoint, data) === undefined;
      if (moved) toBoard.splice(0, data.length);
    }
    if (fromBoard.length >= HostPort.CAPACITY) return moved;
    const length = this.#device.offered(this.#address, this.#inEndpoint & 15);
    if (length === undefined) return moved;
    yield this.#busTime(length);
    const data = this.#receive(this.#inEndpoint);
    if (typeof data !== "string" && this.#linesFollowPort()) fromBoard.push(...data);
    return true;
  }

  /** The time until a transaction ends. None may straddle the start of a frame. */
  #busTime(length: number): number {
    const nanos = (length + OVERHEAD_BYTES) * BYTE_NANOS;
    const left = FRAME_NANOS - (this.#clock.nanos % FRAME_NANOS);
    return nanos > left ? left + nanos : nanos;
  }

  #send(endpoint: number, data: Uint8Array): Refusal | undefined {
    const toggle = this.#toggles.get(endpoint) ?? 0;
    const refusal = this.#device.out(this.#address, endpoint, { data, toggle });
    if (!refusal) this.#toggles.set(endpoint, toggle ^ 1);
    return refusal;
  }

  /** A packet with the wrong toggle passes for a repeat, and is dropped. */
  #receive(endpoint: number): Uint8Array | Refusal {
    const answer = this.#device.in(this.#address, endpoint & 15);
    if (typeof answer === "string") return answer;
    if (answer.toggle !== (this.#toggles.get(endpoint) ?? 0)) return "nak";
    this.#toggles.set(endpoint, answer.toggle ^ 1);
    return answer.data;
  }

  *#control(request: SetupPacket, data?: Uint8Array): Steps<Uint8Array> {
    const [type, code, value, index, length] = request;
    const setup = Uint8Array.of(
      type,
      code,
      value,
      value >> 8,
      index,
      index >> 8,
      length,
      length >> 8,
    );
    const reads = type >= 0x80 && length > 0;
    const reply: number[] = [];
    yield* this.#insist(code, () => this.#device.setup(this.#address, setup));
    this.#toggles.set(0x00, 1).set(0x80, 1);
    if (data) yield* this.#insist(code, () => this.#send(0, data));
    for (let more = reads; more;) {
      const packet = yield* this.#insist(code, () => this.#receive(0x80));
      reply.push(...packet);
      more = packet.length === MAX_PACKET && reply.length < length;
    }
    if (reply.length > length) throw new UsbError(`its answer to request ${code} is too long`);
    this.#toggles.set(0x00, 1).set(0x80, 1);
    yield* this.#insist(code, () => (reads ? this.#send(0, Uint8Array.of()) : this.#receive(0x80)));

    // Choosing a configuration or an interface, or clearing a halt, restarts the toggles.
    if (type <= 1 && (code === 9 || code === 11)) this.#toggles.clear();
    if (type === 2 && code === 1) this.#toggles.delete(index);
    return Uint8Array.from(reply);
  }

  /** Repeats one stage of a control transfer for as long as the device says "not yet". */
  *#insist<Result>(code: number, attempt: () => Result | Refusal): Steps<Result> {
    yield this.#busTime(MAX_PACKET);
    for (;;) {
      const answer = attempt();
      if (answer === "stall") throw new UsbError(`it refused request ${code}`);
      if (answer === "silence") throw new UsbError(`it did not answer request ${code}`);
      if (answer !== "nak") return answer;
      yield UNTIL_CHANGE;
    }
  }
}

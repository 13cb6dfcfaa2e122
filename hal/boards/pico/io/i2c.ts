import { setPinOwner } from "../../../cortex-m/app/pin-owners.js";
import { type ByteBuffer, bytesOf, bytesToFill } from "./bytes.js";
import {
  checkPinOption,
  freePin,
  Peripheral,
  type PeripheralOptions,
  wholeNumber,
} from "./peripheral.js";

declare function native(name: string): never;

interface I2COptions extends PeripheralOptions<"buffer"> {
  /** SDA, an even pin. */
  data: number;
  /** SCL, an odd pin of the same controller, such as the next one. */
  clock: number;
  /** 2,000 to 1,000,000. */
  hz: number;
  /** The device's 7-bit address. */
  address: number;
  /** The controller, which follows from the pins. */
  port?: number;
  /** How many milliseconds a device may hold up a byte. The default is 200. */
  timeout?: number;
  /** Whether the chip's own weak pull-ups are on, as they are by default. */
  pullup?: boolean;
}

/** As in i2c.c. */
// prettier-ignore
const enum Outcome { Done, NoDevice, Refused, Disturbed, TimedOut }
// prettier-ignore
const enum I2c { LowestHz = 2000, HighestHz = 1_000_000, DefaultTimeout = 200, LongestTimeout = 60_000 }

const connect: (pin: number, pullsUp: number) => void = /* @__PURE__ */ native("xs_io_i2c_connect");
const select: (port: number, address: number, hz: number, timeout: number) => void =
  /* @__PURE__ */ native("xs_io_i2c_select");
const transfer: (
  port: number,
  reads: number,
  stops: number,
  bytes: Uint8Array,
  length: number,
) => Outcome = /* @__PURE__ */ native("xs_io_i2c_transfer");
const shutDown: (port: number) => void = /* @__PURE__ */ native("xs_io_i2c_shut_down");

const buses: ({ data: number; clock: number; addresses: number[] } | undefined)[] = [];

/** The controller that has these two pins. */
function portOf({ data, clock, port }: I2COptions): number {
  const found = (data >> 1) & 1;
  checkPinOption("data", data, "I2C");
  checkPinOption("clock", clock, "I2C");
  if (data % 2 !== 0 || clock % 4 !== (data % 4) + 1) {
    throw new RangeError(
      `Pins ${data} and ${clock} are not the data and clock of one I2C controller: use an even pin and the next, such as 4 and 5`,
    );
  }
  if (port !== undefined && port !== found) {
    throw new RangeError(`Pins ${data} and ${clock} belong to I2C port ${found}, not ${port}`);
  }
  const bus = buses[found];
  if (bus && (bus.data !== data || bus.clock !== clock)) {
    throw new Error(`I2C port ${found} is in use on pins ${bus.data} and ${bus.clock}`);
  }
  return found;
}

function hex(address: number): string {
  return `0x${address.toString(16).padStart(2, "0")}`;
}

/** One device on an I2C bus, which others may share: `embedded:io/i2c`. */
export default class I2C extends Peripheral<"buffer"> {
  readonly #port: number;
  readonly #address: number;
  readonly #hz: number;
  readonly #timeout: number;

  constructor(options: I2COptions) {
    super(options, "buffer");
    const { data, clock, timeout = I2c.DefaultTimeout, pullup = true } = options;
    this.#port = portOf(options);
    this.#address = wholeNumber("address", options.address, 0, 127);
    this.#hz = wholeNumber("hz", options.hz, I2c.LowestHz, I2c.HighestHz);
    this.#timeout = wholeNumber("timeout", timeout, 1, I2c.LongestTimeout);
    const { addresses } = (buses[this.#port] ??= { data, clock, addresses: [] });
    if (addresses.includes(this.#address)) {
      throw new Error(`I2C address ${hex(this.#address)} is in use on pins ${data} and ${clock}`);
    }
    if (addresses.push(this.#address) > 1) return;
    for (const pin of [data, clock]) {
      setPinOwner(pin, "I2C");
      connect(pin, pullup ? 1 : 0);
    }
  }

  /** Sends bytes. Without `stop`, the next transfer follows a repeated start. */
  write(buffer: ByteBuffer, stop: boolean = true): void {
    this.#transfer(bytesOf(buffer), false, stop);
  }

  /** Reads this many bytes into a new buffer, or fills yours and returns the count. */
  read(byteLength: number, stop?: boolean): ArrayBuffer;
  read(buffer: ByteBuffer, stop?: boolean): number;
  read(wanted: number | ByteBuffer, stop = true): ArrayBufferLike | number {
    const bytes = bytesToFill(wanted);
    this.#transfer(bytes, true, stop);
    return typeof wanted === "number" ? bytes.buffer : bytes.length;
  }

  /** Writes, and then reads after a repeated start. The Moddable SDK's `stop` ends the write instead. */
  writeRead(buffer: ByteBuffer, byteLength: number, stop?: boolean): ArrayBuffer;
  writeRead(buffer: ByteBuffer, into: ByteBuffer, stop?: boolean): number;
  writeRead(
    buffer: ByteBuffer,
    wanted: number | ByteBuffer,
    stop = false,
  ): ArrayBufferLike | number {
    const bytes = bytesToFill(wanted);
    // An empty write would take a byte from the device.
    if (bytesOf(buffer).length > 0) this.write(buffer, stop);
    this.read(bytes);
    return typeof wanted === "number" ? bytes.buffer : bytes.length;
  }

  #transfer(bytes: Uint8Array, reads: boolean, stop: boolean): void {
    // The controller cannot send an address alone, so a read finds out whether the device is there.
    if (bytes.length === 0) return this.#transfer(new Uint8Array(1), true, true);
    this.checkOpen();
    select(this.#port, this.#address, this.#hz, this.#timeout);
    const outcome = transfer(this.#port, reads ? 1 : 0, stop ? 1 : 0, bytes, bytes.length);
    if (outcome === Outcome.Done) return;
    const { data, clock } = buses[this.#port]!;
    const place = `${hex(this.#address)} on pins ${data} and ${clock}`;
    if (outcome === Outcome.NoDevice) throw new Error(`No I2C device answers at ${place}`);
    if (outcome === Outcome.Refused) throw new Error(`The I2C device at ${place} refused a byte`);
    const cause =
      outcome === Outcome.TimedOut ? `stalled for ${this.#timeout} ms` : "was disturbed";
    throw new Error(`An I2C transfer with ${place} ${cause}. Check the wires and their pull-ups`);
  }

  /** @internal */
  protected override release(): void {
    const { data, clock, addresses } = buses[this.#port]!;
    addresses.splice(addresses.indexOf(this.#address), 1);
    if (addresses.length > 0) return;
    buses[this.#port] = undefined;
    shutDown(this.#port);
    freePin(data);
    freePin(clock);
  }
}

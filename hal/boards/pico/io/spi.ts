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

interface SPIOptions extends PeripheralOptions<"buffer"> {
  clock: number;
  /** The pin that sends, MOSI. Give this, `in` or both. */
  out?: number;
  /** The pin that receives, MISO. */
  in?: number;
  /** Any pin. It is active from the first transfer until `flush(true)`. */
  select?: number;
  /** The level that selects the device. The default is 0. */
  active?: 0 | 1;
  /** 2,000 to 62,500,000. The clock is never faster than this. */
  hz: number;
  /** 0 to 3: twice the clock's polarity, plus its phase. The default is 0. */
  mode?: number;
  /** The controller, which follows from the pins. */
  port?: number;
}

/** A pin's part in its controller is its number modulo 4. */
// prettier-ignore
const enum Part { In = 0, Clock = 2, Out = 3 }
// prettier-ignore
const enum Spi { LowestHz = 2000, HighestHz = 62_500_000, Output = 8 }

const connect: (pin: number) => void = /* @__PURE__ */ native("xs_io_spi_connect");
const configure: (port: number, hz: number, mode: number) => void =
  /* @__PURE__ */ native("xs_io_spi_configure");
const exchange: (port: number, keepsInput: number, bytes: Uint8Array, length: number) => void =
  /* @__PURE__ */ native("xs_io_spi_exchange");
const openOutput: (pin: number, mode: number, level: number, edges: number) => void =
  /* @__PURE__ */ native("xs_io_digital_open");
const writeLevel: (pin: number, level: number) => void = /* @__PURE__ */ native("xs_pin_write");

const devices: SPI[] = [];
/** The device that each controller is set up for, and has selected. */
const selected: (SPI | undefined)[] = [];

function checkPart(name: string, pin: number, part: Part, port: number | undefined): void {
  checkPinOption(name, pin, "SPI");
  const pins = [];
  for (let each: number = part; each < 30; each += 4) {
    if (each > 1 && (port === undefined || ((each >> 3) & 1) === port)) pins.push(each);
  }
  if (pins.includes(pin)) return;
  const controller = port === undefined ? "SPI" : `SPI port ${port}`;
  throw new RangeError(
    `Pin ${pin} cannot be the "${name}" of ${controller}: use ${pins.join(", ")}`,
  );
}

/** The bytes of a buffer, which ECMA-419 lets a `bitLength` property cut short. */
function bytesToExchange(buffer: ByteBuffer): Uint8Array {
  const bytes = bytesOf(buffer);
  const { bitLength } = buffer as { bitLength?: unknown };
  if (bitLength === undefined) return bytes;
  const length = wholeNumber("bitLength", bitLength, 0, bytes.length * 8) / 8;
  if (Number.isInteger(length)) return bytes.subarray(0, length);
  throw new RangeError(`This SPI moves whole bytes, so bitLength cannot be ${bitLength}`);
}

/** One device on an SPI bus, which others with a `select` may share: `embedded:io/spi`. */
export default class SPI extends Peripheral<"buffer"> {
  readonly #port: number;
  /** Clock, out and in. */
  readonly #pins: (number | undefined)[];
  readonly #select: number | undefined;
  readonly #active: number;
  readonly #hz: number;
  readonly #mode: number;

  constructor(options: SPIOptions) {
    super(options, "buffer");
    const { clock, out, in: input, select, active = 0, mode = 0 } = options;
    if (options.port !== undefined) wholeNumber("port", options.port, 0, 1);
    checkPart("clock", clock, Part.Clock, options.port);
    const port = (clock >> 3) & 1;
    if (out === undefined && input === undefined) throw new TypeError("SPI needs out, in or both");
    if (out !== undefined) checkPart("out", out, Part.Out, port);
    if (input !== undefined) checkPart("in", input, Part.In, port);
    this.#port = port;
    this.#pins = [clock, out, input];
    this.#select = select;
    this.#active = wholeNumber("active", active, 0, 1);
    this.#hz = wholeNumber("hz", options.hz, Spi.LowestHz, Spi.HighestHz);
    this.#mode = wholeNumber("mode", mode, 0, 3);
    if (select !== undefined) {
      checkPinOption("select", select);
      if (this.#pins.includes(select)) throw new Error(`Pin ${select} is in use by this SPI`);
    }
    for (const other of devices) if (other.#port === port) this.#checkSharing(other);

    devices.push(this);
    if (select !== undefined) {
      setPinOwner(select, "an SPI select");
      openOutput(select, Spi.Output, 1 - active, 0);
    }
    // The clock has its idle level from the start, unless another device is being spoken to.
    if (!selected[port]) configure(port, this.#hz, mode);
    for (const pin of this.#pins) {
      if (pin === undefined) continue;
      setPinOwner(pin, "SPI");
      connect(pin);
    }
  }

  /** Sends bytes, and drops those that come back. */
  write(buffer: ByteBuffer): void {
    this.#exchange(bytesToExchange(buffer), false);
  }

  /** Sends zeros, and puts what comes back in a new buffer or in yours. */
  read(byteLength: number): ArrayBuffer;
  read(buffer: ByteBuffer): number;
  read(wanted: number | ByteBuffer): ArrayBufferLike | number {
    const bytes = typeof wanted === "number" ? bytesToFill(wanted) : bytesToExchange(wanted);
    this.#exchange(bytes.fill(0), true);
    return typeof wanted === "number" ? bytes.buffer : bytes.length;
  }

  /** Sends the buffer, and replaces its bytes with those that come back. Returns it. */
  transfer<Buffer extends ByteBuffer>(buffer: Buffer): Buffer {
    this.#exchange(bytesToExchange(buffer), true);
    return buffer;
  }

  /** Every transfer has ended by the time that it returns, so this is only for `deselect`. */
  flush(deselect: boolean = false): void {
    this.checkOpen();
    if (!deselect || selected[this.#port] !== this) return;
    selected[this.#port] = undefined;
    if (this.#select !== undefined) writeLevel(this.#select, 1 - this.#active);
  }

  #checkSharing(other: SPI): void {
    const differs = (pin: number | undefined, part: number): boolean =>
      pin !== undefined && (other.#pins[part] ?? pin) !== pin;
    if (!this.#pins.some(differs) && (this.#select ?? other.#select) !== undefined) return;
    const pins = other.#pins.filter((pin) => pin !== undefined).join(", ");
    throw new Error(
      `SPI port ${this.#port} is in use on pins ${pins}. To share it, give the same pins and a select`,
    );
  }

  #exchange(bytes: Uint8Array, keepsInput: boolean): void {
    this.checkOpen();
    if (keepsInput && this.#pins[2] === undefined) throw new Error('This SPI has no "in" pin');
    if (selected[this.#port] !== this) {
      selected[this.#port]?.flush(true);
      selected[this.#port] = this;
      configure(this.#port, this.#hz, this.#mode);
      if (this.#select !== undefined) writeLevel(this.#select, this.#active);
    }
    exchange(this.#port, keepsInput ? 1 : 0, bytes, bytes.length);
  }

  /** @internal */
  protected override release(): void {
    this.flush(true);
    devices.splice(devices.indexOf(this), 1);
    for (const pin of [this.#select, ...this.#pins]) {
      if (pin !== undefined && !devices.some((other) => other.#pins.includes(pin))) freePin(pin);
    }
  }
}

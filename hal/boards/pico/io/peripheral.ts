import { checkPin, setPinOwner } from "../../../cortex-m/app/pin-owners.js";

declare function native(name: string): never;

/** The options that every IO class takes. */
export interface PeripheralOptions<Format> {
  format?: Format;
  /** Anything of yours. It becomes the instance's `target`. */
  target?: unknown;
}

const releasePin: (pin: number) => void = /* @__PURE__ */ native("xs_io_release_pin");

/** @internal Returns an option or argument if it is a whole number in its range, and else throws. */
export function wholeNumber(name: string, value: unknown, lowest: number, highest: number): number {
  const number = value as number;
  if (Number.isInteger(number) && number >= lowest && number <= highest) return number;
  throw new RangeError(`${name} must be a whole number from ${lowest} to ${highest}, not ${value}`);
}

/** @internal Throws unless the option `name` is a pin that is free, or in use as `sharer`. */
export function checkPinOption(name: string, pin: unknown, sharer?: string): void {
  if (typeof pin !== "number") throw new TypeError(`${name} must be a pin's number, not ${pin}`);
  if (pin === 0 || pin === 1) throw new Error(`Pin ${pin} is in use by the debugger's UART`);
  checkPin(pin, sharer);
}

/** @internal Disconnects a pin, and lets it be used again. */
export function freePin(pin: number): void {
  releasePin(pin);
  setPinOwner(pin, undefined);
}

/** What ECMA-419's IO classes have in common. */
export abstract class Peripheral<Format extends string> {
  /** The constructor's `target` option. */
  declare target?: unknown;
  readonly #format: Format;
  #isOpen = true;

  protected constructor(options: PeripheralOptions<Format>, format: Format) {
    if (typeof options !== "object" || !options) throw new TypeError("Give an object of options");
    this.#format = format;
    this.format = options.format ?? format;
    if ("target" in options) this.target = options.target;
  }

  /** Each class has only one. */
  get format(): Format {
    return this.#format;
  }

  set format(format: Format) {
    if (format === this.#format) return;
    throw new RangeError(`format must be "${this.#format}", not "${format}"`);
  }

  /** Frees the pins. No callback comes afterwards, and any other method throws. */
  close(): void {
    if (this.#isOpen) this.release();
    this.#isOpen = false;
  }

  /** @internal */
  protected release(): void {}

  /** @internal */
  protected checkOpen(): void {
    if (!this.#isOpen) throw new Error(`This ${this.constructor.name} is closed`);
  }
}

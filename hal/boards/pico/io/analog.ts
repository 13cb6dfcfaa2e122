import { setPinOwner } from "../../../cortex-m/app/pin-owners.js";
import { checkPinOption, freePin, Peripheral, type PeripheralOptions } from "./peripheral.js";

declare function native(name: string): never;

interface AnalogOptions extends PeripheralOptions<"number"> {
  /** 26, 27 or 28. On a Pico, 29 has a third of the supply's voltage. */
  pin: number;
  /** The converter has 12 bits, whatever this asks for. */
  resolution?: number;
}

// prettier-ignore
const enum Adc { FirstPin = 26, Bits = 12 }

const open: (pin: number) => void = /* @__PURE__ */ native("xs_io_analog_open");
const convert: (pin: number) => number = /* @__PURE__ */ native("xs_io_analog_read");

/** A voltage from 0 to 3.3 V: `embedded:io/analog`. */
export default class Analog extends Peripheral<"number"> {
  readonly #pin: number;

  constructor(options: AnalogOptions) {
    super(options, "number");
    const { pin } = options;
    checkPinOption("pin", pin);
    if (pin < Adc.FirstPin)
      throw new RangeError(`Pin ${pin} has no analog input: use 26, 27 or 28`);
    this.#pin = pin;
    setPinOwner(pin, "Analog");
    open(pin);
  }

  /** The bits in a reading. */
  get resolution(): number {
    return Adc.Bits;
  }

  /** Measures once, which gives 0 to 4095. */
  read(): number {
    this.checkOpen();
    return convert(this.#pin);
  }

  /** @internal */
  protected override release(): void {
    freePin(this.#pin);
  }
}

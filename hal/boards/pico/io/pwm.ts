import { setPinOwner } from "../../../cortex-m/app/pin-owners.js";
import {
  checkPinOption,
  freePin,
  Peripheral,
  type PeripheralOptions,
  wholeNumber,
} from "./peripheral.js";

declare function native(name: string): never;

type PWMOptions = PeripheralOptions<"number"> & {
  /** 8 to 62,500,000, rounded to a whole number. The default is 10,240. */
  hz?: number;
  /** The bits of a value, 1 to 16. The default is 10. */
  resolution?: number;
} & (
    | { pin: number; from?: undefined }
    /** Takes over another's pin and duty, and closes that one. */
    | { from: PWM; pin?: undefined }
  );

// prettier-ignore
const enum Pwm { DefaultHz = 10_240, LowestHz = 8, HighestHz = 62_500_000, DefaultBits = 10, MostBits = 16 }

const open: (pin: number, hz: number) => void = /* @__PURE__ */ native("xs_io_pwm_open");
/** `duty` is in 65,536ths. */
const setDuty: (pin: number, duty: number) => void = /* @__PURE__ */ native("xs_io_pwm_write");
const stop: (pin: number) => void = /* @__PURE__ */ native("xs_io_pwm_stop");

/** The chip has 16 outputs, which the pins repeat. Each pair of them shares a counter. */
const outputs: (PWM | undefined)[] = [];

/** A square wave with a duty that you set: `embedded:io/pwm`. */
export default class PWM extends Peripheral<"number"> {
  readonly #pin: number;
  readonly #hz: number;
  readonly #resolution: number;
  #duty = 0;

  constructor(options: PWMOptions) {
    super(options, "number");
    const { from } = options;
    from?.checkOpen();
    const pin = from ? from.#pin : options.pin!;
    if (!from) checkPinOption("pin", pin);
    const wanted = options.hz ?? from?.hz ?? Pwm.DefaultHz;
    const hz = typeof wanted === "number" ? Math.round(wanted) : wanted;
    const bits = options.resolution ?? from?.resolution ?? Pwm.DefaultBits;
    this.#pin = pin;
    this.#hz = wholeNumber("hz", hz, Pwm.LowestHz, Pwm.HighestHz);
    this.#resolution = wholeNumber("resolution", bits, 1, Pwm.MostBits);

    const twin = outputs[pin % 16];
    const neighbour = outputs[(pin % 16) ^ 1];
    if (twin && twin !== from) {
      throw new Error(`Pin ${pin} has the same PWM output as pin ${twin.#pin}, which is in use`);
    }
    if (neighbour && neighbour.#hz !== hz) {
      throw new Error(
        `Pin ${pin} shares its PWM counter with pin ${neighbour.#pin}, so its hz must be ${neighbour.#hz} too`,
      );
    }
    outputs[pin % 16] = this;
    from?.close();
    setPinOwner(pin, "PWM");
    this.#duty = from ? from.#duty : 0;
    open(pin, hz);
    setDuty(pin, this.#duty);
  }

  get hz(): number {
    return this.#hz;
  }

  /** The bits of a value for `write`. */
  get resolution(): number {
    return this.#resolution;
  }

  /** Sets the duty: 0 is always low, and `2 ** resolution - 1` is always high. */
  write(value: number): void {
    this.checkOpen();
    const highest = (1 << this.#resolution) - 1;
    const whole = wholeNumber("A PWM value", Math.trunc(value), 0, highest);
    this.#duty = (whole === highest ? whole + 1 : whole) << (Pwm.MostBits - this.#resolution);
    setDuty(this.#pin, this.#duty);
  }

  /** @internal */
  protected override release(): void {
    const output = this.#pin % 16;
    if (outputs[output] !== this) return;
    outputs[output] = undefined;
    setDuty(this.#pin, 0);
    freePin(this.#pin);
    if (!outputs[output ^ 1]) stop(this.#pin);
  }
}

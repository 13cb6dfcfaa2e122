import { checkPin, setPinOwner } from "./pin-owners.js";

declare function native(name: string): never;
declare const BOARD: { ledPin: number };

/** What a pin is used as. */
export type PinMode = "input" | "input-pull-up" | "input-pull-down" | "output";

/** In the order of board.h. */
const MODES: readonly PinMode[] = ["input", "input-pull-up", "input-pull-down", "output"];

const setMode: (pin: number, mode: number) => void = /* @__PURE__ */ native("xs_pin_mode");
const writePin: (pin: number, level: number) => void = /* @__PURE__ */ native("xs_pin_write");
const readPin: (pin: number) => boolean = /* @__PURE__ */ native("xs_pin_read");

/** The number of the pin that drives the board's LED. */
export const LED_PIN: number = BOARD.ledPin;

/** One GPIO pin. */
export class Pin {
  readonly #number: number;

  /** Puts the pin in this mode. Throws if the board has no such pin to spare. */
  constructor(number: number, mode: PinMode) {
    checkPin(number, "Pin");
    if (!MODES.includes(mode)) throw new RangeError(`No pin mode ${mode}: use ${MODES.join(", ")}`);
    setMode(number, MODES.indexOf(mode));
    setPinOwner(number, "Pin");
    this.#number = number;
  }

  /** Whether the pin is high. */
  read(): boolean {
    return readPin(this.#number);
  }

  /** Drives an output high or low. */
  write(high: boolean): void {
    writePin(this.#number, high ? 1 : 0);
  }
}

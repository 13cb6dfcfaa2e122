import {
  type Alarm,
  CALENDAR_START,
  type Clock,
  INSTRUCTIONS_PER_SECOND,
} from "../machine/clock.js";
import type { InterruptLine } from "./peripheral.js";
import { PrimeCell } from "./prime-cell.js";

const enum Register {
  Data = 0x00,
  Match = 0x04,
  Load = 0x08,
  Control = 0x0c,
  Mask = 0x10,
  RawStatus = 0x14,
  MaskedStatus = 0x18,
  InterruptClear = 0x1c,
}

const STARTED = 1;

/** The PL031 real-time clock, which counts seconds. It is running at reset, as on QEMU. */
export class Pl031 extends PrimeCell {
  /** `origin` is the count at time 0. */
  state = { origin: CALENDAR_START, load: 0, match: 0, mask: 0, raised: 0 };
  readonly #clock: Clock;
  readonly #setInterrupt: InterruptLine;
  readonly #matchAlarm: Alarm;

  constructor(name: string, clock: Clock, setInterrupt: InterruptLine) {
    super(0x00141031);
    this.#clock = clock;
    this.#setInterrupt = setInterrupt;
    this.#matchAlarm = clock.createAlarm(name, () => this.#setRaised(1));
  }

  protected peekRegister(offset: number): number {
    const { state } = this;
    switch (offset as Register) {
      case Register.Data:
        return state.origin + this.#seconds();
      case Register.Match:
        return state.match;
      case Register.Load:
        return state.load;
      case Register.Control:
        return STARTED;
      case Register.Mask:
        return state.mask;
      case Register.RawStatus:
        return state.raised;
      case Register.MaskedStatus:
        return state.raised & state.mask;
      default:
        return 0;
    }
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    switch (offset as Register) {
      case Register.Match:
        state.match = value;
        return this.#awaitMatch();
      case Register.Load:
        state.load = value;
        state.origin = value - this.#seconds();
        return this.#awaitMatch();
      case Register.Mask:
        state.mask = value & 1;
        return this.#setRaised(state.raised);
      case Register.InterruptClear:
        return this.#setRaised(state.raised & ~value);
    }
  }

  #seconds(): number {
    return Math.floor(this.#clock.now / INSTRUCTIONS_PER_SECOND);
  }

  /** A match that has passed comes round again after 136 years, which the clock cannot count. */
  #awaitMatch(): void {
    const ahead = (this.state.match - this.peekRegister(Register.Data)) >>> 0;
    const time = (this.#seconds() + ahead) * INSTRUCTIONS_PER_SECOND;
    if (Number.isSafeInteger(time)) this.#matchAlarm.set(time);
    else this.#matchAlarm.cancel();
  }

  #setRaised(raised: number): void {
    this.state.raised = raised;
    this.#setInterrupt((raised & this.state.mask) !== 0);
  }
}

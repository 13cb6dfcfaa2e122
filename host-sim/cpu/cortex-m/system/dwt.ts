import { RegisterDevice } from "../../../memory/register-device.js";
import type { Clock } from "../../../machine/clock.js";

const enum Register {
  Control = 0x0,
  CycleCount = 0x4,
}

const COUNTS_CYCLES = 1;
/** NOTRCPKT, NOEXTTRIG and NOPRFCNT. There are no comparators either. */
const ONLY_CYCLE_COUNTER = 0x0d000000;

export interface DwtState {
  readonly control: number;
  /** Whether DEMCR's TRCENA is set. */
  readonly isPowered: boolean;
  /** The cycle count at the time `since`. */
  readonly count: number;
  readonly since: number;
}

export const DWT_AT_RESET: DwtState = { control: 0, isPowered: false, count: 0, since: 0 };

/** Of the data watchpoint and trace unit, the cycle counter. An instruction is one cycle. */
export class Dwt extends RegisterDevice {
  /** It is replaced, never changed. */
  state = DWT_AT_RESET;
  readonly #clock: Clock;

  constructor(clock: Clock) {
    super();
    this.#clock = clock;
  }

  setPowered(isPowered: boolean): void {
    this.#change({ isPowered });
  }

  protected peekRegister(offset: number): number {
    if (offset === Register.CycleCount) return this.#count();
    return offset === Register.Control ? ONLY_CYCLE_COUNTER | this.state.control : 0;
  }

  protected writeRegister(offset: number, value: number): void {
    if (offset === Register.Control) this.#change({ control: value & COUNTS_CYCLES });
    else if (offset === Register.CycleCount) this.#change({ count: value });
  }

  #count(): number {
    const { control, isPowered, count, since } = this.state;
    return control && isPowered ? (count + this.#clock.now - since) >>> 0 : count;
  }

  #change(changes: Partial<DwtState>): void {
    this.state = { ...this.state, count: this.#count(), since: this.#clock.now, ...changes };
  }
}

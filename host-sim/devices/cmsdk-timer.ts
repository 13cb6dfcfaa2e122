import type { Alarm, Clock } from "../machine/clock.js";
import { countAt, nextChange, nextZero, rebased, stoppedCounter } from "../machine/down-counter.js";
import type { InterruptLine } from "./peripheral.js";
import { PrimeCell } from "./prime-cell.js";

const enum Register {
  Control = 0x0,
  Value = 0x4,
  Reload = 0x8,
  Interrupt = 0xc,
}

const ENABLED = 1;
const INTERRUPTING = 8;

/** The APB timer of the Cortex-M System Design Kit. Nothing is wired to its external input. */
export class CmsdkTimer extends PrimeCell {
  state = { control: 0, raised: 0, counter: stoppedCounter(0) };
  readonly #clock: Clock;
  readonly #tick: number;
  readonly #setInterrupt: InterruptLine;
  readonly #alarm: Alarm;

  /** `tick` is how many instructions a cycle of its clock takes. */
  constructor(name: string, clock: Clock, tick: number, setInterrupt: InterruptLine) {
    super(0x001bb822);
    this.#clock = clock;
    this.#tick = tick;
    this.#setInterrupt = setInterrupt;
    this.#alarm = clock.createAlarm(name, () => {
      this.state.raised = 1;
      this.#update();
    });
  }

  steadyUntil(offset: number): number {
    const isValue = (offset & ~3) === Register.Value;
    return isValue ? nextChange(this.state.counter, this.#clock.now) : Infinity;
  }

  protected peekRegister(offset: number): number {
    const { control, raised, counter } = this.state;
    if (offset === Register.Value) return countAt(counter, this.#clock.now);
    if (offset === Register.Interrupt) return raised;
    if (offset === Register.Control) return control;
    return offset === Register.Reload ? counter.reload : 0;
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    const { now } = this.#clock;
    if (offset === Register.Control) {
      state.control = value & 15;
      state.counter = rebased(state.counter, now, { tick: value & ENABLED ? this.#tick : 0 });
    } else if (offset === Register.Value)
      state.counter = rebased(state.counter, now, { count: value });
    else if (offset === Register.Reload) {
      state.counter = rebased(state.counter, now, { count: value, reload: value });
    } else if (offset === Register.Interrupt) state.raised &= ~value;
    this.#update();
  }

  #update(): void {
    const { control, raised, counter } = this.state;
    if (control & INTERRUPTING && !raised) this.#alarm.set(nextZero(counter, this.#clock.now));
    else this.#alarm.cancel();
    this.#setInterrupt(raised !== 0);
  }
}

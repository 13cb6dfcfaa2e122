import { countAt, type DownCounter, nextChange, nextZero } from "../../../machine/down-counter.js";
import { rebased, stoppedCounter } from "../../../machine/down-counter.js";
import { type Alarm, type Clock, INSTRUCTIONS_PER_SECOND } from "../../../machine/clock.js";
import type { Integration } from "../variant.js";

const enum Register {
  Control = 0x0,
  Reload = 0x4,
  Current = 0x8,
  Calibration = 0xc,
}

const enum Control {
  Enabled = 1,
  Interrupting = 2,
  ProcessorClock = 4,
  CountFlag = 1 << 16,
}

const COUNTER_BITS = 0xffffff;

export interface SysTickState {
  readonly control: number;
  readonly counter: DownCounter;
  /** From when COUNTFLAG reads as set, if that time is in sight. */
  readonly flaggedFrom: number | null;
}

export const SYS_TICK_AT_RESET: SysTickState = {
  control: 0,
  counter: stoppedCounter(0),
  flaggedFrom: null,
};

/** The system timer. Unless it interrupts, it sets no alarm and costs nothing. */
export class SysTick {
  /** It is replaced, never changed. */
  state = SYS_TICK_AT_RESET;
  readonly #clock: Clock;
  readonly #integration: Integration;
  readonly #alarm: Alarm;

  constructor(clock: Clock, integration: Integration, pend: () => void) {
    this.#clock = clock;
    this.#integration = integration;
    this.#alarm = clock.createAlarm("sysTick", () => {
      pend();
      this.#setAlarm();
    });
  }

  reset(): void {
    this.state = SYS_TICK_AT_RESET;
    this.#alarm.cancel();
  }

  peek(offset: number): number {
    const { control, counter } = this.state;
    if (offset === Register.Current) return countAt(counter, this.#clock.now);
    if (offset === Register.Control) return control | (this.#isFlagged() ? Control.CountFlag : 0);
    if (offset === Register.Reload) return counter.reload;
    return Math.round(INSTRUCTIONS_PER_SECOND / 100 / this.#integration.referenceTick) - 1;
  }

  read(offset: number): number {
    const value = this.peek(offset);
    if (offset === Register.Control && this.#isFlagged()) this.#change({}, false);
    return value;
  }

  steadyUntil(offset: number): number {
    if (offset === Register.Current) return nextChange(this.state.counter, this.#clock.now);
    return offset === Register.Control ? (this.state.flaggedFrom ?? Infinity) : Infinity;
  }

  write(offset: number, value: number): void {
    const { now } = this.#clock;
    const { counter } = this.state;
    if (offset === Register.Control) {
      const control = value & (Control.Enabled | Control.Interrupting | Control.ProcessorClock);
      this.#change({ control, counter: rebased(counter, now, { tick: this.#tickFor(control) }) });
    } else if (offset === Register.Reload) {
      this.#change({ counter: rebased(counter, now, { reload: value & COUNTER_BITS }) });
    } else if (offset === Register.Current) {
      this.#change({ counter: rebased(counter, now, { count: 0 }) }, false);
    }
    this.#setAlarm();
  }

  #isFlagged(): boolean {
    return this.#clock.now >= (this.state.flaggedFrom ?? Infinity);
  }

  #tickFor(control: number): number {
    if (!(control & Control.Enabled)) return 0;
    const { processorTick, referenceTick } = this.#integration;
    return control & Control.ProcessorClock ? processorTick : referenceTick;
  }

  #change(changes: Partial<SysTickState>, isFlagged = this.#isFlagged()): void {
    const { control, counter } = { ...this.state, ...changes };
    const { now } = this.#clock;
    const from = isFlagged ? now : nextZero(counter, now);
    this.state = { control, counter, flaggedFrom: from === Infinity ? null : from };
  }

  #setAlarm(): void {
    const { control, counter } = this.state;
    if (control & Control.Interrupting) this.#alarm.set(nextZero(counter, this.#clock.now));
    else this.#alarm.cancel();
  }
}

import type { Alarm, Clock } from "../machine/clock.js";
import type { InterruptLine } from "./peripheral.js";
import { PrimeCell } from "./prime-cell.js";

const enum Register {
  Load = 0x00,
  Value = 0x04,
  Control = 0x08,
  InterruptClear = 0x0c,
  RawStatus = 0x10,
  MaskedStatus = 0x14,
  BackgroundLoad = 0x18,
}

const enum Control {
  OneShot = 0x01,
  Wide = 0x02,
  Prescale = 0x0c,
  Interrupting = 0x20,
  Periodic = 0x40,
  Enabled = 0x80,
}

/** The bits of an offset that choose among a timer's registers. */
const TIMER_BITS = 5;
const REGISTER_MASK = (1 << TIMER_BITS) - 4;
const NO_REGISTER = -1;
const PRESCALE_DIVISORS = [1, 16, 256, 256];

interface Timer {
  readonly load: number;
  readonly control: number;
  readonly expired: boolean;
  /** The counter as it was at the time `since`. */
  readonly count: number;
  readonly since: number;
  /** True once a one-shot has reached 0. */
  readonly spent: boolean;
  /** What a 16-bit counter shows above its own bits, from reset or 32-bit mode until a load. */
  readonly upperHalf: number;
}

const AT_RESET: Timer = {
  load: 0,
  control: Control.Interrupting,
  expired: false,
  count: 0xffffffff,
  since: 0,
  spent: false,
  upperHalf: 0xffff0000,
};

/** The SP804 pair of down-counters. A counter is computed when read, so ticks cost nothing. */
export class Sp804 extends PrimeCell {
  state = { timers: [AT_RESET, AT_RESET] as readonly Timer[] };
  readonly #alarms: Alarm[];
  readonly #clock: Clock;
  readonly #tick: number;
  readonly #setInterrupt: InterruptLine;

  /** `tick` is how many instructions a cycle of its clock takes. The CMSDK's dual timer has another `id`. */
  constructor(
    name: string,
    clock: Clock,
    setInterrupt: InterruptLine,
    tick: number,
    id = 0x00141804,
  ) {
    super(id);
    this.#tick = tick;
    this.#clock = clock;
    this.#setInterrupt = setInterrupt;
    this.#alarms = [0, 1].map((index) =>
      clock.createAlarm(`${name}.${index}`, () => this.#expire(index)),
    );
  }

  steadyUntil(offset: number): number {
    const timer = this.state.timers[offset >> TIMER_BITS];
    if (!timer || !counts(timer) || (offset & REGISTER_MASK) !== Register.Value) return Infinity;
    const { now } = this.#clock;
    return now + this.#tickLength(timer) - ((now - timer.since) % this.#tickLength(timer));
  }

  protected peekRegister(offset: number): number {
    const timer = this.state.timers[offset >> TIMER_BITS];
    switch (timer ? offset & REGISTER_MASK : NO_REGISTER) {
      case Register.Load:
      case Register.BackgroundLoad:
        return timer.load;
      case Register.Value:
        return this.#value(timer) | 0;
      case Register.Control:
        return timer.control;
      case Register.RawStatus:
        return Number(timer.expired);
      case Register.MaskedStatus:
        return Number(interrupts(timer));
      default:
        return 0;
    }
  }

  protected writeRegister(offset: number, value: number): void {
    const index = offset >> TIMER_BITS;
    const timer = this.state.timers[index];
    const since = this.#clock.now;
    switch (timer ? offset & REGISTER_MASK : NO_REGISTER) {
      case Register.Load:
        return this.#change(index, {
          load: value,
          count: value,
          since,
          spent: false,
          upperHalf: 0,
        });
      case Register.BackgroundLoad:
        return this.#change(index, { load: value });
      case Register.InterruptClear:
        return this.#change(index, { expired: false });
      case Register.Control:
        return this.#change(index, this.#afterControl(timer, value & 0xef));
    }
  }

  /** Stopping and starting keep the count. */
  #afterControl(timer: Timer, control: number): Partial<Timer> {
    const changed = control ^ timer.control;
    // Masking the interrupt must not lose the part of a tick that has passed.
    if ((changed & ~Control.Interrupting) === 0) return { control };
    const next = { ...timer, control, count: this.#count(timer), since: this.#clock.now };
    if (changed & Control.Wide && !(control & Control.Wide)) {
      next.upperHalf = (next.count & 0xffff0000) >>> 0;
    } else if (changed & Control.Wide) {
      next.count = timer.upperHalf ? this.#value(timer) : next.count;
      next.upperHalf = 0;
    }
    // Only a load, or another mode, starts a one-shot that has reached 0.
    const leavesOneShot = (control & (Control.Enabled | Control.OneShot)) === Control.Enabled;
    return timer.spent && leavesOneShot ? { ...next, spent: false, count: reloadOf(next) } : next;
  }

  #tickLength(timer: Timer): number {
    return this.#tick * PRESCALE_DIVISORS[(timer.control & Control.Prescale) >> 2];
  }

  #value(timer: Timer): number {
    return timer.upperHalf + wrapped(this.#count(timer), timer);
  }

  #count(timer: Timer): number {
    if (!counts(timer)) return timer.count;
    const ticks = Math.floor((this.#clock.now - timer.since) / this.#tickLength(timer));
    return Math.max(0, ticksToZero(timer) - ticks);
  }

  #expire(index: number): void {
    const timer = this.state.timers[index];
    const spent = (timer.control & Control.OneShot) !== 0;
    const count = spent ? 0 : reloadOf(timer);
    this.#change(index, {
      expired: true,
      spent,
      count,
      since: this.#clock.now,
    });
  }

  #change(index: number, changes: Partial<Timer>): void {
    const old = this.state.timers[index];
    // With a spread, timers would have many shapes, and every read of one would be slow.
    const { load = old.load, control = old.control, expired = old.expired } = changes;
    const { count = old.count, since = old.since, spent = old.spent } = changes;
    const { upperHalf = old.upperHalf } = changes;
    const timer = { load, control, expired, count, since, spent, upperHalf };
    this.state.timers = this.state.timers.with(index, timer);
    if (counts(timer)) {
      this.#alarms[index].set(
        timer.since + Math.max(1, ticksToZero(timer)) * this.#tickLength(timer),
      );
    } else this.#alarms[index].cancel();
    this.#setInterrupt(this.state.timers.some(interrupts));
  }
}

function counts(timer: Timer): boolean {
  return (timer.control & Control.Enabled) !== 0 && !timer.spent;
}

function interrupts(timer: Timer): boolean {
  return timer.expired && (timer.control & Control.Interrupting) !== 0;
}

function reloadOf(timer: Timer): number {
  return timer.control & Control.Periodic ? timer.load : range(timer);
}

function range(timer: Timer): number {
  return timer.control & Control.Wide ? 2 ** 32 : 2 ** 16;
}

/** A counter that has just wrapped holds its whole range. A 16-bit one ignores its upper half. */
function ticksToZero(timer: Timer): number {
  return timer.count === range(timer) ? timer.count : wrapped(timer.count, timer);
}

function wrapped(count: number, timer: Timer): number {
  return timer.control & Control.Wide ? count >>> 0 : count & 0xffff;
}

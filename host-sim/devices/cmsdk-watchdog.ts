import type { Alarm, Clock } from "../machine/clock.js";
import { countAt, nextZero, rebased, stoppedCounter } from "../machine/down-counter.js";
import type { InterruptLine } from "./peripheral.js";
import { PrimeCell } from "./prime-cell.js";

const enum Register {
  Load = 0x000,
  Value = 0x004,
  Control = 0x008,
  InterruptClear = 0x00c,
  RawStatus = 0x010,
  MaskedStatus = 0x014,
  Lock = 0xc00,
}

const ENABLED = 1;
const RESETTING = 2;
const UNLOCK_KEY = 0x1acce551;

export interface WatchdogOutputs {
  readonly setInterrupt: InterruptLine;
  readonly requestReset: () => void;
}

/** The watchdog of the Cortex-M System Design Kit. It interrupts first, and resets the next time. */
export class CmsdkWatchdog extends PrimeCell {
  state = { control: 0, raised: 0, locked: 0, counter: stoppedCounter(0xffffffff) };
  readonly #clock: Clock;
  readonly #tick: number;
  readonly #outputs: WatchdogOutputs;
  readonly #alarm: Alarm;

  /** `tick` is how many instructions a cycle of its clock takes. */
  constructor(name: string, clock: Clock, tick: number, outputs: WatchdogOutputs) {
    super(0x001bb824);
    this.#clock = clock;
    this.#tick = tick;
    this.#outputs = outputs;
    this.#alarm = clock.createAlarm(name, () => this.#expire());
  }

  protected peekRegister(offset: number): number {
    const { control, raised, locked, counter } = this.state;
    if (offset === Register.Load) return counter.reload;
    if (offset === Register.Value) return countAt(counter, this.#clock.now);
    if (offset === Register.Control) return control;
    if (offset === Register.RawStatus) return raised;
    if (offset === Register.MaskedStatus) return raised & control;
    return offset === Register.Lock ? locked : 0;
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    if (offset === Register.Lock) state.locked = value === UNLOCK_KEY ? 0 : 1;
    if (state.locked) return;
    if (offset === Register.Load) this.#restart(value);
    else if (offset === Register.InterruptClear) {
      state.raised = 0;
      this.#restart(state.counter.reload);
    } else if (offset === Register.Control) {
      const changes = (state.control ^ value) & ENABLED;
      state.control = value & (ENABLED | RESETTING);
      if (changes) this.#restart(state.counter.reload);
    }
    this.#update();
  }

  #restart(load: number): void {
    const { state } = this;
    const tick = state.control & ENABLED ? this.#tick : 0;
    state.counter = rebased(state.counter, this.#clock.now, { count: load, reload: load, tick });
  }

  #expire(): void {
    const { state } = this;
    if (state.raised && state.control & RESETTING) this.#outputs.requestReset();
    state.raised = 1;
    this.#update();
  }

  #update(): void {
    const { control, raised, counter } = this.state;
    this.#alarm.set(nextZero(counter, this.#clock.now));
    this.#outputs.setInterrupt((raised & control) !== 0);
  }
}

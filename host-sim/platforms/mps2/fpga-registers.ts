import { countAt, type DownCounter, rebased, reloadsUntil } from "../../machine/down-counter.js";
import { RegisterDevice } from "../../memory/register-device.js";
import { type Clock, INSTRUCTIONS_PER_SECOND } from "../../machine/clock.js";

const enum Register {
  Leds = 0x00,
  Seconds = 0x10,
  Centiseconds = 0x14,
  Counter = 0x18,
  Prescale = 0x1c,
  Prescaler = 0x20,
  Miscellaneous = 0x4c,
}

const CENTISECOND = INSTRUCTIONS_PER_SECOND / 100;

/** The FPGA's own registers: two LEDs, buttons that nobody presses, and three counters. */
export class FpgaRegisters extends RegisterDevice {
  /** The two slow counters were 0 at their origins. `counted` leaves out the prescaler's reloads. */
  state: {
    leds: number;
    miscellaneous: number;
    secondsOrigin: number;
    centisecondsOrigin: number;
    counted: number;
    prescaler: DownCounter;
  };
  readonly #clock: Clock;

  /** `tick` is how many instructions a cycle of the prescaler's clock takes. */
  constructor(clock: Clock, tick: number) {
    super();
    this.#clock = clock;
    const prescaler = { count: 0, since: 0, reload: 0, tick };
    const origins = { secondsOrigin: 0, centisecondsOrigin: 0 };
    this.state = { leds: 0, miscellaneous: 0, ...origins, counted: 0, prescaler };
  }

  /** Its counters start from 0 again at a reset. */
  restart(): void {
    const { state } = this;
    const { now } = this.#clock;
    Object.assign(state, { secondsOrigin: now, centisecondsOrigin: now });
    state.prescaler = { ...state.prescaler, since: now };
  }

  steadyUntil(offset: number): number {
    const { secondsOrigin, centisecondsOrigin, prescaler } = this.state;
    const { now } = this.#clock;
    const next = (origin: number, period: number): number =>
      origin + (Math.floor((now - origin) / period) + 1) * period;
    if (offset === Register.Seconds) return next(secondsOrigin, INSTRUCTIONS_PER_SECOND);
    if (offset === Register.Centiseconds) return next(centisecondsOrigin, CENTISECOND);
    return offset === Register.Counter ? now + countAt(prescaler, now) * prescaler.tick : 0;
  }

  protected peekRegister(offset: number): number {
    const { state } = this;
    const { now } = this.#clock;
    switch (offset as Register) {
      case Register.Leds:
        return state.leds;
      case Register.Seconds:
        return Math.floor((now - state.secondsOrigin) / INSTRUCTIONS_PER_SECOND);
      case Register.Centiseconds:
        return Math.floor((now - state.centisecondsOrigin) / CENTISECOND);
      case Register.Counter:
        return (state.counted + reloadsUntil(state.prescaler, now)) >>> 0;
      case Register.Prescale:
        return state.prescaler.reload;
      case Register.Prescaler:
        return countAt(state.prescaler, now);
      default:
        return offset === Register.Miscellaneous ? state.miscellaneous : 0;
    }
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    const { now } = this.#clock;
    if (offset === Register.Leds) state.leds = value & 3;
    else if (offset === Register.Miscellaneous) state.miscellaneous = value;
    else if (offset === Register.Seconds)
      state.secondsOrigin = now - value * INSTRUCTIONS_PER_SECOND;
    else if (offset === Register.Centiseconds) state.centisecondsOrigin = now - value * CENTISECOND;
    else if (offset === Register.Counter) this.#rebase(value, {});
    else if (offset === Register.Prescale) this.#rebase(undefined, { reload: value });
    else if (offset === Register.Prescaler) this.#rebase(undefined, { count: value });
  }

  #rebase(count: number | undefined, changes: Partial<DownCounter>): void {
    const { state } = this;
    state.counted = count ?? this.peekRegister(Register.Counter);
    state.prescaler = rebased(state.prescaler, this.#clock.now, changes);
  }
}

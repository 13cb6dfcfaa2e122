import type { RP2040 } from "rp2040js";
import { type Alarm, type Clock, INSTRUCTIONS_PER_SECOND } from "../../machine/clock.js";

export const NANOS_PER_INSTRUCTION = 1e9 / INSTRUCTIONS_PER_SECOND;

type PeripheralClock = RP2040["clock"];

interface Event {
  nanos: number;
  readonly callback: () => void;
}

/** The machine's time as the peripherals of rp2040js take it: in nanoseconds since the reset. */
export class ChipClock implements PeripheralClock {
  /** The earliest first. */
  readonly #events: Event[] = [];
  readonly #clock: Clock;
  readonly #alarm: Alarm;
  /** What `nanos` would be at the machine's time 0. */
  #origin: number;
  /** A callback sees the exact time of its event, so that periods gather no rounding. */
  #eventNanos: number | undefined;

  /** `alarm` must call `ringDueAlarms`. */
  constructor(clock: Clock, alarm: Alarm) {
    this.#clock = clock;
    this.#alarm = alarm;
    this.#origin = -clock.now * NANOS_PER_INSTRUCTION;
  }

  get nanos(): number {
    return this.#eventNanos ?? this.#origin + this.#clock.now * NANOS_PER_INSTRUCTION;
  }

  /** SysTick counts too. It is 0 if no alarm is set. */
  get nanosToNextAlarm(): number {
    const { nextAlarm, now } = this.#clock;
    const ofPeripherals = (this.#events[0]?.nanos ?? Infinity) - this.nanos;
    const nanos = Math.min(ofPeripherals, (nextAlarm - now) * NANOS_PER_INSTRUCTION);
    return nanos === Infinity ? 0 : Math.max(nanos, 1);
  }

  createAlarm(callback: () => void): ReturnType<PeripheralClock["createAlarm"]> {
    const event = { nanos: 0, callback };
    return {
      schedule: (nanos) => {
        this.#remove(event);
        event.nanos = this.nanos + nanos;
        const later = this.#events.findIndex((each) => each.nanos >= event.nanos);
        this.#events.splice(later < 0 ? this.#events.length : later, 0, event);
        this.#setAlarm();
      },
      cancel: () => {
        this.#remove(event);
        this.#setAlarm();
      },
    };
  }

  /** Lets time pass for the peripherals while the machine's core stands still. */
  tick(nanos: number): void {
    this.#origin += nanos;
    this.ringDueAlarms();
  }

  ringDueAlarms(): void {
    const events = this.#events;
    const { nanos } = this;
    try {
      while (events.length > 0 && events[0].nanos <= nanos) {
        const event = events.shift()!;
        this.#eventNanos = event.nanos;
        event.callback();
      }
    } finally {
      this.#eventNanos = undefined;
      this.#setAlarm();
    }
  }

  #remove(event: Event): void {
    const index = this.#events.indexOf(event);
    if (index >= 0) this.#events.splice(index, 1);
  }

  #setAlarm(): void {
    const nanos = this.#events[0]?.nanos ?? Infinity;
    const time = Math.ceil((nanos - this.#origin) / NANOS_PER_INSTRUCTION);
    if (time !== this.#alarm.time) this.#alarm.set(time);
  }
}

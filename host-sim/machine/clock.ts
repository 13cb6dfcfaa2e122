/** A one-shot timed event. It rings between instructions, once the clock has reached its time. */
export class Alarm {
  /** When it rings, or Infinity if it is off. */
  time = Infinity;
  readonly #clock: Clock;

  constructor(
    clock: Clock,
    readonly ring: () => void,
  ) {
    this.#clock = clock;
  }

  set(time: number): void {
    this.time = time;
    this.#clock.endBurst();
  }

  cancel(): void {
    this.time = Infinity;
  }
}

export interface ClockState {
  readonly now: number;
  readonly alarms: readonly number[];
}

/**
 * Time, counted in instructions. Cores run in bursts, within which no alarm or interrupt is due, so
 * that an instruction costs the clock only a decrement.
 */
export class Clock {
  /** Instructions left in this burst, the one being executed included. */
  left = 0;
  #burstEnd = 0;
  readonly #alarms: Alarm[] = [];

  /** How many instructions the cores have completed between them. */
  get now(): number {
    return this.#burstEnd - this.left;
  }

  createAlarm(ring: () => void): Alarm {
    const alarm = new Alarm(this, ring);
    this.#alarms.push(alarm);
    return alarm;
  }

  /** Starts a burst of at least one instruction, which ends at `limit` or the next alarm. */
  startBurst(limit: number): void {
    const { now } = this;
    for (const alarm of this.#alarms) limit = Math.min(limit, alarm.time);
    this.left = Math.max(1, Math.ceil(limit - now)) | 0;
    this.#burstEnd = now + this.left;
  }

  /** Makes the current instruction the last of its burst. */
  endBurst(): void {
    if (this.left <= 1) return;
    this.#burstEnd -= this.left - 1;
    this.left = 1;
  }

  ringDueAlarms(): void {
    for (const alarm of this.#alarms) {
      if (alarm.time > this.now) continue;
      alarm.cancel();
      alarm.ring();
    }
  }

  save(): ClockState {
    return { now: this.now, alarms: this.#alarms.map((alarm) => alarm.time) };
  }

  restore(state: ClockState): void {
    this.left = 0;
    this.#burstEnd = state.now;
    this.#alarms.forEach((alarm, index) => (alarm.time = state.alarms[index] ?? Infinity));
  }
}

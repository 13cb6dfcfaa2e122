/** Time is counted in instructions, at this nominal rate. */
export const INSTRUCTIONS_PER_SECOND = 100_000_000;
/** In Unix time. The calendar starts here on every run, so that runs repeat. */
export const CALENDAR_START = Date.UTC(2026, 0, 1) / 1000;

/** A one-shot timed event. It rings between instructions, once the clock has reached its time. */
export class Alarm {
  /** When it rings, or Infinity if it is off. Only the clock and the methods here change it. */
  time = Infinity;
  readonly #clock: Clock;

  constructor(
    clock: Clock,
    readonly name: string,
    readonly ring: () => void,
  ) {
    this.#clock = clock;
  }

  set(time: number): void {
    if (time === this.time) return;
    this.time = time;
    this.#clock.findNextAlarm();
    this.#clock.endBurst();
  }

  cancel(): void {
    if (this.time === Infinity) return;
    this.time = Infinity;
    this.#clock.findNextAlarm();
  }
}

export interface ClockState {
  readonly now: number;
  /** When each alarm that is set rings, by its name. */
  readonly alarms: Readonly<Record<string, number>>;
}

/**
 * Time, counted in instructions. Cores run in bursts, within which no alarm or interrupt is due, so
 * that an instruction costs the clock only a decrement.
 */
export class Clock {
  /** Instructions left in this burst, the one being executed included. */
  left = 0;
  /** When the first alarm rings, or Infinity. */
  nextAlarm = Infinity;
  #burstEnd = 0;
  readonly #alarms: Alarm[] = [];

  /** How many instructions the cores have completed between them. */
  get now(): number {
    return this.#burstEnd - this.left;
  }

  findNextAlarm(): void {
    let time = Infinity;
    for (const alarm of this.#alarms) if (alarm.time < time) time = alarm.time;
    this.nextAlarm = time;
  }

  /** The saved state knows it by its name. */
  createAlarm(name: string, ring: () => void): Alarm {
    const alarm = new Alarm(this, name, ring);
    this.#alarms.push(alarm);
    return alarm;
  }

  /** Starts a burst of at least one instruction, which ends at `limit` or the next alarm. */
  startBurst(limit: number): void {
    const { now } = this;
    this.left = Math.max(1, Math.ceil(Math.min(limit, this.nextAlarm) - now)) | 0;
    this.#burstEnd = now + this.left;
  }

  /** Makes the current instruction the last of its burst. */
  endBurst(): void {
    if (this.left <= 1) return;
    this.#burstEnd -= this.left - 1;
    this.left = 1;
  }

  /** Ends the burst between two instructions. */
  cutBurst(): void {
    this.#burstEnd -= this.left;
    this.left = 0;
  }

  /** Between bursts: lets time pass in which no alarm is due. */
  skip(time: number): void {
    this.#burstEnd += time;
  }

  cancelAlarms(): void {
    for (const alarm of this.#alarms) alarm.cancel();
  }

  ringDueAlarms(): void {
    const { now } = this;
    if (now < this.nextAlarm) return;
    for (const alarm of this.#alarms) {
      if (alarm.time > now) continue;
      alarm.cancel();
      alarm.ring();
    }
  }

  save(): ClockState {
    const set = this.#alarms.filter(({ time }) => time !== Infinity);
    return { now: this.now, alarms: Object.fromEntries(set.map(({ name, time }) => [name, time])) };
  }

  restore(state: ClockState): void {
    this.left = 0;
    this.#burstEnd = state.now;
    for (const alarm of this.#alarms) alarm.time = state.alarms[alarm.name] ?? Infinity;
    this.findNextAlarm();
  }
}

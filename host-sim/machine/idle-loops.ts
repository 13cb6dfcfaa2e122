import type { Bus, BusObserver } from "../memory/bus.js";
import type { Clock } from "./clock.js";
import type { Core } from "./core.js";

/** In instructions. */
const LONGEST_LOOP = 200;
/** How long it waits between two looks: little after a success, and twice as long after each failure. */
const WAIT = { first: 1 << 16, shortest: 1 << 8, longest: 1 << 23 };
/** A look costs about as much as this many translated instructions, or fewer of a loop that polls. */
const LEAST_WORTHWHILE = { spinning: 1 << 13, polling: 1 << 10 };
/** An inner loop passes the start many times, and comparing all of a core is dear. */
const MAX_COMPARISONS = 4;

function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  const keys = Object.keys(a) as never[];
  return keys.length === Object.keys(b).length && keys.every((key) => isSame(a[key], b[key]));
}

/**
 * Finds loops that only wait. If one turn leaves the core and memory just as they were, and all that
 * it asked of devices and the host will have the same answers for a while, then so will every turn
 * until that time. Those can be passed over, and the program cannot tell.
 */
export class IdleLoops implements BusObserver {
  /** When to look next. */
  nextLook = WAIT.first;
  /** Whether the last look found a loop that asks nothing of anyone. Only an interrupt can end it. */
  isSpinning = false;
  /** The devices' registers that the loop of the last look has read, if it asks nothing else. */
  polled: readonly number[] = [];
  #wait = WAIT.first;
  #steadyUntil = Infinity;
  /** An address for each answer of a device, and none for one of the host. */
  #asked: (number | undefined)[] = [];
  /** By their index, the words that have been stored to, as they were before. */
  readonly #overwritten = new Map<number, number>();
  readonly #clock: Clock;
  readonly #bus: Bus;

  constructor(clock: Clock, bus: Bus) {
    this.#clock = clock;
    this.#bus = bus;
  }

  /** Call this after the clock was set. */
  restart(): void {
    this.nextLook = this.#clock.now + this.#wait;
    this.isSpinning = false;
    this.polled = [];
  }

  beforeStore(index: number): void {
    if (!this.#overwritten.has(index)) this.#overwritten.set(index, this.#bus.words[index]);
  }

  noteAnswer(steadyUntil: number, address?: number): void {
    this.#steadyUntil = Math.min(this.#steadyUntil, steadyUntil);
    this.#asked.push(address);
  }

  /**
   * Follows a core for a turn of its loop, by `step`, which gives false if the run is to stop. Returns
   * how much time can then be skipped, staying short of `limit`.
   */
  look(core: Core, limit: number, step: () => boolean): number {
    const clock = this.#clock;
    const start = clock.now;
    this.#steadyUntil = Infinity;
    this.#asked = [];
    this.#overwritten.clear();
    this.#bus.observer = this;
    let period: number;
    try {
      period = this.#followTurn(core, Math.min(limit, start + LONGEST_LOOP), step);
    } finally {
      this.#bus.observer = undefined;
    }
    const room = Math.max(Math.min(limit - 1, this.#steadyUntil) - clock.now, 0);
    const skipped = period === 0 ? 0 : room - (room % period);
    const asked = this.#asked;
    this.isSpinning = period !== 0 && asked.length === 0;
    this.polled = period !== 0 && asked.every((each) => each !== undefined) ? asked : [];
    if (skipped >= LEAST_WORTHWHILE[this.isSpinning ? "spinning" : "polling"])
      this.#wait = WAIT.shortest;
    else this.#wait = Math.min(this.#wait * 2, WAIT.longest);
    this.nextLook = clock.now + skipped + this.#wait;
    return skipped;
  }

  /** Gives the length of a turn that has changed nothing, or 0. */
  #followTurn(core: Core, end: number, step: () => boolean): number {
    const clock = this.#clock;
    const { address } = core;
    const start = clock.now;
    const state = core.save();
    for (let comparisons = 0; clock.now < end && comparisons < MAX_COMPARISONS;) {
      if (!step() || core.asleepSince !== undefined || this.#steadyUntil <= clock.now) return 0;
      if (core.address !== address) continue;
      if (this.#isMemoryUnchanged() && isSame(state, core.save())) return clock.now - start;
      comparisons++;
    }
    return 0;
  }

  #isMemoryUnchanged(): boolean {
    const { words } = this.#bus;
    for (const [index, word] of this.#overwritten) if (words[index] !== word) return false;
    return true;
  }
}

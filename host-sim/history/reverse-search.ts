import type { Core } from "../machine/core.js";
import type { Hooks } from "../machine/stop-conditions.js";
import type { WatchpointHit } from "../memory/watchpoints.js";
import type { History } from "./history.js";

/** Work that pauses after each slice of instructions. */
export type Job<Result = void> = Generator<void, Result>;

/** Why going backwards ended. */
export type ReverseStop =
  | { readonly reason: "step" | "start" | "interrupt" }
  | { readonly reason: "breakpoint"; readonly core: Core }
  /** The access is the next to be undone, or has just been if the machine `stopsAfterAccess`. */
  | { readonly reason: "watchpoint"; readonly core: Core; readonly hit: WatchpointHit };

interface Hit {
  readonly time: number;
  readonly stop: ReverseStop;
}

type Watcher = Pick<Hooks, "breakpoint" | "watchpoint" | "fault">;

const IGNORE_HITS: Watcher = {
  breakpoint: () => false,
  watchpoint: () => false,
  fault: () => false,
};

/** Moves through history, by replaying stretches of it and looking for the last hit in each. */
export class ReverseSearch {
  /** Set this to end a search at the earliest time that it has fully examined. */
  interrupted = false;
  readonly #history: History;
  readonly #stopsAt: (core: Core) => boolean;

  /** `stopsAt` tells whether a breakpoint counts, and must have no side effect. */
  constructor(history: History, stopsAt: (core: Core) => boolean) {
    this.#history = history;
    this.#stopsAt = stopsAt;
  }

  /** Goes to any time within history. */
  *seek(time: number): Job {
    if (time < this.#history.now) this.#history.rewind(time);
    yield* this.#replay(time, IGNORE_HITS);
  }

  /** Undoes the last instruction of a core, and what other cores have run since. */
  *stepBack(core: number): Job<ReverseStop> {
    const time = this.#lastInstruction(core);
    if (time === undefined) return yield* this.runBack();
    const stop = yield* this.#searchBack(time, "step");
    // A sleep is part of the instruction that began it.
    const { asleepSince } = this.#history.machine.cores[core];
    if (stop.reason !== "step" || asleepSince === undefined) return stop;
    const isOnRecord = asleepSince >= this.#history.start;
    return yield* isOnRecord ? this.#searchBack(asleepSince, "step") : this.runBack();
  }

  /** Goes back to the last breakpoint or watchpoint hit. */
  runBack(): Job<ReverseStop> {
    return this.#searchBack(this.#history.start, "start");
  }

  /** When a core last ran, outside the debugger's own calls. */
  #lastInstruction(core: number, end = this.#history.now): number | undefined {
    const { schedule, inferiorCalls, start } = this.#history;
    const time = schedule.lastTurn(core, start, end);
    const call = time === undefined ? undefined : inferiorCalls.around(time);
    return call ? this.#lastInstruction(core, call.start) : time;
  }

  *#searchBack(floor: number, atFloor: "step" | "start"): Job<ReverseStop> {
    const history = this.#history;
    this.interrupted = false;
    let end = history.now;
    let found: Hit | undefined;
    while (!found && end > floor && !this.interrupted) {
      history.rewind(end - 1);
      yield* this.#replay(floor, IGNORE_HITS);
      const start = history.now;
      found = yield* this.#lastHitBefore(end);
      if (history.now === end) end = start;
      else found = undefined;
    }
    yield* this.seek(history.inferiorCalls.after(found?.time ?? end));
    return found?.stop ?? { reason: end > floor ? "interrupt" : atFloor };
  }

  *#lastHitBefore(end: number): Job<Hit | undefined> {
    const history = this.#history;
    let found: Hit | undefined;
    const note = (time: number, stop: ReverseStop): false => {
      if (!history.inferiorCalls.around(history.now)) found = { time, stop };
      return false;
    };
    const pastAccess = history.machine.stopsAfterAccess ? 0 : 1;
    const watcher: Watcher = {
      ...IGNORE_HITS,
      breakpoint: (core) =>
        this.#stopsAt(core) && note(history.now, { reason: "breakpoint", core }),
      watchpoint(core, hit) {
        const instructionTime = history.now - (hit.isBetweenInstructions ? 1 : 0);
        return note(instructionTime + pastAccess, { reason: "watchpoint", core, hit });
      },
    };
    for (const pause of this.#replay(end, watcher)) {
      yield pause;
      if (this.interrupted) break;
    }
    return found;
  }

  *#replay(time: number, watcher: Watcher): Job {
    const history = this.#history;
    const { hooks } = history.machine;
    while (history.now < time) {
      const { breakpoint, watchpoint, fault } = hooks;
      Object.assign(hooks, watcher);
      try {
        history.replayToward(time);
      } finally {
        Object.assign(hooks, { breakpoint, watchpoint, fault });
      }
      if (history.now < time) yield;
    }
  }
}

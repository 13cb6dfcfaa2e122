import type { Cpu } from "../cpu/classic/core.js";
import type { Hooks } from "../machine/machine.js";
import type { WatchpointHit } from "../memory/watchpoints.js";
import type { History } from "./history.js";

/** Work that pauses after each slice of instructions. */
export type Job<Result = void> = Generator<void, Result>;

/** Why going backwards ended. */
export type Landing =
  | { readonly reason: "step" | "start" | "interrupt" }
  | { readonly reason: "breakpoint"; readonly core: Cpu }
  /** The instruction that made the access is the next one to be undone. */
  | { readonly reason: "watchpoint"; readonly core: Cpu; readonly hit: WatchpointHit };

interface Finding {
  readonly time: number;
  readonly landing: Landing;
}

type Watcher = Pick<Hooks, "breakpoint" | "watchpoint">;

const BLIND: Watcher = { breakpoint: () => false, watchpoint: () => false };

/** Moves through history, by replaying stretches of it and looking for the last hit in each. */
export class Traveller {
  /** Set this to end a search at the earliest time that it has fully examined. */
  interrupted = false;

  /** `stopsAt` tells whether a breakpoint counts, and must have no side effect. */
  constructor(
    private readonly history: History,
    private readonly stopsAt: (core: Cpu) => boolean,
  ) {}

  /** Goes to any time within history. */
  *seek(time: number): Job {
    if (time < this.history.now) this.history.rewind(time);
    yield* this.#replay(time, BLIND);
  }

  /** Undoes the last instruction of a core, and what other cores have run since. */
  *stepBack(core: number): Job<Landing> {
    const { schedule, detours, start } = this.history;
    let time = schedule.lastTurn(core, start, this.history.now);
    for (let detour; time !== undefined && (detour = detours.around(time));) {
      time = schedule.lastTurn(core, start, detour.start);
    }
    return yield* time === undefined ? this.runBack() : this.#searchBack(time, "step");
  }

  /** Goes back to the last breakpoint or watchpoint hit. */
  runBack(): Job<Landing> {
    return this.#searchBack(this.history.start, "start");
  }

  *#searchBack(floor: number, atFloor: "step" | "start"): Job<Landing> {
    const { history } = this;
    this.interrupted = false;
    let end = history.now;
    let found: Finding | undefined;
    while (!found && end > floor && !this.interrupted) {
      history.rewind(end - 1);
      yield* this.#replay(floor, BLIND);
      const start = history.now;
      found = yield* this.#lastHitBefore(end);
      if (history.now === end) end = start;
      else found = undefined;
    }
    yield* this.seek(history.detours.after(found?.time ?? end));
    return found?.landing ?? { reason: end > floor ? "interrupt" : atFloor };
  }

  *#lastHitBefore(end: number): Job<Finding | undefined> {
    const { history } = this;
    let found: Finding | undefined;
    const note = (time: number, landing: Landing): false => {
      if (!history.detours.around(history.now)) found = { time, landing };
      return false;
    };
    const watcher: Watcher = {
      breakpoint: (core) => this.stopsAt(core) && note(history.now, { reason: "breakpoint", core }),
      watchpoint: (core, hit) => note(history.now + 1, { reason: "watchpoint", core, hit }),
    };
    for (const pause of this.#replay(end, watcher)) {
      yield pause;
      if (this.interrupted) break;
    }
    return found;
  }

  *#replay(time: number, watcher: Watcher): Job {
    const { history } = this;
    const { hooks } = history.computer.machine;
    while (history.now < time) {
      const { breakpoint, watchpoint } = hooks;
      Object.assign(hooks, watcher);
      try {
        history.replayToward(time);
      } finally {
        Object.assign(hooks, { breakpoint, watchpoint });
      }
      if (history.now < time) yield;
    }
  }
}

import type { Outcome } from "../failure.js";

/** What every target that can run provides. No method may wait for the target to stop. */
export interface RunTarget {
  /** Stops the running target soon, and reports `Signal.INT`. */
  interrupt(): void;
  /** True if the program runs only for this debugger, so that quitting gdb kills it. */
  readonly launched?: boolean;
  /** A debugger has arrived. This is the moment to restart a program that has ended. */
  onConnect?(): void;
  /** The debugger is gone, or another has taken its place. The target is left as it is. */
  onDisconnect?(): void;
  /** The debugger has detached. The stub has removed its breakpoints, and resumes the target next. */
  onDetach?(): void;
  /** End the program. Without this method, it is interrupted instead. */
  onKill?(): void;
}

/** A target with one thread. `signal` is the one that the user passes to the program, or 0. */
export interface SingleThreadTarget extends RunTarget {
  /** Starts running. Report the stop when it comes. */
  resume(signal: number): Outcome;
  /** Runs one instruction and reports `Signal.TRAP`, at once or later. */
  step(signal: number): Outcome;
  /** Ruled out, so that a `MultiThreadTarget` cannot be passed by mistake. */
  setAction?: never;
}

/** What a thread does in the next resume. */
export type ThreadAction = "stay" | "continue" | "step";

/** A target with threads or cores. When one stops, all do, unless non-stop mode is on. */
export interface MultiThreadTarget extends RunTarget {
  /** The id of the thread at this position, or 0 past the last. Ids are positive and unique. */
  threadAt(index: number): number;
  /** Called for every thread before `resume`; in non-stop mode, only for those that it starts. */
  setAction(thread: number, action: ThreadAction, signal: number): void;
  /** Starts the threads on their actions. Report the stop when it comes. */
  resume(): Outcome;
  /** Ruled out, so that a `SingleThreadTarget` cannot be passed by mistake. */
  step?: never;
}

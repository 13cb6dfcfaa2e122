import type { Outcome } from "../failure.js";
import type { ResumeActions } from "./resume-actions.js";
import type { Stop } from "./stop.js";

/** The part of run control that differs between all-stop and non-stop mode. */
export interface RunMode {
  /** The record for a thread's next stop. */
  recordFor(thread: number): Stop;
  /** Tells the debugger of a filled record, when it may be told. */
  deliver(stop: Stop): void;
  /** A new thread is stopped, and has no stop of its own to tell of. */
  addStoppedThread?(thread: number): void;
  /** Answers a resume. */
  resume(actions: ResumeActions): Outcome;
  /** Answers the current request with the stop that `start` leads to. */
  awaitStop(start: () => Outcome): Outcome;
  /** Answers `?`. */
  status(): Outcome;
  /** The user pressed Ctrl-C. */
  interrupt(): void;
  /** Stops every thread, with no debugger to tell of it. */
  stopAll(): void;
  /** Runs every thread, with no debugger to tell of a stop. */
  resumeDetached(): void;
  /** Returns to all-stop mode. */
  leave?(): void;
}

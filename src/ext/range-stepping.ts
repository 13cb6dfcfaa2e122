import type { Address } from "../stub/address.js";
import { extension, type Extension } from "../stub/extension.js";
import { runnerOf } from "../stub/run/runner.js";

/** A target that can step through a range of addresses in one go. */
export interface RangeSteppingTarget {
  /**
   * The step that is asked for next, and only that one, goes on while the pc is in `[start, end)`.
   * It runs at least one instruction, still honours breakpoints and Ctrl-C, and may end early.
   */
  setRange(start: Address, end: Address, thread: number): void;
}

/** `next` and `step` with one request for a line, not one for each instruction. */
export function rangeStepping(target: RangeSteppingTarget): Extension {
  return extension((session) => {
    runnerOf(session).actions.offerRangeSteps((start, end, thread) =>
      target.setRange(start, end, thread),
    );
  });
}

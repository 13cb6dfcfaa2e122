import { type Extension } from "../stub/extension.js";
import { NO_THREAD, REFUSED, type Outcome } from "../stub/failure.js";
import { runnerOf, type Runner } from "../stub/run/runner.js";
import { ANY } from "../stub/run/thread-ids.js";
import { Signal } from "../stub/signal.js";

/** A target that can run backwards. It reports its stops to run control, as going forwards. */
export interface ReverseTarget {
  /** Undoes the thread's last instruction. */
  reverseStep(thread: number): Outcome;
  /** Runs backwards to a breakpoint, a watchpoint or the start of history. */
  reverseContinue(): Outcome;
}

/** Where the target reports that it has run out of history. */
export interface ReverseExecution extends Extension {
  /** It has stopped at the oldest (`begin`) or newest (`end`) state that it has. */
  reachedEdge(edge: "begin" | "end", thread?: number): void;
}

/** `reverse-continue`, `reverse-step` and their kin, in all-stop mode. */
export function reverseExecution(target: ReverseTarget): ReverseExecution {
  let runner: Runner | undefined;
  let thread = 1;
  const step = (): Outcome => target.reverseStep(thread);
  const run = (): Outcome => target.reverseContinue();

  function start(runner: Runner, action: () => Outcome): Outcome {
    if (!runner.isAllStop) return REFUSED;
    thread = runner.ids.findThreadOf(runner.ids.continueThread, ANY);
    return thread === 0 ? NO_THREAD : runner.allStop.reverse(action, thread);
  }

  return {
    reachedEdge(edge, at = 1) {
      runner?.reportStop(Signal.TRAP, at, edge === "begin" ? "replaylog:begin" : "replaylog:end");
    },
    role: "extension",
    install(session) {
      const installed = runnerOf(session);
      runner = installed;
      session.advertise("ReverseStep+;ReverseContinue+");
      session.on("bs", () => start(installed, step));
      session.on("bc", () => start(installed, run));
    },
  };
}

import { advertise, type Extension } from "../stub/extension.js";
import { NO_THREAD, REFUSED, type Outcome } from "../stub/failure.js";
import { runnerOf, type Runner } from "../stub/run/runner.js";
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
    if (runner.mode !== runner.allStop) return REFUSED;
    runner.ids.process = 0;
    runner.ids.thread = runner.continueThread;
    thread = runner.findThread();
    return thread === 0 ? NO_THREAD : runner.allStop.run(action, thread);
  }

  return {
    reachedEdge(edge, at = 1) {
      runner?.reportStop(Signal.TRAP, at, edge === "begin" ? "replaylog:begin" : "replaylog:end");
    },
    role: "extension",
    install(session) {
      const installed = (runner = runnerOf(session));
      advertise(session, "ReverseStep+;ReverseContinue+");
      session.on("bs", () => start(installed, step));
      session.on("bc", () => start(installed, run));
    },
  };
}

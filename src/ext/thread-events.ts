import type { Extension } from "../stub/extension.js";
import { MALFORMED } from "../stub/failure.js";
import { runnerOf, type Runner } from "../stub/run/runner.js";
import { StopKind } from "../stub/run/stop.js";
import { Signal } from "../stub/signal.js";

/** Where a target reports that threads come and go. Each report is a stop, like any other. */
export interface ThreadEvents extends Extension {
  /** Whether the debugger wants `created` and `exited` now. If not, just run on. */
  readonly enabled: boolean;
  /** The new thread is listed, and halted before its first instruction. */
  created(thread: number): void;
  /** The thread is no longer listed. */
  exited(thread: number, code: number, process?: number): void;
  /** Every thread that was resumed has exited, so no other stop will come. Always report this. */
  nothingRuns(): void;
}

/** Thread creation and exit as they happen. */
export function threadEvents(): ThreadEvents {
  let runner: Runner | undefined;
  let enabled = false;
  let knowsNothingRuns = false;

  return {
    get enabled() {
      return enabled;
    },
    created: (thread) => runner?.reportStop(Signal.TRAP, thread, "create:"),
    exited(thread, code, process = 1) {
      if (!runner) return;
      runner.report(runner.newStop(StopKind.ThreadExited, code, thread).inProcess(process));
    },
    nothingRuns() {
      if (!runner) return;
      if (knowsNothingRuns) runner.report(runner.newStop(StopKind.NoResumed, 0, 0));
      else if (runner.isAllStop) {
        const thread = runner.ids.currentThread();
        if (thread !== 0) runner.reportStop(Signal.NONE, thread);
        else runner.report(runner.newStop(StopKind.ProcessExited, 0, 0));
      }
    },
    role: "extension",
    install(session) {
      runner = runnerOf(session);
      session.onDisconnect(() => {
        enabled = false;
        knowsNothingRuns = false;
      });
      session.onQSupported((request, reply) => {
        knowsNothingRuns ||= request.offers("no-resumed+");
        reply.text(";QThreadEvents+;no-resumed+");
      });
      session.on("QThreadEvents:", (request) => {
        const on = request.takeFlag();
        if (request.failed()) return MALFORMED;
        enabled = on;
      });
    },
  };
}

import { extension, type Extension } from "../stub/extension.js";
import type { Outcome } from "../stub/failure.js";
import { offers } from "../stub/request.js";
import { runnerOf } from "../stub/run/runner.js";

/** A `MultiThreadTarget` whose threads belong to several processes. */
export interface MultiprocessTarget {
  /** The positive id of the process that a listed thread belongs to. */
  processOf(thread: number): number;
  /** Lets the process run on by itself, and stops listing its threads. */
  detach(process: number): Outcome;
  /** Ends the process, and stops listing its threads. Report nothing. */
  kill(process: number): Outcome;
}

/** Several inferiors at once. A client that does not offer it sees plain thread ids. */
export function multiprocess(target: MultiprocessTarget): Extension {
  return extension((session) => {
    const runner = runnerOf(session);
    runner.processes = target;
    session.disconnectHandlers.push(() => (runner.ids.withProcess = false));
    session.qSupportedHandlers.push((request, reply) => {
      runner.ids.withProcess ||= offers(request, "multiprocess+");
      if (runner.ids.withProcess) reply.text(";multiprocess+");
    });
  });
}

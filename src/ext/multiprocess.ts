import { extension, type Extension } from "../stub/extension.js";
import type { Outcome } from "../stub/failure.js";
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
    const { inferior, ids } = runnerOf(session);
    inferior.useProcesses(target);
    session.onDisconnect(() => ids.useProcessIds(false));
    session.onQSupported((request, reply) => {
      if (request.offers("multiprocess+")) ids.useProcessIds(true);
      if (ids.withProcess) reply.text(";multiprocess+");
    });
  });
}

import { ByteView } from "../bytes/byte-view.js";
import { textBytes } from "../bytes/text.js";
import { extension, type Extension } from "../stub/extension.js";
import { failureIn, MALFORMED, NO_THREAD, NOT_MINE } from "../stub/failure.js";
import { Runner } from "../stub/run/runner.js";
import { StopKind, StopRecord } from "../stub/run/stop.js";
import type { Session } from "../stub/session.js";
import { Signal } from "../stub/signal.js";
import { LldbClient } from "./lldb-client.js";

/** What LLDB is told, where the architecture's defaults do not fit. */
export interface LldbInfoOptions {
  /** Whether a watchpoint stops the target before the access. The default is true but for x86. */
  watchpointsStopBefore?: boolean;
}

function installRunCommands(runner: Runner): void {
  const session = runner.session;
  const lldb = session.sharedPart(LldbClient);
  const otherThread = new StopRecord();

  // Given an empty list, LLDB assumes a process 1, fails to find it, and drops the connection.
  session.on("qfThreadInfo", () =>
    lldb.connected && runner.inferior.threadAt(0) === 0 ? NO_THREAD : NOT_MINE,
  );

  session.on(
    "qThreadStopInfo",
    (request) => {
      runner.ids.take();
      if (request.failed()) return MALFORMED;
      const thread = runner.ids.findThread();
      if (thread === 0) return NO_THREAD;
      otherThread.set(StopKind.Signal, Signal.NONE, thread, runner.inferior.processOf(thread), "");
      const last = runner.allStop.lastStop;
      const stoppedLast = last.kind === StopKind.Signal && last.thread === thread;
      runner.stopWriter.put(stoppedLast ? last : otherThread);
    },
    true,
  );
}

/** Unlike gdb, LLDB waits for an answer to `k`, for 15 seconds. */
function installKill(session: Session, runner: Runner | undefined): void {
  const lldb = session.sharedPart(LldbClient);
  session.on(
    "k",
    (_request, reply) => {
      if (!lldb.connected) return NOT_MINE;
      const thread = runner?.ids.currentThread();
      const failure = thread
        ? failureIn(runner?.kill(runner.inferior.processOf(thread)))
        : undefined;
      if (failure) return failure;
      reply.text("X09");
    },
    false,
  );
}

/** Host and process information, which LLDB needs without an ELF file and for watchpoints. */
export function lldbInfo(options: LldbInfoOptions = {}): Extension {
  return extension((session) => {
    const { triple, addressBits, bigEndian } = session.architecture;
    if (!triple) throw new TypeError("lldbInfo needs an architecture with a triple");
    const runner = session.findPart(Runner);
    const tripleBytes = new ByteView(textBytes(triple));
    const isX86 = triple.startsWith("x86") || triple.startsWith("86", 2);
    const machine = `;ptrsize:${Math.ceil(addressBits / 8)};endian:${bigEndian ? "big" : "little"};`;
    const watchpoints = `watchpoint_exceptions_received:${(options.watchpointsStopBefore ?? !isX86) ? "before" : "after"};`;

    session.on("qHostInfo", (_request, reply) => {
      reply.text("triple:").hexBytes(tripleBytes).text(machine).text(watchpoints);
    });

    session.on("qProcessInfo", (_request, reply) => {
      const thread = runner ? runner.ids.currentThread() : 1;
      if (thread === 0) return NO_THREAD;
      reply.text("pid:").number(runner ? runner.inferior.processOf(thread) : 1);
      reply.text(";triple:").hexBytes(tripleBytes).text(machine);
    });

    installKill(session, runner);
    if (runner) installRunCommands(runner);
  });
}

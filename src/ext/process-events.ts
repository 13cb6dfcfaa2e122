import type { ByteView } from "../bytes/byte-view.js";
import { TextBuffer } from "../bytes/text-buffer.js";
import type { Extension } from "../stub/extension.js";
import { runnerOf, type Runner } from "../stub/run/runner.js";
import { StopKind } from "../stub/run/stop.js";
import type { Session } from "../stub/session.js";
import { Signal } from "../stub/signal.js";

/**
 * Where a `multiprocess` target reports a fork. The child is listed and halted, and has none of the
 * parent's breakpoints.
 */
export interface ForkEvents extends Extension {
  /** Whether the debugger knows the event. If not, let the child run unlisted. */
  readonly enabled: boolean;
  /** The parent thread has stopped in a fork, and `child` is the new process's thread. */
  forked(parent: number, child: number): void;
}

/**
 * Where a `multiprocess` target reports a fork whose child borrows the parent's memory. Until it
 * exits or runs another program, the child shares the parent's breakpoints, under the parent's id.
 */
export interface VforkEvents extends ForkEvents {
  /** The child has exited or run another program, and the parent thread has stopped. */
  released(parent: number): void;
}

/** Where a target reports that a process runs another program. */
export interface ExecEvents extends Extension {
  /** Whether the debugger knows the event. If not, just run on. */
  readonly enabled: boolean;
  /** The thread has stopped at the start of this program. The stub removes the old breakpoints. */
  executed(path: string | ByteView, thread?: number): void;
}

/** A kind of event that may be reported only if both sides have listed it. */
class NegotiatedEvent {
  #runner: Runner | undefined;
  #agreed = false;
  readonly #feature: string;

  constructor(feature: string) {
    this.#feature = feature;
  }

  get runner(): Runner | undefined {
    return this.#runner;
  }

  get agreed(): boolean {
    return this.#agreed;
  }

  install(session: Session): void {
    this.#runner = runnerOf(session);
    session.onDisconnect(() => {
      this.#agreed = false;
    });
    session.onQSupported((request, reply) => {
      this.#agreed ||= request.offers(this.#feature);
      if (this.#agreed) reply.text(";").text(this.#feature);
    });
  }
}

/** A client with plain thread ids may list a fork event, but takes the child for a thread. */
function takesForks({ agreed, runner }: NegotiatedEvent): boolean {
  return agreed && runner?.ids.withProcess === true;
}

function reportFork(
  { runner }: NegotiatedEvent,
  reason: string,
  parent: number,
  child: number,
): void {
  if (!runner) return;
  runner.mode.addStoppedThread?.(child);
  const stop = runner.newStop(StopKind.Signal, Signal.TRAP, parent, reason);
  runner.report(stop.withThread(child, runner.inferior.processOf(child)));
}

const MAX_VFORKS = 32;

/** `catch fork` and `set follow-fork-mode`. */
export function forkEvents(): ForkEvents {
  const event = new NegotiatedEvent("fork-events+");
  return {
    get enabled() {
      return takesForks(event);
    },
    forked: (parent, child) => reportFork(event, "fork:", parent, child),
    role: "extension",
    install: (session) => event.install(session),
  };
}

/** `catch vfork`. */
export function vforkEvents(): VforkEvents {
  const event = new NegotiatedEvent("vfork-events+");
  // Pairs of processes that share their memory. A child of 0 marks a free pair.
  const children = new Uint32Array(MAX_VFORKS);
  const parents = new Uint32Array(MAX_VFORKS);

  return {
    get enabled() {
      return takesForks(event);
    },
    forked(parent, child) {
      const at = children.indexOf(0);
      if (event.runner && at >= 0) {
        parents[at] = event.runner.inferior.memoryOwnerOf(parent);
        children[at] = event.runner.inferior.processOf(child);
      }
      reportFork(event, "vfork:", parent, child);
    },
    released: (parent) => event.runner?.reportStop(Signal.TRAP, parent, "vforkdone:"),
    role: "extension",
    install(session) {
      event.install(session);
      const runner = runnerOf(session);
      runner.inferior.useVforks((process) => {
        const at = children.indexOf(process);
        return at < 0 ? 0 : parents[at];
      });
      runner.onCleanUp((process) => {
        const at = children.indexOf(process);
        if (at >= 0) children[at] = 0;
      });
    },
  };
}

/** `catch exec`. */
export function execEvents(): ExecEvents {
  const event = new NegotiatedEvent("exec-events+");
  const program = new TextBuffer(1024);

  return {
    get enabled() {
      return event.agreed;
    },
    executed(path, thread = 1) {
      const runner = event.runner;
      if (!runner) return;
      runner.cleanUp(runner.inferior.processOf(thread));
      const stop = runner.newStop(StopKind.Signal, Signal.TRAP, thread, "exec:");
      runner.report(stop.withText(program.clear().text(path)));
    },
    role: "extension",
    install: (session) => event.install(session),
  };
}

import type { ByteView } from "../bytes/byte-view.js";
import { TextBuffer } from "../bytes/text-buffer.js";
import type { Extension } from "../stub/extension.js";
import { offers } from "../stub/request.js";
import { runnerOf, type Runner } from "../stub/run/runner.js";
import { Detail, StopKind } from "../stub/run/stop.js";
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

/** An event that both sides must have listed. */
class NegotiatedEvents implements Extension {
  readonly role = "extension";
  protected runner?: Runner;
  #enabled = false;
  readonly #feature: string;

  constructor(feature: string) {
    this.#feature = feature;
  }

  get enabled(): boolean {
    return this.#enabled;
  }

  install(session: Session): void {
    this.runner = runnerOf(session);
    session.disconnectHandlers.push(() => (this.#enabled = false));
    session.qSupportedHandlers.push((request, reply) => {
      this.#enabled ||= offers(request, this.#feature);
      if (this.#enabled) reply.text(";").text(this.#feature);
    });
  }
}

class Forks extends NegotiatedEvents implements ForkEvents {
  readonly #reason: string;

  constructor(name: "fork" | "vfork") {
    super(`${name}-events+`);
    this.#reason = `${name}:`;
  }

  /** A client with plain thread ids may list the event, but takes the child for a thread. */
  override get enabled(): boolean {
    return super.enabled && this.runner?.ids.withProcess === true;
  }

  forked(parent: number, child: number): void {
    const runner = this.runner;
    if (!runner) return;
    runner.mode.hold?.(child);
    const stop = runner.newStop(StopKind.Signal, Signal.TRAP, parent, this.#reason);
    stop.detail = Detail.Thread;
    stop.value = child;
    stop.valueProcess = runner.processOf(child);
    runner.mode.deliver(stop);
  }
}

const MAX_VFORKS = 32;

class Vforks extends Forks implements VforkEvents {
  readonly #children = new Uint32Array(MAX_VFORKS);
  readonly #parents = new Uint32Array(MAX_VFORKS);

  override install(session: Session): void {
    super.install(session);
    const runner = runnerOf(session);
    runner.vforkParentOf = (process) => {
      const at = this.#children.indexOf(process);
      return at < 0 ? 0 : this.#parents[at];
    };
    runner.cleanUpHandlers.push((process) => {
      const at = this.#children.indexOf(process);
      if (at >= 0) this.#children[at] = this.#parents[at] = 0;
    });
  }

  override forked(parent: number, child: number): void {
    const at = this.#children.indexOf(0);
    if (this.runner && at >= 0) {
      this.#parents[at] = this.runner.memoryOwnerOf(parent);
      this.#children[at] = this.runner.processOf(child);
    }
    super.forked(parent, child);
  }

  released(parent: number): void {
    this.runner?.reportStop(Signal.TRAP, parent, "vforkdone:");
  }
}

class Execs extends NegotiatedEvents implements ExecEvents {
  readonly #path = new TextBuffer(1024);

  executed(path: string | ByteView, thread: number = 1): void {
    const runner = this.runner;
    if (!runner) return;
    runner.cleanUp(runner.processOf(thread));
    const stop = runner.newStop(StopKind.Signal, Signal.TRAP, thread, "exec:");
    stop.detail = Detail.Text;
    stop.text = this.#path.clear().text(path);
    runner.mode.deliver(stop);
  }
}

/** `catch fork` and `set follow-fork-mode`. */
export function forkEvents(): ForkEvents {
  return new Forks("fork");
}

/** `catch vfork`. */
export function vforkEvents(): VforkEvents {
  return new Vforks("vfork");
}

/** `catch exec`. */
export function execEvents(): ExecEvents {
  return new Execs("exec-events+");
}

import type { Address } from "../address.js";
import type { Session } from "../session.js";
import { Signal } from "../signal.js";
import { Inferior, type Threads } from "./inferior.js";
import { installLeavingCommands, installResumeCommands } from "./run-commands.js";
import { Runner } from "./runner.js";
import { StopKind } from "./stop.js";
import type { MultiThreadTarget, RunTarget, SingleThreadTarget } from "./targets.js";
import { installThreadCommands } from "./thread-commands.js";

/** Which accesses a watchpoint is for. `access` is both. */
export type WatchKind = "write" | "read" | "access";

/**
 * The stub's `run` option, and where the target reports its stops. Halt first and report last: the
 * report may come from inside `resume`, `step` or `interrupt`, or at any later time. `thread` and
 * `process` are 1 by default.
 */
export interface RunControl {
  /** Tells run control from extensions. */
  readonly role: "run";
  /** The target has stopped: with `Signal.TRAP` after a step, or for an interrupt or a fault. */
  stopped(signal: number, thread?: number): void;
  /** It has stopped with the pc at a breakpoint. */
  hitBreakpoint(kind: "software" | "hardware", thread?: number): void;
  /**
   * It has stopped for a watchpoint of this kind, at an address inside the watched range. gdb
   * expects the stop after the access on x86, AVR and MSP430, and before it on our other CPUs.
   */
  hitWatchpoint(kind: WatchKind, address: Address, thread?: number): void;
  /** The program has ended with this exit code. */
  exited(code: number, process?: number): void;
  /** A signal has ended the program. */
  terminated(signal: number, process?: number): void;
  /** The target runs, though no debugger resumed it. The next one to attach will interrupt it. */
  started(): void;
  /** @internal */
  install(session: Session): void;
}

function runControl(threads: Threads, target: RunTarget): RunControl {
  let installed: Runner | undefined;

  function runner(): Runner {
    if (!installed) throw new TypeError("Pass run control to a GdbStub before you report to it");
    return installed;
  }

  return {
    stopped: (signal, thread = 1) => runner().reportStop(signal, thread),
    hitBreakpoint: (kind, thread = 1) => runner().reportBreakpoint(kind === "software", thread),
    hitWatchpoint(kind, address, thread = 1) {
      const reason = kind === "write" ? "watch:" : kind === "read" ? "rwatch:" : "awatch:";
      const stop = runner().newStop(StopKind.Signal, Signal.TRAP, thread, reason);
      runner().report(stop.withAddress(address));
    },
    exited: (code, process = 1) => runner().reportEnd(StopKind.ProcessExited, code, process),
    terminated: (signal, process = 1) =>
      runner().reportEnd(StopKind.ProcessTerminated, signal, process),
    started: () => runner().reportStart(),
    role: "run",
    install(session) {
      installed = session.addPart(new Runner(session, new Inferior(threads, target)));
      installThreadCommands(installed);
      installLeavingCommands(installed);
      installResumeCommands(installed);
    },
  };
}

/** Run control for a target with one thread: continue, step, signals, Ctrl-C, detach and kill. */
export function singleThread(target: SingleThreadTarget): RunControl {
  let steps = false;
  let signal = 0;
  const thread: Threads = {
    threadAt: (index) => (index === 0 ? 1 : 0),
    setAction(_thread, action, nextSignal) {
      steps = action === "step";
      signal = nextSignal;
    },
    resume: () => (steps ? target.step(signal) : target.resume(signal)),
  };
  return runControl(thread, target);
}

/** Run control for a target with several threads or cores, each with its own action. */
export function multiThread(target: MultiThreadTarget): RunControl {
  return runControl(target, target);
}

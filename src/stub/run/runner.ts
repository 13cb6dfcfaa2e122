import type { Outcome } from "../failure.js";
import { outboxOf, type Outbox } from "../outbox.js";
import type { Session } from "../session.js";
import { AllStop } from "./all-stop.js";
import type { ResumeActions } from "./resume-actions.js";
import { registerLabels, stopWriter } from "./stop-reply.js";
import { Detail, StopKind, type Stop } from "./stop.js";
import type { MultiThreadTarget, RunTarget } from "./targets.js";
import { ALL, ANY, ThreadIds } from "./thread-ids.js";

/** The part of run control that differs between all-stop and non-stop. */
export interface RunMode {
  /** The record for a thread's next stop. */
  record(thread: number): Stop;
  /** Tells the debugger of a filled record, when it may be told. */
  deliver(stop: Stop): void;
  /** A new thread is halted, and has no stop of its own to tell of. */
  hold?(thread: number): void;
  /** Answers a resume. */
  resume(actions: ResumeActions): Outcome;
  /** Answers the current request with the stop that `start` leads to. */
  awaitStop(start: () => Outcome): Outcome;
  /** Answers `?`. */
  status(): Outcome;
  /** The user pressed Ctrl-C. */
  interrupt(): void;
  /** Halts every thread, with no debugger to tell of it. */
  stopAll(): void;
  /** Runs every thread, with no debugger to tell of a stop. */
  resumeDetached(): void;
}

/** A target with several processes. */
export interface Processes {
  processOf(thread: number): number;
  detach(process: number): Outcome;
  kill(process: number): Outcome;
}

/** The state of run control, which its commands and the extensions share. */
export class Runner {
  mode: RunMode;
  readonly ids: ThreadIds;
  readonly outbox: Outbox;
  readonly putStop: (stop: Stop) => void;
  /** What a stop reply puts before each register's value. */
  registerLabels: readonly string[];
  /** Whether the only process has ended. A target with several keeps track of that itself. */
  ended = false;
  readonly allStop: AllStop;
  /** The thread that `Hc` selected, or `ANY` or `ALL`. */
  continueThread = ALL;
  /** Whether the debugger started the program, and so kills it when it quits. */
  launched = false;
  /** Whether the debugger stays connected after a detach. */
  extended = false;
  /** The stop reasons for breakpoints, empty unless both sides know them. */
  softwareReason = "";
  hardwareReason = "";
  processes?: Processes;
  /** The parent whose memory a vfork child is using, or 0. */
  vforkParentOf?: (process: number) => number;
  /** Adds fields to a stop reply. */
  annotateStop?: (stop: Stop) => void;
  /** Each drops what the debugger put into one process, or into `ALL`. */
  readonly cleanUpHandlers: ((process: number) => void)[] = [];

  constructor(
    readonly session: Session,
    readonly threads: Pick<MultiThreadTarget, "threadAt" | "setAction" | "resume">,
    readonly target: RunTarget,
  ) {
    this.ids = new ThreadIds(session);
    this.outbox = outboxOf(session);
    this.registerLabels = registerLabels(session.layout.numbers);
    this.putStop = stopWriter(this);
    this.mode = this.allStop = new AllStop(this);
  }

  threadAt(index: number): number {
    return this.ended ? 0 : this.threads.threadAt(index) || 0;
  }

  processOf(thread: number): number {
    return this.processes ? this.processes.processOf(thread) : 1;
  }

  /** The process whose breakpoints a thread meets. */
  memoryOwnerOf(thread: number): number {
    const process = this.processOf(thread);
    return this.vforkParentOf?.(process) || process;
  }

  isAlive(thread: number): boolean {
    for (let index = 0, listed; (listed = this.threadAt(index)) !== 0; index++) {
      if (listed === thread) return true;
    }
    return false;
  }

  /** Whether the id last read covers this thread. */
  idCovers(thread: number): boolean {
    const ids = this.ids;
    if (ids.thread > ANY && ids.thread !== thread) return false;
    return ids.process <= ANY || !ids.withProcess || ids.process === this.processOf(thread);
  }

  /** A live thread that the id last read covers, the selected one by preference, or 0. */
  findThread(): number {
    let found = 0;
    for (let index = 0, thread; (thread = this.threadAt(index)) !== 0; index++) {
      if (this.idCovers(thread) && (found === 0 || thread === this.session.thread)) found = thread;
    }
    return found;
  }

  /** The selected thread if it lives, or else any other, or 0. */
  currentThread(): number {
    this.ids.thread = this.ids.process = ANY;
    return this.findThread();
  }

  /** A record to add details to and hand to `mode.deliver`. */
  newStop(kind: StopKind, code: number, thread: number, reason: string = ""): Stop {
    const stop = this.mode.record(thread);
    stop.kind = kind;
    stop.code = code & 0xff;
    stop.thread = thread;
    stop.process = kind === StopKind.Signal ? this.processOf(thread) : 1;
    stop.reason = reason;
    stop.detail = Detail.None;
    if (kind === StopKind.Signal) this.ended = false;
    return stop;
  }

  /** Reports a halt whose reason has no detail. */
  reportStop(signal: number, thread: number, reason: string = ""): void {
    this.mode.deliver(this.newStop(StopKind.Signal, signal, thread, reason));
  }

  cleanUp(process: number): void {
    const scope = this.processes ? process : ALL;
    for (let index = 0; index < this.cleanUpHandlers.length; index++)
      this.cleanUpHandlers[index](scope);
  }

  /** Passes on the outcome of a kill or detach. With no thread left, no stop will ever come. */
  afterProcessLeft(outcome: Outcome): Outcome {
    if (this.threadAt(0) === 0) this.allStop.running = false;
    return outcome;
  }

  /** Ends a process on the debugger's word. */
  kill(process: number): Outcome {
    this.cleanUp(process);
    this.allStop.abandon();
    if (this.processes) return this.afterProcessLeft(this.processes.kill(process));
    if (this.target.onKill) {
      this.allStop.running = false;
      this.target.onKill();
    } else this.mode.stopAll();
    this.ended = true;
  }
}

/** The run control of a session, for an extension that makes no sense without it. */
export function runnerOf(session: Session): Runner {
  if (!session.runner) throw new TypeError("One of the stub's extensions needs its `run` option");
  return session.runner;
}

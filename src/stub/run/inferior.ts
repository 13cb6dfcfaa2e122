import type { Outcome } from "../failure.js";
import { StopKind, type Stop } from "./stop.js";
import type { MultiThreadTarget, RunTarget } from "./targets.js";

/** What the threads are doing. Non-stop mode has a state for each, and sets this when it ends. */
export const enum Execution {
  Stopped,
  Running,
  /** Some thread stays stopped, or the run goes backwards. */
  PartlyRunning,
}

export type Threads = Pick<MultiThreadTarget, "threadAt" | "setAction" | "resume">;

/** A target with several processes. */
export interface Processes {
  processOf(thread: number): number;
  detach(process: number): Outcome;
  kill(process: number): Outcome;
}

/** The program that is being debugged: its threads and processes, and whether they run. */
export class Inferior {
  #gone = false;
  readonly threads: Threads;
  #execution = Execution.Stopped;
  #processes: Processes | undefined;
  readonly target: RunTarget;
  #vforkParentOf: ((process: number) => number) | undefined;

  constructor(threads: Threads, target: RunTarget) {
    this.threads = threads;
    this.target = target;
  }

  /** The thread at this position, or 0 past the last. */
  threadAt(index: number): number {
    return this.#gone ? 0 : this.threads.threadAt(index) || 0;
  }

  processOf(thread: number): number {
    return this.#processes ? this.#processes.processOf(thread) : 1;
  }

  get execution(): Execution {
    return this.#execution;
  }

  setExecution(execution: Execution): void {
    this.#execution = execution;
  }

  /** Fills a record with a stop. A thread that stops with a signal shows that there is a program. */
  describeStop(record: Stop, kind: StopKind, code: number, thread: number, reason: string): Stop {
    if (kind !== StopKind.Signal) return record.set(kind, code, thread, 1, reason);
    this.#gone = false;
    return record.set(kind, code, thread, this.processOf(thread), reason);
  }

  /** The process whose breakpoints a thread meets. */
  memoryOwnerOf(thread: number): number {
    const process = this.processOf(thread);
    return this.#vforkParentOf?.(process) || process;
  }

  isAlive(thread: number): boolean {
    for (let index = 0; ; index++) {
      const listed = this.threadAt(index);
      if (listed === 0) return false;
      if (listed === thread) return true;
    }
  }

  /** Whether the only process has ended or was detached. A target with several keeps track itself. */
  get isGone(): boolean {
    return this.#gone;
  }

  markGone(): void {
    this.#gone = !this.#processes;
  }

  markPresent(): void {
    this.#gone = false;
  }

  get processes(): Processes | undefined {
    return this.#processes;
  }

  useProcesses(processes: Processes): void {
    this.#processes = processes;
  }

  /** `parentOf` gives the process whose memory a vfork child is using, or 0. */
  useVforks(parentOf: (process: number) => number): void {
    this.#vforkParentOf = parentOf;
  }
}

import { failureIn, NO_REPLY, NO_THREAD, type Failure, type Outcome } from "../failure.js";
import { Outbox } from "../outbox.js";
import type { PacketHandler, Session } from "../session.js";
import { Signal } from "../signal.js";
import { Execution, type Inferior } from "./inferior.js";
import { ResumeAction, resumes, type ResumeActions } from "./resume-actions.js";
import type { RunMode } from "./run-mode.js";
import type { StopWriter } from "./stop-reply.js";
import { StopKind, StopRecord, type Stop } from "./stop.js";
import type { ThreadIds } from "./thread-ids.js";

/** What the client wants of the target. */
const enum State {
  Idle,
  /** Ctrl-C came while the target was stopped, as it is between the steps of a `next`. */
  InterruptPending,
  AwaitingStop,
}

/** The usual mode: a resume gets one reply, when the whole target has stopped. */
export class AllStop implements RunMode {
  #state = State.Idle;
  readonly #inferior: Inferior;
  readonly #outbox: Outbox;
  readonly #session: Session;
  #lastStop: Stop = new StopRecord();
  /** Apart from `lastStop`, because the target may report again while this one waits for the line. */
  #sending = this.#lastStop;
  #spare: Stop = new StopRecord();
  readonly #stopWriter: StopWriter;
  readonly #resumeThreads: () => Outcome;
  readonly #putSending: PacketHandler;
  readonly #interruptTarget: () => Outcome;
  readonly #ids: ThreadIds;

  constructor(session: Session, inferior: Inferior, ids: ThreadIds, stopWriter: StopWriter) {
    this.#session = session;
    this.#inferior = inferior;
    this.#ids = ids;
    this.#stopWriter = stopWriter;
    this.#outbox = session.sharedPart(Outbox);
    this.#resumeThreads = () => inferior.threads.resume();
    this.#interruptTarget = () => void inferior.target.interrupt();
    this.#putSending = () => this.#put(this.#sending);
  }

  recordFor(): Stop {
    return this.#spare;
  }

  deliver(stop: Stop): void {
    this.#inferior.setExecution(Execution.Stopped);
    this.#lastStop = stop;
    if (this.#state !== State.AwaitingStop) return;
    this.#state = State.Idle;
    this.#spare = this.#sending;
    this.#sending = stop;
    this.#outbox.finish(this.#putSending);
  }

  resume(actions: ResumeActions): Outcome {
    // `vCont;t` has no effect in this mode, and no stop would ever answer it.
    let idleOutcome: Outcome = NO_THREAD;
    for (let index = 0; ; index++) {
      const thread = this.#inferior.threadAt(index);
      if (thread === 0) return idleOutcome;
      const action = actions.actionOf(thread);
      if (action === ResumeAction.Stop) idleOutcome = undefined;
      if (!resumes(action)) continue;
      if (!this.#acceptResume(thread)) return NO_REPLY;
      return this.#start(this.#resumeThreads, this.#apply(actions));
    }
  }

  /** Answers a request to run backwards, which `start` does. */
  reverse(start: () => Outcome, thread: number): Outcome {
    return this.#acceptResume(thread) ? this.#start(start, Execution.PartlyRunning) : NO_REPLY;
  }

  /** Has the client wait for a stop. True if the target is to be started for it. */
  #acceptResume(thread: number): boolean {
    // This can stop the target, so it comes first.
    this.#outbox.cancelCall();
    // A request that was sent again must not resume twice.
    if (this.#outbox.hasFinalReply) return false;
    const interrupted = this.#state === State.InterruptPending;
    const stopped = this.#inferior.execution === Execution.Stopped;
    this.#deferReply(true);
    if (!interrupted) return stopped;
    if (stopped) this.#report(StopKind.Signal, Signal.INT, thread);
    else this.#inferior.target.interrupt();
    return false;
  }

  #deferReply(withOutput: boolean): void {
    this.#session.link.acknowledge();
    this.#outbox.defer(withOutput);
    this.#state = State.AwaitingStop;
  }

  #apply(actions: ResumeActions): Execution {
    let execution = Execution.Running;
    for (let index = 0; ; index++) {
      const thread = this.#inferior.threadAt(index);
      if (thread === 0) return execution;
      if (!actions.apply(thread)) execution = Execution.PartlyRunning;
    }
  }

  /** Starts a stopped target. It may report its next stop before `start` returns. */
  #start(start: () => Outcome, execution: Execution): Failure {
    this.#inferior.setExecution(execution);
    const failure = failureIn(start());
    if (!failure) return NO_REPLY;
    this.#inferior.setExecution(Execution.Stopped);
    this.cancelWait();
    return failure;
  }

  #put(stop: Stop): void {
    // gdb takes it that the stub selects the thread that stopped.
    if (stop.kind === StopKind.Signal) this.#session.selectThread(stop.thread);
    this.#stopWriter.put(stop);
  }

  #report(kind: StopKind, code: number, thread: number): void {
    this.deliver(this.#inferior.describeStop(this.#spare, kind, code, thread, ""));
  }

  awaitStop(start: () => Outcome): Outcome {
    this.cancelWait();
    this.#deferReply(false);
    if (!this.#isRunning()) return this.#start(start, Execution.Running);
    const failure = failureIn(start());
    if (failure) this.cancelWait();
    return failure ?? NO_REPLY;
  }

  status(): Outcome {
    const inferior = this.#inferior;
    // Giving up a File-I/O call can stop the target, so this asks twice whether it runs.
    if (this.#isRunning() || this.#outbox.inCall) this.cancelWait();
    if (this.#isRunning()) return this.awaitStop(this.#interruptTarget);
    const thread = this.#ids.currentThread();
    const wasSignal = this.#lastStop.kind === StopKind.Signal;
    if (thread === 0) {
      if (wasSignal) this.#report(StopKind.ProcessExited, 0, 0);
    } else {
      const stillHolds = wasSignal && inferior.isAlive(this.#lastStop.thread);
      if (!stillHolds) this.#report(StopKind.Signal, Signal.TRAP, thread);
      this.#lastStop.inProcess(inferior.processOf(this.#lastStop.thread));
    }
    this.#put(this.#lastStop);
  }

  interrupt(): void {
    // While the target runs with nobody waiting, a 0x03 is more likely line noise than a person.
    if (this.#state === State.AwaitingStop) this.#inferior.target.interrupt();
    else if (!this.#isRunning()) this.#state = State.InterruptPending;
  }

  /** A Ctrl-C that waits for the next resume has turned out to be noise. */
  dropInterrupt(): void {
    if (this.#state === State.InterruptPending) this.#state = State.Idle;
  }

  stopAll(): void {
    if (this.#isRunning()) this.#inferior.target.interrupt();
  }

  resumeDetached(): void {
    const inferior = this.#inferior;
    this.cancelWait();
    if (this.#isRunning() || inferior.threadAt(0) === 0) return;
    for (let index = 0; ; index++) {
      const thread = inferior.threadAt(index);
      if (thread === 0) break;
      inferior.threads.setAction(thread, "continue", 0);
    }
    this.#start(this.#resumeThreads, Execution.Running);
  }

  /** The client waits for no stop any more. */
  cancelWait(): void {
    this.#state = State.Idle;
    this.#outbox.cancel();
  }

  get isAwaitingStop(): boolean {
    return this.#state === State.AwaitingStop;
  }

  get lastStop(): Stop {
    return this.#lastStop;
  }

  #isRunning(): boolean {
    return this.#inferior.execution !== Execution.Stopped;
  }
}

import { Failure, failureIn, NO_REPLY, NO_THREAD, type Outcome } from "../failure.js";
import type { Handler } from "../session.js";
import { Signal } from "../signal.js";
import type { ResumeActions } from "./resume-actions.js";
import type { RunMode, Runner } from "./runner.js";
import { Stop, StopKind } from "./stop.js";

/** The usual mode: a resume gets one reply, when the whole target has stopped. */
export class AllStop implements RunMode {
  running = false;
  /** Whether that run leaves a thread halted, or goes backwards. */
  partly = false;
  /** Whether the client waits for the next stop. */
  owed = false;
  /** Whether Ctrl-C came while the target was stopped, as it is between the steps of a `next`. */
  interruptWaits = false;
  last = new Stop();
  /** Apart from `last`, because the target may report again while this one waits for the line. */
  #sending = this.last;
  #spare = new Stop();
  readonly #runner: Runner;
  readonly #resumeThreads: () => Outcome;
  readonly #interruptTarget: () => Outcome;
  readonly #putSending: Handler;

  constructor(runner: Runner) {
    this.#runner = runner;
    this.#resumeThreads = () => runner.threads.resume();
    this.#interruptTarget = () => void runner.target.interrupt();
    this.#putSending = () => this.#put(this.#sending);
  }

  record(): Stop {
    return this.#spare;
  }

  deliver(stop: Stop): void {
    this.running = this.partly = false;
    this.last = stop;
    if (!this.owed) return;
    this.owed = false;
    this.#spare = this.#sending;
    this.#sending = stop;
    this.#runner.outbox.finish(this.#putSending);
  }

  resume(actions: ResumeActions): Outcome {
    const runner = this.#runner;
    let first;
    let asksToStop = false;
    for (let index = 0; (first = runner.threadAt(index)) !== 0; index++) {
      if (actions.lookUp(first) !== "stay") break;
      asksToStop ||= actions.halt;
    }
    // `vCont;t` has no effect in this mode, and no stop would ever answer it.
    if (first === 0) return asksToStop ? undefined : NO_THREAD;
    // This can stop the target, so it comes before the threads are given their actions.
    if (runner.outbox.held) runner.outbox.cancel();
    if (!this.running && !this.interruptWaits && !runner.outbox.finishing) {
      for (let index = 0, thread; (thread = runner.threadAt(index)) !== 0; index++) {
        actions.apply(thread);
        if (actions.action === "stay") this.partly = true;
      }
    }
    return this.run(this.#resumeThreads, first);
  }

  /** Answers a request that sets the target going, which `start` does. */
  run(start: () => Outcome, thread: number): Outcome {
    const runner = this.#runner;
    if (runner.outbox.held) runner.outbox.cancel();
    // A request that was sent again must not resume twice.
    if (runner.outbox.finishing) return NO_REPLY;
    this.#owe(true);
    if (this.running) return NO_REPLY;
    if (start !== this.#resumeThreads) this.partly = true;
    if (!this.interruptWaits) return this.#start(start);
    this.interruptWaits = false;
    runner.reportStop(Signal.INT, thread);
    return NO_REPLY;
  }

  awaitStop(start: () => Outcome): Outcome {
    this.abandon();
    this.#owe(false);
    return this.#start(start);
  }

  status(): Outcome {
    const runner = this.#runner;
    // Ending a call of the target's can stop it.
    if (this.running || runner.outbox.held) this.abandon();
    if (this.running) return this.awaitStop(this.#interruptTarget);
    const thread = runner.currentThread();
    const halted = this.last.kind === StopKind.Signal;
    if (thread === 0) {
      if (halted) this.deliver(runner.newStop(StopKind.ProcessExited, 0, 0));
    } else {
      if (!halted || !runner.isAlive(this.last.thread)) runner.reportStop(Signal.TRAP, thread);
      this.last.process = runner.processOf(this.last.thread);
    }
    this.#put(this.last);
  }

  interrupt(): void {
    // With nobody waiting for a stop, a 0x03 is more likely line noise than a person.
    if (this.owed) this.#runner.target.interrupt();
    else if (!this.running) this.interruptWaits = true;
  }

  stopAll(): void {
    if (this.running) this.#runner.target.interrupt();
  }

  resumeDetached(): void {
    const runner = this.#runner;
    this.abandon();
    if (this.running || runner.threadAt(0) === 0) return;
    for (let index = 0, thread; (thread = runner.threadAt(index)) !== 0; index++) {
      runner.threads.setAction(thread, "continue", 0);
    }
    this.#start(this.#resumeThreads);
  }

  /** The client waits for no stop any more. */
  abandon(): void {
    this.owed = this.interruptWaits = false;
    this.#runner.outbox.cancel();
  }

  #owe(printing: boolean): void {
    this.#runner.session.link.acknowledge();
    this.#runner.outbox.defer(printing);
    this.owed = true;
  }

  #start(start: () => Outcome): Failure {
    const wasRunning = this.running;
    this.running = true;
    const failure = failureIn(start());
    if (!failure) return NO_REPLY;
    this.running &&= wasRunning;
    this.partly &&= wasRunning;
    this.abandon();
    return failure;
  }

  #put(stop: Stop): void {
    // gdb takes it that the stub selects the thread that stopped.
    if (stop.kind === StopKind.Signal) this.#runner.session.thread = stop.thread;
    this.#runner.putStop(stop);
  }
}

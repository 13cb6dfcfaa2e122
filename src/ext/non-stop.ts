import { Char } from "../bytes/char.js";
import { extension, type Extension } from "../stub/extension.js";
import {
  failureIn,
  MALFORMED,
  NO_REPLY,
  REFUSED,
  TABLE_FULL,
  type Outcome,
} from "../stub/failure.js";
import { Execution, type Inferior } from "../stub/run/inferior.js";
import { ResumeAction, resumes, type ResumeActions } from "../stub/run/resume-actions.js";
import type { RunMode } from "../stub/run/run-mode.js";
import { runnerOf, type Runner } from "../stub/run/runner.js";
import { StopKind, type Stop } from "../stub/run/stop.js";
import { Signal } from "../stub/signal.js";
import { SlotState, StopQueue, type StopSlot } from "./stop-queue.js";

/** A target whose threads can stop one at a time, while its memory stays readable. */
export interface NonStopTarget {
  /** While this is on, a stop halts only its own thread, and `interrupt` halts any one. */
  setNonStop(on: boolean): void;
  /** Halts a running thread soon, and reports `Signal.NONE` for it. */
  stopThread(thread: number): void;
}

/** The size of the table of stops. */
export interface NonStopOptions {
  /** How many threads can be stopped at once. The default is 32, and more is a fatal error. */
  capacity?: number;
}

/** How the debugger learns of the next stop. */
const enum Delivery {
  ByNotification,
  /** It is fetching stops with `vStopped`. */
  ByFetching,
  /** The same, but it will be told that there are no more, and then get a notification. */
  AfterFetching,
}

/** Threads stop and run one by one, and each stop is told in a notification. */
class NonStop implements RunMode {
  readonly #runner: Runner;
  readonly #inferior: Inferior;
  readonly #target: NonStopTarget;
  readonly #stops: StopQueue;
  #delivery = Delivery.ByNotification;
  /** Whether the next stop answers a request, as after `vRun`. */
  #awaitingStop = false;
  #awaitedStop: Stop;
  readonly #putAwaitedStop: () => void;
  #limitsFirstStatus = false;

  constructor(runner: Runner, target: NonStopTarget, capacity: number) {
    this.#runner = runner;
    this.#inferior = runner.inferior;
    this.#target = target;
    this.#stops = new StopQueue(runner.inferior, capacity);
    this.#awaitedStop = runner.allStop.lastStop;
    this.#putAwaitedStop = () => runner.stopWriter.put(this.#awaitedStop);
  }

  enter(): Outcome {
    const allStop = this.#runner.allStop;
    // Here a thread with no stop counts as running, so a run of only some threads must end first.
    if (this.#inferior.execution === Execution.PartlyRunning) allStop.stopAll();
    const execution = this.#inferior.execution;
    if (execution === Execution.PartlyRunning) return REFUSED;
    if (!this.#stops.fitsAllThreads()) return TABLE_FULL;
    this.#stops.clear();
    this.#delivery = Delivery.ByNotification;
    this.#awaitingStop = false;
    this.#runner.enterMode(this);
    if (execution === Execution.Stopped) this.#addAllThreads(allStop.lastStop);
    this.#target.setNonStop(true);
  }

  #addAllThreads(last: Stop): void {
    for (let index = 0; ; index++) {
      const thread = this.#inferior.threadAt(index);
      if (thread === 0) return;
      const stoppedLast = last.kind === StopKind.Signal && last.thread === thread;
      this.addStoppedThread(thread, stoppedLast ? last.code : Signal.NONE);
    }
  }

  leave(): void {
    const runner = this.#runner;
    this.#updateExecution();
    runner.enterMode(runner.allStop);
    const thread = runner.ids.currentThread();
    const stopped = this.#inferior.execution === Execution.Stopped;
    if (stopped && thread !== 0) runner.reportStop(Signal.TRAP, thread);
    this.#target.setNonStop(false);
  }

  recordFor(thread: number): Stop {
    return this.#stops.claim(thread);
  }

  deliver(stop: Stop): void {
    const slot = stop as StopSlot;
    this.#stops.enqueue(slot);
    if (stop.endsProcess()) this.#inferior.setExecution(Execution.Stopped);
    if (!this.#awaitingStop) return this.#runner.outbox.wake();
    this.#awaitingStop = false;
    this.#awaitedStop = stop;
    slot.state = stop.kind === StopKind.Signal ? SlotState.Stopped : SlotState.Sent;
    this.#runner.outbox.finish(this.#putAwaitedStop);
  }

  addStoppedThread(thread: number, signal: number = Signal.NONE): void {
    const slot = this.#runner.newStop(StopKind.Signal, signal, thread) as StopSlot;
    slot.state = SlotState.Stopped;
  }

  resume(actions: ResumeActions): Outcome {
    this.#runner.session.link.acknowledge();
    for (let index = 0; ; index++) {
      const thread = this.#inferior.threadAt(index);
      if (thread === 0) return this.#startResuming();
      const slot = this.#stops.slotOf(thread);
      const action = actions.actionOf(thread);
      if (action === ResumeAction.Stop && !slot) this.#target.stopThread(thread);
      // A stop that the debugger has not confirmed would be lost if its thread ran on.
      if (!resumes(action) || slot?.state !== SlotState.Stopped) continue;
      slot.state = SlotState.Resuming;
      actions.apply(thread);
    }
  }

  awaitStop(start: () => Outcome): Outcome {
    const outbox = this.#runner.outbox;
    outbox.cancelCall();
    outbox.defer(false);
    this.#awaitingStop = true;
    const failure = failureIn(start());
    if (!failure) return NO_REPLY;
    this.#awaitingStop = false;
    outbox.cancel();
    return failure;
  }

  /** Has the next `?` tell of one stopped thread, and notifications of the others. */
  limitFirstStatus(on: boolean): void {
    this.#limitsFirstStatus = on;
  }

  status(): Outcome {
    this.#stops.confirm();
    this.#stops.changeAll(SlotState.Stopped, SlotState.Queued);
    this.#putNext();
    if (this.#limitsFirstStatus && this.#delivery === Delivery.ByFetching) {
      this.#delivery = Delivery.AfterFetching;
    }
    this.#limitsFirstStatus = false;
  }

  /** Answers `vStopped`. */
  nextStop(): void {
    this.#stops.confirm();
    if (this.#delivery !== Delivery.AfterFetching) return this.#putNext();
    this.#delivery = Delivery.ByNotification;
    this.#runner.outbox.wake();
  }

  /** Sends a notification, if one is due. */
  notify(): boolean {
    const { session, outbox, mode } = this.#runner;
    if (mode !== this || this.#delivery !== Delivery.ByNotification) return false;
    // Until something takes its place, the last reply must stay whole: it may be asked for again.
    if (outbox.hasFinalReply || !this.#stops.peek()) return false;
    session.reply.clear().text("Stop:");
    this.#putNext();
    session.link.send(Char.Percent, true);
    return true;
  }

  interrupt(): void {
    if (this.#stops.hasThread(false)) this.#inferior.target.interrupt();
  }

  stopAll(): void {
    if (this.#inferior.isGone) return;
    this.#inferior.setExecution(Execution.Stopped);
    for (let index = 0; ; index++) {
      const thread = this.#inferior.threadAt(index);
      if (thread === 0) return;
      if (!this.#stops.slotOf(thread)) this.#target.stopThread(thread);
    }
  }

  resumeDetached(): void {
    for (let index = 0; ; index++) {
      const thread = this.#inferior.threadAt(index);
      if (thread === 0) break;
      const slot = this.#stops.slotOf(thread);
      if (!slot) continue;
      slot.state = SlotState.Resuming;
      this.#inferior.threads.setAction(thread, "continue", 0);
    }
    this.#startResuming();
    this.#updateExecution();
  }

  /** Sums up the threads' states for all-stop mode. */
  #updateExecution(): void {
    // A process that was detached lists no threads, though it may run.
    if (this.#inferior.isGone) return;
    if (!this.#stops.hasThread(false)) this.#inferior.setExecution(Execution.Stopped);
    else if (this.#stops.hasThread(true)) this.#inferior.setExecution(Execution.PartlyRunning);
    else this.#inferior.setExecution(Execution.Running);
  }

  #startResuming(): Outcome {
    if (!this.#stops.oldest(SlotState.Resuming)) return;
    const failure = failureIn(this.#inferior.threads.resume());
    this.#stops.changeAll(SlotState.Resuming, failure ? SlotState.Stopped : SlotState.Free);
    return failure;
  }

  #putNext(): void {
    const slot = this.#stops.peek();
    this.#delivery = slot ? Delivery.ByFetching : Delivery.ByNotification;
    if (!slot) return;
    slot.state = SlotState.Sent;
    this.#runner.stopWriter.put(slot);
  }
}

/** `set non-stop on`: some threads run while others are stopped, and memory can be read meanwhile. */
export function nonStop(target: NonStopTarget, options: NonStopOptions = {}): Extension {
  return extension((session) => {
    const runner = runnerOf(session);
    const mode = new NonStop(runner, target, options.capacity ?? 32);
    runner.actions.offerStop();
    runner.outbox.addSender(() => mode.notify());
    session.advertise("QNonStop+");
    // These features mark gdb 12 and 13, which fail an assertion if they learn of two stopped
    // threads while they connect.
    session.onQSupported((request) => {
      mode.limitFirstStatus(
        request.offers("memory-tagging+") && !request.offers("QThreadOptions+"),
      );
    });

    session.on("QNonStop:", (request) => {
      const on = request.takeFlag();
      if (request.failed()) return MALFORMED;
      if (runner.allStop.isAwaitingStop) return REFUSED;
      if (!on) return runner.mode.leave?.();
      if (runner.isAllStop) return mode.enter();
    });
    session.on("vStopped", () => (runner.isAllStop ? undefined : mode.nextStop()));
    session.on("vCtrlC", () => runner.mode.interrupt());
  });
}

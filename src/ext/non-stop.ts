import { Char } from "../bytes/char.js";
import { advertise, extension, type Extension } from "../stub/extension.js";
import {
  failureIn,
  MALFORMED,
  NO_REPLY,
  REFUSED,
  TABLE_FULL,
  type Outcome,
} from "../stub/failure.js";
import { offers, takeFlag } from "../stub/request.js";
import type { ResumeActions } from "../stub/run/resume-actions.js";
import { resumeActionsOf } from "../stub/run/run-commands.js";
import { runnerOf, type RunMode, type Runner } from "../stub/run/runner.js";
import { endsProcess, Stop, StopKind } from "../stub/run/stop.js";
import { Signal } from "../stub/signal.js";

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

const enum State {
  Free,
  /** The debugger has not been told. */
  Queued,
  /** It has been told, and has not confirmed. */
  Sent,
  Stopped,
  Resuming,
}

class Slot extends Stop {
  state = State.Free;
  order = 0;
}

/** Keeps a slot for every stopped thread. A thread without one is running. */
class NonStop implements RunMode {
  readonly #runner: Runner;
  readonly #target: NonStopTarget;
  readonly #slots: readonly Slot[];
  readonly #overflow = new RangeError("More threads have stopped than nonStop's capacity allows");
  readonly #putAwaited = (): void => this.#runner.putStop(this.#awaited);
  #awaited: Slot;
  #awaiting = false;
  /** Whether the debugger is fetching stops, so that no notification is needed. */
  #fetching = false;
  #delivered = 0;
  /**
   * gdb 12 and 13 fail an assertion if they learn of two stopped threads while they connect, so
   * those get one, and the others by notification.
   */
  takesOneAtFirst = false;
  #endsList = false;

  constructor(runner: Runner, target: NonStopTarget, capacity: number) {
    this.#runner = runner;
    this.#target = target;
    // One more, for the stop that has no thread.
    this.#slots = Array.from({ length: capacity + 1 }, () => new Slot());
    this.#awaited = this.#slots[0];
  }

  enter(): Outcome {
    const runner = this.#runner;
    // Here a thread with no stop counts as running, so what the last client left half going must end.
    if (runner.allStop.partly) runner.allStop.stopAll();
    const { last, running, partly } = runner.allStop;
    if (running && partly) return REFUSED;
    for (let index = 0; runner.threadAt(index) !== 0; index++) {
      if (index === this.#slots.length - 1) return TABLE_FULL;
    }
    for (let index = 0; index < this.#slots.length; index++) this.#slots[index].state = State.Free;
    this.#fetching = this.#awaiting = this.#endsList = false;
    runner.mode = this;
    for (let index = 0, thread; !running && (thread = runner.threadAt(index)) !== 0; index++) {
      this.hold(thread, last.kind === StopKind.Signal && last.thread === thread ? last.code : 0);
    }
    this.#target.setNonStop(true);
  }

  leave(): void {
    const runner = this.#runner;
    this.#noteActivity();
    const { running } = runner.allStop;
    runner.mode = runner.allStop;
    const thread = runner.currentThread();
    if (!running && thread !== 0) runner.reportStop(Signal.TRAP, thread);
    this.#target.setNonStop(false);
  }

  record(thread: number): Stop {
    this.#dropDeadThreads();
    const slot = this.#slotOf(thread) ?? this.#oldest(State.Free);
    if (!slot) throw this.#overflow;
    return slot;
  }

  deliver(stop: Stop): void {
    const slot = stop as Slot;
    slot.order = this.#delivered++;
    slot.state = State.Queued;
    if (endsProcess(stop)) this.#runner.allStop.running = false;
    if (!this.#awaiting) return this.#runner.outbox.wake();
    this.#awaiting = false;
    this.#awaited = slot;
    slot.state = slot.kind === StopKind.Signal ? State.Stopped : State.Sent;
    this.#runner.outbox.finish(this.#putAwaited);
  }

  hold(thread: number, signal: number = Signal.NONE): void {
    (this.#runner.newStop(StopKind.Signal, signal, thread) as Slot).state = State.Stopped;
  }

  resume(actions: ResumeActions): Outcome {
    const runner = this.#runner;
    runner.session.link.acknowledge();
    for (let index = 0, thread; (thread = runner.threadAt(index)) !== 0; index++) {
      const slot = this.#slotOf(thread);
      const action = actions.lookUp(thread);
      if (actions.halt && !slot) this.#target.stopThread(thread);
      // A stop that the debugger has not confirmed would be lost if its thread ran on.
      if (action === "stay" || slot?.state !== State.Stopped) continue;
      slot.state = State.Resuming;
      actions.apply(thread);
    }
    return this.#startMarked();
  }

  awaitStop(start: () => Outcome): Outcome {
    const outbox = this.#runner.outbox;
    outbox.defer(false);
    this.#awaiting = true;
    const failure = failureIn(start());
    if (!failure) return NO_REPLY;
    this.#awaiting = false;
    outbox.cancel();
    return failure;
  }

  status(): Outcome {
    this.#confirm();
    this.#change(State.Stopped, State.Queued);
    this.#putNext();
    this.#endsList = this.takesOneAtFirst && this.#fetching;
    this.takesOneAtFirst = false;
  }

  /** Answers `vStopped`. */
  nextStop(): void {
    this.#confirm();
    if (!this.#endsList) return this.#putNext();
    this.#endsList = this.#fetching = false;
    this.#runner.outbox.wake();
  }

  /** Sends a notification, if one is due. */
  notify(): boolean {
    const { session, outbox, mode } = this.#runner;
    if (mode !== this || this.#fetching || outbox.finishing) return false;
    this.#dropDeadThreads();
    // Until something takes its place, the last reply must stay whole: it may be asked for again.
    if (!this.#oldest(State.Queued)) return false;
    session.reply.clear().text("Stop:");
    this.#putNext();
    session.link.send(Char.Percent, true);
    return true;
  }

  interrupt(): void {
    if (this.#hasThread(false)) this.#runner.target.interrupt();
  }

  stopAll(): void {
    const runner = this.#runner;
    if (runner.ended) return;
    runner.allStop.running = false;
    for (let index = 0, thread; (thread = runner.threadAt(index)) !== 0; index++) {
      if (!this.#slotOf(thread)) this.#target.stopThread(thread);
    }
  }

  resumeDetached(): void {
    const runner = this.#runner;
    for (let index = 0, thread; (thread = runner.threadAt(index)) !== 0; index++) {
      const slot = this.#slotOf(thread);
      if (!slot) continue;
      slot.state = State.Resuming;
      runner.threads.setAction(thread, "continue", 0);
    }
    this.#startMarked();
    this.#noteActivity();
  }

  /** Tells all-stop mode what runs. A process that was let go may run on, and list no threads. */
  #noteActivity(): void {
    const { allStop, ended } = this.#runner;
    if (ended) return;
    allStop.running = this.#hasThread(false);
    allStop.partly = allStop.running && this.#hasThread(true);
  }

  #startMarked(): Outcome {
    if (!this.#oldest(State.Resuming)) return;
    const failure = failureIn(this.#runner.threads.resume());
    this.#change(State.Resuming, failure ? State.Stopped : State.Free);
    return failure;
  }

  #putNext(): void {
    this.#dropDeadThreads();
    const slot = this.#oldest(State.Queued);
    this.#fetching = slot !== undefined;
    if (!slot) return;
    slot.state = State.Sent;
    this.#runner.putStop(slot);
  }

  #confirm(): void {
    for (let slot; (slot = this.#oldest(State.Sent));) {
      slot.state = slot.kind === StopKind.Signal ? State.Stopped : State.Free;
    }
  }

  #change(from: State, to: State): void {
    for (let slot; (slot = this.#oldest(from));) slot.state = to;
  }

  #oldest(state: State): Slot | undefined {
    let oldest: Slot | undefined;
    for (let index = 0; index < this.#slots.length; index++) {
      const slot = this.#slots[index];
      if (slot.state === state && !(oldest && oldest.order <= slot.order)) oldest = slot;
    }
    return oldest;
  }

  #slotOf(thread: number): Slot | undefined {
    for (let index = 0; index < this.#slots.length; index++) {
      const slot = this.#slots[index];
      if (slot.state !== State.Free && slot.kind === StopKind.Signal && slot.thread === thread)
        return slot;
    }
  }

  #dropDeadThreads(): void {
    for (let index = 0; index < this.#slots.length; index++) {
      const slot = this.#slots[index];
      if (slot.state === State.Free || slot.kind !== StopKind.Signal) continue;
      if (!this.#runner.isAlive(slot.thread)) slot.state = State.Free;
    }
  }

  #hasThread(halted: boolean): boolean {
    for (let index = 0, thread; (thread = this.#runner.threadAt(index)) !== 0; index++) {
      if ((this.#slotOf(thread) !== undefined) === halted) return true;
    }
    return false;
  }
}

/** `set non-stop on`: some threads run while others are stopped, and memory can be read meanwhile. */
export function nonStop(target: NonStopTarget, options: NonStopOptions = {}): Extension {
  return extension((session) => {
    const runner = runnerOf(session);
    const mode = new NonStop(runner, target, options.capacity ?? 32);
    const leave = (): void => (runner.mode === mode ? mode.leave() : undefined);
    resumeActionsOf(session).offersHalt = true;
    runner.outbox.senders.push(() => mode.notify());
    // First, while it is still known whether the process has ended.
    session.disconnectHandlers.unshift(leave);
    advertise(session, "QNonStop+");
    session.qSupportedHandlers.push((request) => {
      mode.takesOneAtFirst =
        offers(request, "memory-tagging+") && !offers(request, "QThreadOptions+");
    });

    session.on("QNonStop:", (request) => {
      const on = takeFlag(request);
      if (request.failed()) return MALFORMED;
      if (runner.allStop.owed) return REFUSED;
      if (!on) return leave();
      if (runner.mode !== mode) return mode.enter();
    });
    session.on("vStopped", () => (runner.mode === mode ? mode.nextStop() : undefined));
    session.on("vCtrlC", () => runner.mode.interrupt());
  });
}

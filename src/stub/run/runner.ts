import type { InterruptListener } from "../../wire/link.js";
import type { Outcome } from "../failure.js";
import { Outbox } from "../outbox.js";
import type { Session } from "../session.js";
import { Signal } from "../signal.js";
import { AllStop } from "./all-stop.js";
import { Execution, type Inferior } from "./inferior.js";
import { ResumeActions } from "./resume-actions.js";
import type { RunMode } from "./run-mode.js";
import { createStopWriter, type StopWriter } from "./stop-reply.js";
import { StopKind, type Stop } from "./stop.js";
import { ALL, ThreadIds } from "./thread-ids.js";

/** Joins the parts of run control, and takes a program through its life with one client. */
export class Runner implements InterruptListener {
  #mode: RunMode;
  readonly inferior: Inferior;
  readonly session: Session;
  readonly ids: ThreadIds;
  readonly outbox: Outbox;
  readonly stopWriter: StopWriter;
  readonly actions: ResumeActions;
  readonly allStop: AllStop;
  /** The stop reasons for breakpoints, empty unless both sides know them. */
  #softwareReason = "";
  #hardwareReason = "";
  #connected = false;
  #extendedMode = false;
  #launchedByClient = false;
  readonly #cleanUpHandlers: ((process: number) => void)[] = [];

  constructor(session: Session, inferior: Inferior) {
    // This comes first, while it is still known whether the program has ended.
    session.onDisconnect(() => this.#mode.leave?.());
    this.session = session;
    this.inferior = inferior;
    this.ids = new ThreadIds(session, inferior);
    this.outbox = session.sharedPart(Outbox);
    this.stopWriter = createStopWriter(session, this.ids);
    this.actions = new ResumeActions(session, this.ids, inferior.threads);
    this.allStop = new AllStop(session, inferior, this.ids, this.stopWriter);
    this.#mode = this.allStop;
    session.link.setInterruptListener(this);
    session.onQSupported(() => this.#connect());
    session.onDisconnect(() => this.#disconnect());
  }

  get mode(): RunMode {
    return this.#mode;
  }

  /** Reports a stop whose reason has no detail. */
  reportStop(signal: number, thread: number, reason: string = ""): void {
    this.#mode.deliver(this.newStop(StopKind.Signal, signal, thread, reason));
  }

  /** A record to add details to and hand to `report`. */
  newStop(kind: StopKind, code: number, thread: number, reason: string = ""): Stop {
    return this.inferior.describeStop(this.#mode.recordFor(thread), kind, code, thread, reason);
  }

  report(stop: Stop): void {
    this.#mode.deliver(stop);
  }

  reportBreakpoint(software: boolean, thread: number): void {
    this.reportStop(Signal.TRAP, thread, software ? this.#softwareReason : this.#hardwareReason);
  }

  /** Reports that a process has exited or was terminated. */
  reportEnd(kind: StopKind, code: number, process: number): void {
    this.cleanUp(process);
    this.inferior.markGone();
    this.report(this.newStop(kind, code, 0).inProcess(process));
  }

  /** The target runs, though no debugger resumed it. */
  reportStart(): void {
    const inferior = this.inferior;
    if (inferior.execution === Execution.Stopped) inferior.setExecution(Execution.Running);
    inferior.markPresent();
  }

  /** Whether the client knows `swbreak:`, or else `hwbreak:`. */
  useBreakpointReason(software: boolean, known: boolean): void {
    if (software) this.#softwareReason = known ? "swbreak:" : "";
    else this.#hardwareReason = known ? "hwbreak:" : "";
  }

  get isAllStop(): boolean {
    return this.#mode === this.allStop;
  }

  enterMode(mode: RunMode): void {
    this.#mode = mode;
  }

  onInterrupt(): void {
    this.#mode.interrupt();
  }

  onNoise(): void {
    this.allStop.dropInterrupt();
  }

  /** From now on the client stays connected after a detach. */
  enterExtendedMode(): void {
    this.#extendedMode = true;
  }

  /** Whether the program runs only for this client, which therefore kills it when it quits. */
  get isLaunched(): boolean {
    return this.#launchedByClient || !!this.inferior.target.launched;
  }

  /** The client is about to start a program, in place of the last unless there can be several. */
  beginLaunch(): void {
    if (!this.inferior.processes) this.cleanUp(ALL);
    this.#launchedByClient = true;
  }

  markAttached(): void {
    this.#launchedByClient = false;
    this.inferior.markPresent();
  }

  /** Lets a process run on without the debugger. */
  detach(process: number): Outcome {
    const inferior = this.inferior;
    this.cleanUp(process);
    inferior.target.onDetach?.();
    if (inferior.processes) return this.#afterProcessLeft(inferior.processes.detach(process));
    this.#mode.resumeDetached();
    if (this.#extendedMode) inferior.markGone();
  }

  /** Ends a process on the debugger's word. */
  kill(process: number): Outcome {
    const inferior = this.inferior;
    this.cleanUp(process);
    this.allStop.cancelWait();
    if (inferior.processes) return this.#afterProcessLeft(inferior.processes.kill(process));
    if (inferior.target.onKill) {
      inferior.setExecution(Execution.Stopped);
      inferior.target.onKill();
    } else this.#mode.stopAll();
    inferior.markGone();
  }

  /** Passes on the outcome of a kill or detach. With no thread left, no stop will ever come. */
  #afterProcessLeft(outcome: Outcome): Outcome {
    if (this.inferior.threadAt(0) === 0) this.inferior.setExecution(Execution.Stopped);
    return outcome;
  }

  /** `handler` removes what the debugger put into one process, or into `ALL`. */
  onCleanUp(handler: (process: number) => void): void {
    this.#cleanUpHandlers.push(handler);
  }

  cleanUp(process: number): void {
    const scope = this.inferior.processes ? process : ALL;
    const handlers = this.#cleanUpHandlers;
    for (let index = 0; index < handlers.length; index++) handlers[index](scope);
  }

  #connect(): void {
    if (this.#connected) return;
    this.#connected = true;
    this.inferior.target.onConnect?.();
    this.session.selectThread(this.ids.currentThread() || 1);
  }

  #disconnect(): void {
    this.cleanUp(ALL);
    this.allStop.cancelWait();
    // The next client may not know the reason's name.
    this.allStop.lastStop.clearReason();
    // Told that the program has ended, a plain `target remote` would give up.
    this.inferior.markPresent();
    this.#launchedByClient = false;
    this.#extendedMode = false;
    this.ids.selectContinueThread(ALL);
    if (this.#connected) this.inferior.target.onDisconnect?.();
    this.#connected = false;
  }
}

/** The run control of a session, for an extension that makes no sense without it. */
export function runnerOf(session: Session): Runner {
  const runner = session.findPart(Runner);
  if (!runner) throw new TypeError("One of the stub's extensions needs its `run` option");
  return runner;
}

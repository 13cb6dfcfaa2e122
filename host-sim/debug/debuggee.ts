import { passSignals } from "../../src/ext/pass-signals.js";
import { reverseExecution } from "../../src/ext/reverse-execution.js";
import { Address } from "../../src/stub/address.js";
import { Errno, Failure, NO_THREAD, type Outcome } from "../../src/stub/failure.js";
import { multiThread, type RunControl } from "../../src/stub/run/run-control.js";
import type { MultiThreadTarget, ThreadAction } from "../../src/stub/run/targets.js";
import { Signal } from "../../src/stub/signal.js";
import type { Core } from "../machine/core.js";
import type { Fault } from "../machine/fault.js";
import { ADDRESS_SPACE } from "../memory/span.js";
import type { Computer } from "../platforms/computer.js";
import { type Crash, describeActiveFaults, SIGNAL_NUMBERS } from "../reports/fault-report.js";
import type { History } from "../history/history.js";
import type { Action } from "../machine/machine.js";
import { DebuggerInput } from "./debugger-input.js";
import { type DebugStop, Executor, type Supervisor } from "./executor.js";
import { DEFAULT_LAUNCH, type Launch, Launcher } from "./launcher.js";
import { LoadDetector } from "./load-detector.js";
import { BreakpointActions } from "./breakpoint-actions.js";

export interface DebuggeeOptions {
  /** True if the machine runs only for this debugger, so that quitting gdb ends the program. */
  readonly launched?: boolean;
  /** True if the program reads gdb's terminal. LLDB cannot serve that. */
  readonly readsFromGdb?: boolean;
  /** True to serve only one debugger, and to leave the machine halted after it. */
  readonly once?: boolean;
}

const PROCESS_ID = 1;
const NOT_PASSED = { signal: 0, time: -1 };

/** The machine as a process, with a thread for each core. It starts, stops, ends and starts again. */
export class Debuggee implements MultiThreadTarget, Supervisor {
  readonly run: RunControl = multiThread(this);
  readonly signals = passSignals();
  readonly reverse = reverseExecution({
    reverseStep: (thread) => this.#reverse(this.coreOf(thread), true),
    reverseContinue: () => this.#reverse(this.#lastStopped, false),
  });
  readonly history: History;
  readonly executor: Executor;
  readonly breakpointActions: BreakpointActions;
  readonly loads: LoadDetector;
  readonly input: DebuggerInput;
  readonly launched: boolean | undefined;
  nonStop = false;
  /** Tells whether the client is LLDB. */
  lldb: { readonly connected: boolean } = { connected: false };
  readonly #cores: readonly Core[];
  readonly #launcher: Launcher;
  #lastStopped: Core;
  #nextStep: Action = "step";
  #ended = false;
  #finished = false;
  /** The signal that the debugger passed on with its last resume. */
  #passed = NOT_PASSED;

  #lastCrash: { crash: Crash; pc: number; time: number } | undefined;
  readonly #options: DebuggeeOptions;
  readonly #owner: { finish(): void; fail(error: unknown): void };

  constructor(
    readonly computer: Computer,
    options: DebuggeeOptions,
    owner: { finish(): void; fail(error: unknown): void },
  ) {
    this.#options = options;
    this.#owner = owner;
    this.history = computer.history;
    this.launched = options.launched;
    this.#cores = computer.machine.cores;
    this.#lastStopped = this.#cores[0];
    this.#launcher = new Launcher(computer);
    this.executor = new Executor(computer, this);
    this.breakpointActions = new BreakpointActions(this.executor, computer.console);
    this.loads = new LoadDetector(computer);
    this.input = new DebuggerInput(computer, () => this.interrupt());
  }

  coreOf(thread: number): Core {
    return this.#cores[thread - 1];
  }

  threadAt(index: number): number {
    return index < this.#cores.length ? index + 1 : 0;
  }

  setRange(start: Address, end: Address): void {
    this.#nextStep = { start: start.low, end: end.low };
  }

  setAction(thread: number, action: ThreadAction, signal: number): void {
    if (signal !== 0) this.#passed = { signal, time: this.history.now };
    const actions = { stay: "hold", continue: "run", step: this.#nextStep } as const;
    this.#nextStep = "step";
    this.executor.setAction(this.coreOf(thread), actions[action]);
  }

  resume(): void {
    this.loads.settle();
    this.#suitClient();
    this.#skipProgramBreakpoint();
    this.breakpointActions.resumeAt(this.history.now);
    if (!this.#finished) this.executor.resume();
  }

  interrupt(): void {
    this.executor.interrupt(this.#lastStopped);
  }

  setNonStop(on: boolean): void {
    this.nonStop = on;
  }

  stopThread(thread: number): void {
    this.executor.setAction(this.coreOf(thread), "hold");
    this.run.stopped(Signal.NONE, thread);
  }

  onConnect(): void {
    if (this.#ended) this.#startAgain();
  }

  onDisconnect(): void {
    this.#leave();
    this.executor.endSearch();
    this.executor.traps.removeWithin("written", { start: 0, size: ADDRESS_SPACE });
    // Its unsent text is gone, so there is nothing more to wait for.
    this.executor.wake();
  }

  onDetach(): void {
    this.#leave();
  }

  onKill(): void {
    this.executor.halt();
    this.#ended = true;
  }

  launch(launch: Launch): Outcome {
    this.loads.settle();
    const problem = this.#prepare(launch);
    if (problem) return new Failure(Errno.ENOENT, problem);
    this.executor.halt();
    this.reset();
    this.#reportAllHalted();
  }

  attach(process: number): Outcome {
    if (process !== PROCESS_ID) return NO_THREAD;
    this.executor.halt();
    if (this.#ended) this.#startAgain();
    this.#reportAllHalted();
  }

  /** Only in non-stop mode can the debugger ask for this while a core runs. */
  haltAll(): void {
    for (const core of this.#cores) {
      if (this.executor.isRunning(core)) this.executor.interrupt(core);
    }
  }

  reset(): void {
    this.haltAll();
    this.loads.settle();
    this.history.reset();
    this.#lastCrash = undefined;
    this.#ended = false;
  }

  stopsAt(core: Core, live: boolean): boolean {
    return this.breakpointActions.stops(core, live);
  }

  /** Once one has been reported, the next resume enters its handler. */
  stopsAtFault({ signal, pc }: Fault): boolean {
    const wasReported = this.#lastCrash?.time === this.history.now && this.#lastCrash.pc === pc;
    return !wasReported && !this.signals.passes(SIGNAL_NUMBERS[signal]);
  }

  onInputNeeded(): void {
    if (this.#options.readsFromGdb) this.input.request();
  }

  fail(error: unknown): void {
    this.#owner.fail(error);
  }

  report(stop: DebugStop): void {
    const { run } = this;
    const { core } = stop;
    const thread = core.index + 1;
    const passed = this.#passed;
    this.#passed = NOT_PASSED;
    this.#lastStopped = core;
    switch (stop.reason) {
      case "step":
        return run.stopped(Signal.TRAP, thread);
      case "start":
        return this.reverse.reachedEdge("begin", thread);
      case "end":
        return this.reverse.reachedEdge("end", thread);
      case "interrupt":
        for (const line of describeActiveFaults(this.computer))
          this.breakpointActions.notify(`${line}.`);
        return run.stopped(Signal.INT, thread);
      case "breakpoint": {
        const kinds = ["software", "hardware"] as const;
        const kind = kinds.find((each) => this.executor.traps.has(each, core.pc));
        return kind ? run.hitBreakpoint(kind, thread) : run.stopped(Signal.TRAP, thread);
      }
      case "watchpoint":
        return run.hitWatchpoint(stop.hit.watchpoint.kind, new Address(stop.hit.address), thread);
      case "exit":
        this.#ended = true;
        return run.exited(this.computer.semihosting.exitCode as number);
      case "crash":
        return this.#crash(stop, passed.time === this.history.now ? passed.signal : 0);
    }
  }

  /** A fault stops the program, and ends it if its signal is passed on with the cause still there. */
  #crash(crash: Crash, passedSignal: number): void {
    const { number, cause, core } = crash;
    this.#lastCrash = { crash, pc: core.pc, time: this.history.now };
    if (!crash.isHandled && (number === passedSignal || this.signals.passes(number))) {
      this.onKill();
      return this.run.terminated(number);
    }
    this.breakpointActions.notify(`${cause[0].toUpperCase()}${cause.slice(1)}.`);
    this.run.stopped(number, core.index + 1);
  }

  /** A breakpoint instruction of the program's own has done its work once it has been reported. */
  #skipProgramBreakpoint(): void {
    if (!this.#lastCrash) return;
    const { crash, pc, time } = this.#lastCrash;
    if (crash.resumeAt === undefined || crash.core.pc !== pc || this.history.now !== time) return;
    this.history.writeRegisters(crash.core.index, { pc: crash.resumeAt });
  }

  /**
   * gdb steps over a watched access itself, in the direction that it was going. LLDB only steps
   * forwards, and so would meet the same access again. It is told that it need not.
   */
  #suitClient(): void {
    this.computer.machine.stopsAfterAccess = this.lldb.connected;
  }

  #reverse(core: Core, step: boolean): void {
    this.#suitClient();
    if (this.#lastCrash?.crash.isHandled) this.#lastCrash = undefined;
    this.executor.reverse(core, step);
  }

  #prepare(launch: Launch): string | undefined {
    const problem = this.#launcher.prepare(launch);
    // Most debuggers cannot show the text of an error.
    if (problem) console.error(`xs-gdbstub: ${problem}`);
    return problem;
  }

  /** A recording stays where it is, since the way back to its end may be long. */
  #startAgain(): void {
    this.#ended = false;
    if (this.history.isReplay) return;
    this.loads.settle();
    this.#prepare(DEFAULT_LAUNCH);
    this.reset();
  }

  #reportAllHalted(): void {
    this.#lastStopped = this.#cores[0];
    this.run.stopped(Signal.TRAP, 1);
    for (const core of this.nonStop ? this.#cores.slice(1) : []) this.stopThread(core.index + 1);
  }

  #leave(): void {
    if (!this.#options.once) return;
    this.#finished = true;
    this.#owner.finish();
  }
}

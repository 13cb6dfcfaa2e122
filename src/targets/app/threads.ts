import type { ConsoleOutput } from "../../ext/console-output.js";
import { Address } from "../../stub/address.js";
import { multiThread, type RunControl, type WatchKind } from "../../stub/run/run-control.js";
import type { MultiThreadTarget, ThreadAction } from "../../stub/run/targets.js";
import { Signal } from "../../stub/signal.js";
import { Mode, type NativeProgram, type StopListener } from "../native/program.js";
import { type AppEngine, AppMode, AppStop } from "./engine.js";

/** These are also the numbers that gdb gives them. */
export const enum Thread {
  App = 1,
  Native,
}

/** Runs the app and the native program as two threads, which stop together. */
export class AppThreads implements MultiThreadTarget, StopListener {
  readonly #engine: AppEngine;
  /** Whether the native program is listed, which it is from its `load` to its end. */
  hasProgram = false;
  /** Whether the app's next stop is news to gdb. */
  #appRuns = true;
  #appAction: ThreadAction = "stay";
  #programAction: ThreadAction = "stay";
  #programSignal = 0;
  #rangeStart = 0;
  #rangeEnd = 0;
  readonly run: RunControl = multiThread(this);
  readonly #program: NativeProgram;
  readonly #console: ConsoleOutput;
  readonly #onRestart: () => void;
  readonly #address = new Address();

  constructor(
    engine: AppEngine,
    program: NativeProgram,
    console: ConsoleOutput,
    onRestart: () => void,
  ) {
    this.#engine = engine;
    this.#program = program;
    this.#console = console;
    this.#onRestart = onRestart;
    program.stops = this;
    program.thread = Thread.Native;
  }

  threadAt(index: number): number {
    if (index === 0) return Thread.App;
    return index === 1 && this.hasProgram ? Thread.Native : 0;
  }

  setAction(thread: number, action: ThreadAction, signal: number): void {
    if (thread === Thread.App) this.#appAction = action;
    else {
      this.#programAction = action;
      this.#programSignal = signal;
    }
  }

  setRange(start: Address, end: Address, thread: number): void {
    if (thread !== Thread.App) return this.#program.setRange(start, end);
    this.#rangeStart = start.low;
    this.#rangeEnd = end.low;
  }

  resume(): void {
    this.#appRuns = this.#appAction !== "stay";
    if (this.#appRuns) {
      const step = this.#rangeEnd === 0 ? AppMode.Step : AppMode.StepRange;
      const mode = this.#appAction === "step" ? step : AppMode.Continue;
      this.#engine.resume(
        mode,
        this.#rangeStart,
        this.#rangeEnd,
        this.#console.flowing,
        !this.hasProgram,
      );
    }
    this.#rangeEnd = 0;
    if (!this.hasProgram) return;
    if (this.#programAction === "step") this.#program.step(this.#programSignal);
    else if (this.#programAction === "continue") this.#program.resume(this.#programSignal);
  }

  interrupt(): void {
    if (this.#appRuns) {
      this.#program.halt();
      this.#engine.requestStop(AppStop.Interrupt);
    } else if (this.#program.mode !== Mode.Halted) this.#program.interrupt();
    else this.run.stopped(Signal.INT, Thread.App);
  }

  /** Call this when the engine says that the app has stopped. */
  onAppStop(): void {
    if (!this.#appRuns) return;
    this.#appRuns = false;
    this.#program.halt();
    const reason = this.#engine.stopReason();
    if (reason === AppStop.Breakpoint) this.run.hitBreakpoint("software", Thread.App);
    else if (reason === AppStop.Watchpoint) {
      this.run.hitWatchpoint("write", this.#address.set(this.#engine.watchAddress()), Thread.App);
    } else if (reason === AppStop.Exception) this.run.stopped(Signal.ABRT, Thread.App);
    else if (reason === AppStop.End) {
      // As at the native program's end: after an exit, gdb could not show the app's variables.
      this.#console.write("The app has nothing left to wait for.\n");
      this.run.stopped(Signal.INT, Thread.App);
    } else this.run.stopped(reason === AppStop.Interrupt ? Signal.INT : Signal.TRAP, Thread.App);
  }

  /** Starts the app again, and stops it at its first statement if `stops`. */
  restartApp(stops: boolean): void {
    this.#onRestart();
    this.#appRuns = true;
    this.#engine.restart(stops);
  }

  reset(): void {
    this.#program.reset();
    this.restartApp(true);
  }

  onConnect(): void {
    this.#program.onConnect();
  }

  /** A board is not left dead by an IDE that ends its session with `kill`. */
  onKill(): void {
    this.#program.reset();
    this.restartApp(false);
    this.run.started();
  }

  // The rest are the native program's stops.

  stopped(signal: number): void {
    this.#stopApp();
    this.run.stopped(signal, Thread.Native);
  }

  hitBreakpoint(kind: "software" | "hardware"): void {
    this.#stopApp();
    this.run.hitBreakpoint(kind, Thread.Native);
  }

  hitWatchpoint(kind: WatchKind, address: Address): void {
    this.#stopApp();
    this.run.hitWatchpoint(kind, address, Thread.Native);
  }

  exited(code: number): void {
    this.#endProgram("The native program exited with code ", code);
  }

  terminated(signal: number): void {
    this.#endProgram("The native program was ended by signal ", signal);
  }

  /** To gdb, an exit would be the end of the app too. */
  #endProgram(text: string, code: number): void {
    this.hasProgram = false;
    this.#program.message.text(text).decimal(code).text(".");
    this.#program.printMessage();
    if (this.#appRuns) this.#engine.requestStop(AppStop.Interrupt);
    else this.run.stopped(Signal.INT, Thread.App);
  }

  #stopApp(): void {
    if (this.#appRuns) this.#engine.requestStop(AppStop.Silent);
    this.#appRuns = false;
  }
}

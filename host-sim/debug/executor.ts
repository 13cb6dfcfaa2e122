import type { Core } from "../machine/core.js";
import { type Crash, crashOf } from "../reports/fault-report.js";
import type { History } from "../history/history.js";
import { type Job, ReverseSearch } from "../history/reverse-search.js";
import type { Fault } from "../machine/fault.js";
import type { Action, StepRange } from "../machine/machine.js";
import type { InterruptedPlace, MachineStop } from "../machine/stop.js";
import type { WatchpointHit } from "../memory/watchpoints.js";
import type { Computer } from "../platforms/computer.js";
import { JobRunner } from "./job-runner.js";
import { Traps } from "./traps.js";

/** Why a core has stopped, in a debugger's terms. `start` is that of history, `end` that of a recording. */
export type DebugStop =
  | {
      readonly reason: "step" | "breakpoint" | "interrupt" | "start" | "end" | "exit";
      readonly core: Core;
    }
  | { readonly reason: "watchpoint"; readonly core: Core; readonly hit: WatchpointHit }
  | ({ readonly reason: "crash" } & Crash);

/** What an executor needs from the debugger's side. */
export interface Supervisor {
  /** Whether cores go on when another stops. */
  readonly nonStop: boolean;
  /** Whether a core stops at the trap that it has reached. Unless `live`, it has no side effect. */
  stopsAt(core: Core, live: boolean): boolean;
  /** Whether it stops at a fault that the program has a handler for. */
  stopsAtFault(fault: Fault): boolean;
  report(report: DebugStop): void;
  /** The program waits for input. */
  onInputNeeded(): void;
  fail(error: unknown): void;
}

/** A step through a range of addresses, which an interrupt has left. */
interface SuspendedStep {
  readonly core: Core;
  readonly range: StepRange;
  readonly place: InterruptedPlace;
}

/** Runs the cores, forwards or backwards, without blocking the event loop. */
export class Executor {
  readonly traps: Traps;
  readonly #actions: Action[];
  readonly #jobs: JobRunner;
  readonly #search: ReverseSearch;
  #direction: "forward" | "backward" = "forward";
  #suspended: SuspendedStep | undefined;
  readonly #computer: Computer;
  readonly #history: History;
  readonly #supervisor: Supervisor;

  constructor(computer: Computer, supervisor: Supervisor) {
    const { machine, console, history } = computer;
    this.#computer = computer;
    this.#history = history;
    this.#supervisor = supervisor;

    this.traps = new Traps(machine.breakpoints);
    this.#actions = machine.cores.map(() => "hold");
    this.#jobs = new JobRunner((error) => supervisor.fail(error));
    this.#search = new ReverseSearch(history, (core) => supervisor.stopsAt(core, false));
    console.onInput = () => this.wake();
    machine.hooks.breakpoint = (core) => this.#hasReturned(core) || supervisor.stopsAt(core, true);
    machine.hooks.fault = (fault) => supervisor.stopsAtFault(fault);
  }

  isRunning(core: Core): boolean {
    return this.#actions[core.index] !== "hold";
  }

  setAction(core: Core, action: Action): void {
    if (this.#suspended?.core === core) {
      this.traps.remove("return", this.#suspended.place.pc);
      this.#suspended = undefined;
    }
    this.#actions[core.index] = action;
  }

  /** Starts the cores on their actions, or lets the run under way take those up. */
  resume(): void {
    if (this.#jobs.busy) return this.#jobs.wake();
    this.#direction = "forward";
    this.#jobs.start(this.#runForward());
  }

  /** Goes back by one instruction of `core`, or else to the last hit. */
  reverse(core: Core, step: boolean): void {
    this.#direction = "backward";
    this.#jobs.start(this.#runBackward(core, step));
  }

  /** Stops a core, `preferred` if that runs, and reports it. */
  interrupt(preferred: Core): void {
    if (this.#jobs.busy && this.#direction === "backward") this.endSearch();
    else {
      const { cores } = this.#computer.machine;
      const core = [preferred, ...cores].find((each) => this.isRunning(each)) ?? preferred;
      this.#stopWith({ reason: "interrupt", core });
    }
  }

  /** Has a backward run, if there is one, stop soon. */
  endSearch(): void {
    this.#search.interrupted = true;
  }

  /** From a trap: after this instruction, wait for `wake`. */
  sleep(): void {
    const { machine } = this.#computer;
    for (const { index } of machine.cores) machine.setAction(index, "hold");
    this.#jobs.sleep();
  }

  wake(): void {
    this.#jobs.wake();
  }

  /** Stops every core, with no report. */
  halt(): void {
    this.#jobs.stop();
    for (const core of this.#computer.machine.cores) this.setAction(core, "hold");
  }

  *#runForward(): Job {
    const history = this.#history;
    while (this.#actions.some((action) => action !== "hold")) {
      if (history.isAtEndOfRecording) {
        const core = this.#computer.machine.cores.find((each) => this.isRunning(each)) as Core;
        this.#stopWith({ reason: "end", core });
        yield;
        continue;
      }
      const stop = history.run(this.#actions);
      if (history.now < history.end) {
        yield* this.#whileUnchanged(this.#search.seek(history.inferiorCalls.after(history.now)));
      }
      const report = this.#explain(stop);
      if (report) this.#stopWith(report);
      yield;
    }
  }

  *#runBackward(core: Core, step: boolean): Job {
    const search = this.#search;
    const stop = yield* this.#whileUnchanged(step ? search.stepBack(core.index) : search.runBack());
    this.#stopWith({ core, ...(stop ?? { reason: "interrupt" }) });
  }

  /** Gives up where it is if a client changes the machine meanwhile. */
  *#whileUnchanged<Result>(job: Job<Result>): Job<Result | undefined> {
    for (const { revision } = this.#history; revision === this.#history.revision; yield) {
      const step = job.next();
      if (step.done) return step.value;
    }
  }

  #explain(stop: MachineStop): DebugStop | undefined {
    const crash = crashOf(this.#computer, stop);
    if (crash) return { reason: "crash", ...crash };
    switch (stop.reason) {
      case "watchpoint":
        return { reason: "watchpoint", core: stop.core, hit: stop.hit };
      case "exit":
        return { reason: "exit", core: stop.core };
      case "step":
        if (stop.interrupted && this.#suspendStep(stop.core, stop.interrupted)) return undefined;
        return { reason: "step", core: stop.core };
      case "breakpoint":
        if (this.#hasReturned(stop.core)) return this.#resumeStep(this.#suspended as SuspendedStep);
        return { reason: "breakpoint", core: stop.core };
      case "asleep":
        this.#jobs.sleep();
        break;
      case "blocked":
        this.#jobs.sleep();
        this.#supervisor.onInputNeeded();
    }
    return undefined;
  }

  /** `next` and `step` run through an interrupt's handler. Only `stepi` goes into it. */
  #suspendStep(core: Core, place: InterruptedPlace): boolean {
    const range = this.#actions[core.index];
    if (typeof range === "string") return false;
    this.#suspended = { core, range, place };
    this.traps.add("return", place.pc);
    this.#actions[core.index] = "run";
    return true;
  }

  #hasReturned(core: Core): boolean {
    const step = this.#suspended;
    if (step?.core !== core) return false;
    const { pc, mode, stackPointer } = step.place;
    return core.pc === pc && core.mode === mode && core.stackPointer === stackPointer;
  }

  #resumeStep({ core, range }: SuspendedStep): DebugStop | undefined {
    this.setAction(core, range);
    return range.start <= core.pc && core.pc < range.end ? undefined : { reason: "step", core };
  }

  /** The report comes last, because the debugger's next request may be served from inside it. */
  #stopWith(report: DebugStop): void {
    this.setAction(report.core, "hold");
    const othersRun = this.#actions.some((action) => action !== "hold");
    if (!othersRun || !this.#supervisor.nonStop || report.reason === "exit") this.halt();
    this.#supervisor.report(report);
  }
}

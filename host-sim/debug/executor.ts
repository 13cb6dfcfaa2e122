import { type ClassicCore, LR } from "../cpu/classic/core.js";
import { Mode, MODE_MASK } from "../cpu/classic/psr.js";
import { type Crash, crashOf } from "../reports/fault-report.js";
import type { History } from "../history/history.js";
import { type Job, ReverseSearch } from "../history/reverse-search.js";
import type { Action } from "../machine/machine.js";
import type { MachineStop } from "../machine/stop.js";
import type { WatchpointHit } from "../memory/watchpoints.js";
import { JobRunner } from "./job-runner.js";
import { Traps } from "./traps.js";

/** Why a core has stopped, in a debugger's terms. `start` is that of history. */
export type DebugStop =
  | {
      readonly reason: "step" | "breakpoint" | "interrupt" | "start" | "exit";
      readonly core: ClassicCore;
    }
  | { readonly reason: "watchpoint"; readonly core: ClassicCore; readonly hit: WatchpointHit }
  | ({ readonly reason: "crash" } & Crash);

/** What an executor needs from the debugger's side. */
export interface Supervisor {
  /** Whether cores go on when another stops. */
  readonly nonStop: boolean;
  /** Whether a core stops at the trap that it has reached. Unless `live`, it has no side effect. */
  stopsAt(core: ClassicCore, live: boolean): boolean;
  report(event: DebugStop): void;
  /** The program waits for input. */
  onInputNeeded(): void;
  fail(error: unknown): void;
}

/** A step through a range of addresses, which an interrupt has left. */
interface SuspendedStep {
  readonly core: ClassicCore;
  readonly range: Exclude<Action, string>;
  readonly returnAddress: number;
  readonly mode: number;
}

const INTERRUPT_VECTORS: Readonly<Record<number, number>> = { [Mode.irq]: 0x18, [Mode.fiq]: 0x1c };

/** Runs the cores, forwards or backwards, without blocking the event loop. */
export class Executor {
  readonly traps: Traps;
  readonly #actions: Action[];
  readonly #jobs: JobRunner;
  readonly #search: ReverseSearch;
  #direction: "forward" | "backward" = "forward";
  #suspended: SuspendedStep | undefined;
  readonly #history: History;
  readonly #supervisor: Supervisor;

  constructor(history: History, supervisor: Supervisor) {
    this.#history = history;
    this.#supervisor = supervisor;
    const { machine, console } = history.computer;
    this.traps = new Traps(machine.breakpoints);
    this.#actions = machine.cores.map(() => "hold");
    this.#jobs = new JobRunner((error) => supervisor.fail(error));
    this.#search = new ReverseSearch(history, (core) => supervisor.stopsAt(core, false));
    console.onInput = () => this.wake();
    machine.hooks.breakpoint = (core) => this.#hasReturned(core) || supervisor.stopsAt(core, true);
  }

  isRunning(core: ClassicCore): boolean {
    return this.#actions[core.index] !== "hold";
  }

  setAction(core: ClassicCore, action: Action): void {
    if (this.#suspended?.core === core) {
      this.traps.remove("return", this.#suspended.returnAddress);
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
  reverse(core: ClassicCore, step: boolean): void {
    this.#direction = "backward";
    this.#jobs.start(this.#runBackward(core, step));
  }

  /** Stops a core, `preferred` if that runs, and reports it. */
  interrupt(preferred: ClassicCore): void {
    if (this.#jobs.busy && this.#direction === "backward") this.endSearch();
    else {
      const { cores } = this.#history.computer.machine;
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
    const { machine } = this.#history.computer;
    for (const { index } of machine.cores) machine.setAction(index, "hold");
    this.#jobs.sleep();
  }

  wake(): void {
    this.#jobs.wake();
  }

  /** Stops every core, with no report. */
  halt(): void {
    this.#jobs.stop();
    for (const core of this.#history.computer.machine.cores) this.setAction(core, "hold");
  }

  *#runForward(): Job {
    const history = this.#history;
    while (this.#actions.some((action) => action !== "hold")) {
      const stop = history.run(this.#actions);
      if (history.now < history.end) {
        yield* this.#travel(this.#search.seek(history.inferiorCalls.after(history.now)));
      }
      const event = this.#interpret(stop);
      if (event) this.#stopWith(event);
      yield;
    }
  }

  *#runBackward(core: ClassicCore, step: boolean): Job {
    const search = this.#search;
    const stop = yield* this.#travel(step ? search.stepBack(core.index) : search.runBack());
    this.#stopWith({ core, ...(stop ?? { reason: "interrupt" }) });
  }

  /** Gives up where it is if a client changes the machine meanwhile. */
  *#travel<Result>(job: Job<Result>): Job<Result | undefined> {
    for (const { revision } = this.#history; revision === this.#history.revision; yield) {
      const step = job.next();
      if (step.done) return step.value;
    }
  }

  #interpret(stop: MachineStop): DebugStop | undefined {
    const crash = crashOf(this.#history.computer, stop);
    if (crash) return { reason: "crash", ...crash };
    switch (stop.reason) {
      case "watchpoint":
        return stop;
      case "exit":
        return { reason: "exit", core: stop.core };
      case "step":
        return this.#suspendForInterrupt(stop.core) ? undefined : { ...stop, reason: "step" };
      case "breakpoint":
        if (this.#hasReturned(stop.core)) return this.#resumeStep(this.#suspended as SuspendedStep);
        return { reason: "breakpoint", core: stop.core };
      case "blocked":
        this.#jobs.sleep();
        this.#supervisor.onInputNeeded();
    }
    return undefined;
  }

  /** `next` and `step` run through an interrupt's handler. Only `stepi` goes into it. */
  #suspendForInterrupt(core: ClassicCore): boolean {
    const range = this.#actions[core.index];
    if (typeof range === "string" || core.pc !== INTERRUPT_VECTORS[core.cpsr & MODE_MASK]) {
      return false;
    }
    const returnAddress = (core.register(LR) - 4) >>> 0;
    this.#suspended = { core, range, returnAddress, mode: core.spsr & MODE_MASK };
    this.traps.add("return", returnAddress);
    this.#actions[core.index] = "run";
    return true;
  }

  #hasReturned(core: ClassicCore): boolean {
    const step = this.#suspended;
    return (
      step?.core === core && core.pc === step.returnAddress && (core.cpsr & MODE_MASK) === step.mode
    );
  }

  #resumeStep({ core, range }: SuspendedStep): DebugStop | undefined {
    this.setAction(core, range);
    return range.start <= core.pc && core.pc < range.end ? undefined : { reason: "step", core };
  }

  /** The report comes last, because the debugger's next request may be served from inside it. */
  #stopWith(event: DebugStop): void {
    this.setAction(event.core, "hold");
    const othersRun = this.#actions.some((action) => action !== "hold");
    if (!othersRun || !this.#supervisor.nonStop || event.reason === "exit") this.halt();
    this.#supervisor.report(event);
  }
}

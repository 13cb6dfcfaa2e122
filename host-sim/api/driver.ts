import { InputError } from "../../hal/node/input-error.js";
import { synchronous } from "../devices/user-devices.js";
import type { Core } from "../machine/core.js";
import { hasOnlyDefaultHandler } from "../machine/fault.js";
import type { Computer } from "../platforms/computer.js";
import {
  crashOf,
  describeCrash,
  describeLastOutput,
  describeStandstill,
  traceOverflows,
} from "../reports/fault-report.js";
import type { History } from "../history/history.js";
import type { Action } from "../machine/machine.js";
import type { MachineStop } from "../machine/stop.js";

/** The bound of one run or call. */
export interface RunOptions {
  /** Throws a `SimulationError` rather than run more instructions than this. */
  maxInstructions?: number;
}

/** The program did not get where it was meant to. The machine stays as it was at that moment. */
export class SimulationError extends Error {
  override readonly name = "SimulationError";

  /**
   * @param reason It crashed, reached the bound, exited, or waits for input that was not sent.
   * @param message The cause, a backtrace, and the last lines of the program's output.
   */
  constructor(
    readonly reason: "crash" | "limit" | "exit" | "input",
    message: string,
  ) {
    super(message);
  }
}

const DEFAULT_BOUND = 100_000_000;
const CONDITION_INTERVAL = 1000;
const CHARACTERS_PER_INSTRUCTION = 32;

/** Runs a machine to a goal without giving the event loop a turn. */
export class Driver {
  readonly #computer: Computer;
  readonly #history: History;
  readonly #bound: number;
  readonly #actions: readonly Action[];
  #lastFailure: { readonly time: number; readonly report: string } | undefined;

  constructor(computer: Computer, bound = DEFAULT_BOUND) {
    this.#computer = computer;
    this.#history = computer.history;
    this.#bound = bound;
    this.#actions = computer.machine.cores.map(() => "run");
    traceOverflows(computer);
  }

  /** Why the machine is where it is, if a run has failed there. */
  get report(): string {
    return this.#lastFailure?.time === this.#history.end ? this.#lastFailure.report : "";
  }

  runToExit(options?: RunOptions): number {
    this.#run("its end", (stop) => stop.reason === "exit", options);
    return this.#computer.semihosting.exitCode as number;
  }

  runTo(
    address: number,
    goal: string,
    counts: (core: Core) => boolean,
    options?: RunOptions,
  ): void {
    const { breakpoints, hooks } = this.#computer.machine;
    const start = this.#history.now;
    hooks.breakpoint = (core) => this.#history.now > start && counts(core);
    breakpoints.add(address);
    try {
      this.#run(goal, (stop) => stop.reason === "breakpoint", options);
    } finally {
      breakpoints.delete(address);
    }
  }

  runFor(count: number): void {
    const end = this.#history.now + count;
    const goal = `${count} more instructions`;
    this.#run(goal, () => this.#history.now === end, { maxInstructions: count });
  }

  /**
   * `charactersRead` is a running count of the output that conditions have read. One that reads
   * long and growing output is asked less often, or the time would grow with its square.
   */
  runUntil(condition: () => boolean, charactersRead: () => number, options?: RunOptions): void {
    let interval = CONDITION_INTERVAL;
    const holds = (): boolean => {
      const before = charactersRead();
      const result = synchronous("the condition", condition());
      const cost = Math.floor((charactersRead() - before) / CHARACTERS_PER_INSTRUCTION);
      interval = Math.max(CONDITION_INTERVAL, cost);
      return result;
    };
    if (!holds()) this.#run("the condition", holds, options, () => interval);
  }

  #run(
    goal: string,
    reached: (stop: MachineStop) => boolean,
    options?: RunOptions,
    nextInterval = () => Infinity,
  ): void {
    const history = this.#history;
    const computer = this.#computer;
    const bound = options?.maxInstructions ?? this.#bound;
    if (!(bound >= 0) || Math.floor(bound) !== bound) {
      throw new InputError(`cannot run ${bound} instructions; give a whole number`);
    }
    computer.machine.hooks.fault = hasOnlyDefaultHandler;
    for (const end = history.now + bound; ;) {
      const stop = this.#runUpTo(Math.min(history.now + nextInterval(), end));
      const crash = crashOf(computer, stop);
      if (crash) this.#fail("crash", describeCrash(computer, crash));
      if (reached(stop)) return;
      if (stop.reason === "exit") {
        this.#miss(goal, "exit", `exited with code ${computer.semihosting.exitCode}`);
      }
      if (stop.reason === "blocked" || stop.reason === "asleep")
        this.#miss(goal, "input", "waits for input");
      if (history.now >= end) this.#miss(goal, "limit", `ran ${bound} instructions`);
    }
  }

  /** The test must not see where slices end, which a profile or coverage would change. */
  #runUpTo(time: number): MachineStop {
    const history = this.#history;
    let stop = history.run(this.#actions, time - history.now);
    while (stop.reason === "budget" && history.now < time) {
      stop = history.run(this.#actions, time - history.now, true);
    }
    return stop;
  }

  #miss(goal: string, reason: SimulationError["reason"], what: string): never {
    const place = describeStandstill(this.#computer, ".");
    this.#fail(reason, `Before reaching ${goal}, the program ${what}, ${place}`);
  }

  #fail(reason: SimulationError["reason"], report: string): never {
    this.#lastFailure = { time: this.#history.now, report };
    const output = describeLastOutput(this.#computer.console.lastOutput);
    throw new SimulationError(reason, output ? `${report}\n${output}` : report);
  }
}

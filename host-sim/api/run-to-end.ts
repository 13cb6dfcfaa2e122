import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import { StuckHandlerWatch } from "../machine/stuck-handler.js";
import type { Computer } from "../platforms/computer.js";
import { MissingRegisterWatch } from "../platforms/mps2/missing-registers.js";
import {
  crashOf,
  describeCrash,
  describeOverflow,
  describeStandstill,
  SIGNAL_NUMBERS,
  traceOverflows,
} from "../reports/fault-report.js";

/** As `timeout` of coreutils exits. */
const LIMIT_STATUS = 124;
const SIGNAL_STATUS = 128;
/** How long the event loop, which brings input and signals, may have to wait. */
const YIELD_AFTER_MS = 5;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface Limits {
  /** In seconds of the host's time. */
  readonly timeout?: number;
  readonly maxInstructions?: number;
}

export interface Ending {
  /** For the process to exit with. */
  readonly status: number;
  /** Why, unless the program simply exited. */
  readonly report?: string;
}

/** Runs the program with no debugger. The reason of an `interruption` is the name of a signal. */
export async function runToEnd(
  computer: Computer,
  limits: Limits,
  interruption: AbortSignal,
): Promise<Ending> {
  const { timeout = Infinity, maxInstructions = Infinity } = limits;
  const { machine, history } = computer;
  const actions = machine.cores.map(() => "run" as const);
  const stuckHandlers = new StuckHandlerWatch(machine);
  const missingRegisters = new MissingRegisterWatch(computer);
  const deadline = performance.now() + timeout * 1000;
  const atLimit = (limit: string): Ending => {
    const place = describeStandstill(computer);
    return { status: LIMIT_STATUS, report: `stopped at the limit of ${limit}, ${place}` };
  };
  traceOverflows(computer);
  interruption.addEventListener("abort", () => computer.console.onInput());
  for (let yieldAt = 0; ;) {
    const sliceEnd = history.run(actions, maxInstructions - history.now, true);
    const stop = missingRegisters.check(stuckHandlers.check(sliceEnd));
    const crash = crashOf(computer, stop);
    if (crash) {
      return { status: SIGNAL_STATUS + crash.number, report: describeCrash(computer, crash) };
    }
    if (stop.reason === "exit") return atExit(computer);
    if (history.now >= maxInstructions) return atLimit(`${maxInstructions} instructions`);
    if (stop.reason === "blocked" || stop.reason === "asleep")
      await inputOrDeadline(computer, deadline);
    else if (performance.now() >= yieldAt) {
      await setImmediate();
      yieldAt = performance.now() + YIELD_AFTER_MS;
    }
    if (performance.now() >= deadline) return atLimit(`${timeout} s`);
    if (interruption.aborted) {
      const signal: NodeJS.Signals = interruption.reason;
      const report = `stopped by ${signal}, ${describeStandstill(computer)}`;
      return { status: SIGNAL_STATUS + constants.signals[signal], report };
    }
  }
}

function atExit(computer: Computer): Ending {
  const status = computer.semihosting.exitCode as number;
  if (status === 0) return { status };
  const headline = `the program exited with code ${status}`;
  // picolibc's `abort` and its fault handlers simply exit.
  const isInHandler = computer.machine.cores.some((core) => core.activeFaults.length > 0);
  if (isInHandler || status === SIGNAL_STATUS + SIGNAL_NUMBERS.SIGABRT) {
    return { status, report: `${headline}, ${describeStandstill(computer)}` };
  }
  const overflow = describeOverflow(computer);
  if (overflow.length === 0) return { status };
  return { status, report: [`${headline}, after a stack overflow`, ...overflow].join("\n") };
}

function inputOrDeadline({ console }: Computer, deadline: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.min(deadline - performance.now(), LONGEST_TIMER_MS));
    console.onInput = () => {
      clearTimeout(timer);
      resolve();
    };
  });
}

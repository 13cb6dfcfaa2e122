import { Signal } from "../../src/stub/signal.js";
import { hex } from "../../tools/formats/hex.js";
import { type Core, readGeneralRegisters } from "../machine/core.js";
import type { Fault } from "../machine/fault.js";
import type { MachineStop } from "../machine/stop.js";
import type { Computer } from "../platforms/computer.js";
import { describeVainWait } from "../platforms/mps2/missing-registers.js";
import { STACK_OVERFLOW } from "../platforms/stack-guard.js";
import { describeBacktrace } from "./backtrace/backtrace.js";

/** A stop that the program cannot get past: a fault with no handler, or `abort`. */
export interface Crash {
  readonly core: Core;
  readonly signal: Fault["signal"] | "SIGABRT";
  /** The signal's number, which is the same for gdb and for a shell. */
  readonly number: number;
  readonly cause: string;
  readonly resumeAt?: number;
  /** Whether the program has a handler, which takes it if the run goes on. */
  readonly isHandled?: boolean;
}

export const SIGNAL_NUMBERS = {
  SIGILL: Signal.ILL,
  SIGTRAP: Signal.TRAP,
  SIGABRT: Signal.ABRT,
  SIGFPE: Signal.FPE,
  SIGSEGV: Signal.SEGV,
};

export function crashOf(computer: Computer, stop: MachineStop): Crash | undefined {
  if (stop.reason === "fault") {
    const { signal, resumeAt, handler } = stop.fault;
    const cause = blameOverflow(computer, describeCause(computer, stop.fault));
    const isHandled = handler !== undefined;
    return { core: stop.core, signal, number: SIGNAL_NUMBERS[signal], cause, resumeAt, isHandled };
  }
  if (stop.reason !== "exit" || computer.semihosting.exitCode !== undefined) return undefined;
  const number = SIGNAL_NUMBERS.SIGABRT;
  return {
    core: stop.core,
    signal: "SIGABRT",
    number,
    cause: blameOverflow(computer, "the program aborted"),
  };
}

function afterOverflow({ stackGuard }: Computer): string {
  return stackGuard.overflow ? `, after a ${STACK_OVERFLOW}` : "";
}

function blameOverflow(computer: Computer, cause: string): string {
  if (cause.startsWith(STACK_OVERFLOW)) return cause;
  const { overflow } = computer.stackGuard;
  const isItsResult = overflow?.time === computer.history.now;
  return isItsResult
    ? `${STACK_OVERFLOW} ${overflow.fall}: ${cause}`
    : cause + afterOverflow(computer);
}

function describeCause({ platform, machine }: Computer, { cause, address }: Fault): string {
  if (address === undefined || machine.memory.regionAt(address)) return cause;
  const part = platform.missingPartAt(address);
  return part ? `${cause}, where ${platform.name} has its ${part}, which is not simulated` : cause;
}

/** Such as `in main+0x1c (0x00008234)`, with the core if there are several. */
export function describePlace(computer: Computer, core: Core, pc = core.pc): string {
  // What lies at 0 is not where a jump through a null pointer was meant to go.
  const symbols = computer.program?.symbols;
  const name = pc === 0 && !symbols?.isCode(pc) ? undefined : symbols?.describe(pc);
  const place = name ? `in ${name} (${hex(pc)})` : `at ${hex(pc)}`;
  return computer.machine.cores.length > 1 ? `${place} on core ${core.index}` : place;
}

/** A line for each fault whose handler has not returned, which is often why a run went wrong. */
export function describeActiveFaults(computer: Computer): string[] {
  return computer.machine.cores.flatMap((core) =>
    core.activeFaults.map((fault) => {
      const place = describePlace(computer, core, fault.pc);
      return `Still in the handler of a fault ${place}: ${describeCause(computer, fault)}`;
    }),
  );
}

/** Has the backtrace of a stack overflow taken when it happens, for the reports below. */
export function traceOverflows(computer: Computer): void {
  computer.stackGuard.traceStack = (core) => describeBacktrace(computer, core);
}

export function describeOverflow({ stackGuard: { overflow } }: Computer): string[] {
  if (!overflow) return [];
  const { fall, time, backtrace } = overflow;
  return [`The stack overflowed ${fall} at instruction ${time}.`, ...backtrace];
}

/** Empty if the program has written nothing. */
export function describeLastOutput(output: string): string {
  return output && `The program's output ended with:\n${output.replace(/^/gm, "  ")}`;
}

/** Where a run that has not crashed has got to. `ending` follows the place. */
export function describeStandstill(computer: Computer, ending = ""): string {
  const { cores, clock } = computer.machine;
  const core = computer.machine.coreAt(clock.now) ?? cores[0];
  const sleep = core.asleepSince === undefined ? "" : ", waiting for an interrupt";
  const others = cores.filter((each) => each !== core);
  const wait = describeVainWait(computer);
  return [
    describePlace(computer, core) + sleep + afterOverflow(computer) + ending,
    ...describeBacktrace(computer, core),
    ...others.flatMap((each) => [
      `Meanwhile ${describePlace(computer, each)}:`,
      ...describeBacktrace(computer, each),
    ]),
    ...(wait ? [`It ${wait}.`] : []),
    ...describeOverflow(computer),
    ...describeActiveFaults(computer),
  ].join("\n");
}

function describeRegisters(core: Core): string[] {
  const cells = Object.entries(readGeneralRegisters(core)).map(
    ([name, value]) => `${name.padStart(6)} ${hex(value)}`,
  );
  const lines: string[] = [];
  while (cells.length > 0) lines.push(cells.splice(0, 4).join(""));
  return lines;
}

/** The cause, the backtrace and the registers, on several lines. */
export function describeCrash(computer: Computer, { core, signal, cause }: Crash): string {
  return [
    `${signal} ${describePlace(computer, core)}: ${cause}`,
    ...describeBacktrace(computer, core),
    ...describeRegisters(core),
    ...(cause.startsWith(STACK_OVERFLOW) ? [] : describeOverflow(computer)),
    ...describeActiveFaults(computer),
  ].join("\n");
}

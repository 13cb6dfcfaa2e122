import { Signal } from "../../src/stub/signal.js";
import { hex } from "../../tools/formats/hex.js";
import { type Core, readGeneralRegisters } from "../machine/core.js";
import type { Fault } from "../machine/fault.js";
import type { MachineStop } from "../machine/stop.js";
import type { Computer } from "../platforms/computer.js";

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
    const cause = describeCause(computer, stop.fault);
    const isHandled = handler !== undefined;
    return { core: stop.core, signal, number: SIGNAL_NUMBERS[signal], cause, resumeAt, isHandled };
  }
  if (stop.reason !== "exit" || computer.semihosting.exitCode !== undefined) return undefined;
  const number = SIGNAL_NUMBERS.SIGABRT;
  return { core: stop.core, signal: "SIGABRT", number, cause: "the program aborted" };
}

function describeCause({ platform, machine }: Computer, { cause, address }: Fault): string {
  if (address === undefined || machine.memory.regionAt(address)) return cause;
  const part = platform.missingPartAt(address);
  return part ? `${cause}, where ${platform.name} has its ${part}, which is not simulated` : cause;
}

/** Such as `in main+0x1c (0x00008234)`, with the core if there are several. */
export function describePlace(computer: Computer, core: Core, pc = core.pc): string {
  const name = computer.program?.symbols.describe(pc);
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

/** Where a run that has not crashed has got to. `ending` follows the place. */
export function describeStandstill(computer: Computer, ending = ""): string {
  const { machine } = computer;
  const core = machine.coreAt(machine.clock.now) as Core;
  const sleep = core.asleepSince === undefined ? "" : ", waiting for an interrupt";
  const place = describePlace(computer, core) + sleep + ending;
  return [place, ...describeActiveFaults(computer)].join("\n");
}

/** The cause, the place and the registers, on several lines. */
export function describeCrash(computer: Computer, { core, signal, cause }: Crash): string {
  const registers = readGeneralRegisters(core);
  const cells = Object.entries(registers).map(
    ([name, value]) => `${name.padStart(6)} ${hex(value)}`,
  );
  const lines = [`${signal} ${describePlace(computer, core)}: ${cause}`];
  while (cells.length > 0) lines.push(cells.splice(0, 4).join(""));
  const caller = computer.program?.symbols.describe((registers.lr & ~1) >>> 0);
  if (caller) lines.push(`lr is in ${caller}`);
  return [...lines, ...describeActiveFaults(computer)].join("\n");
}

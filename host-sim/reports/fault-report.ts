import { Signal } from "../../src/stub/signal.js";
import type { Computer } from "../platforms/computer.js";
import { type ClassicCore, LR } from "../cpu/classic/core.js";
import { hex } from "../../tools/formats/hex.js";
import type { MachineStop } from "../machine/stop.js";
import { readRegister, REGISTER_NAMES } from "../cpu/classic/registers.js";

/** A stop that the program cannot get past: an exception with no handler, or `abort`. */
export interface Crash {
  readonly core: ClassicCore;
  readonly signal: "SIGILL" | "SIGABRT" | "SIGSEGV";
  /** The signal's number, which is the same for gdb and for a shell. */
  readonly number: number;
  readonly cause: string;
}

const SIGNAL_NUMBERS = { SIGILL: Signal.ILL, SIGABRT: Signal.ABRT, SIGSEGV: Signal.SEGV };

export function crashOf(computer: Computer, stop: MachineStop): Crash | undefined {
  if (stop.reason !== "fault" && stop.reason !== "exit") return undefined;
  const crash = (signal: Crash["signal"], cause: string): Crash => {
    return { core: stop.core, signal, number: SIGNAL_NUMBERS[signal], cause };
  };
  if (stop.reason !== "fault") {
    const aborted = computer.semihosting.exitCode === undefined;
    return aborted ? crash("SIGABRT", "the program aborted") : undefined;
  }
  const address = hex(stop.address);
  switch (stop.fault) {
    case "data-abort": {
      const region = computer.machine.memory.regionAt(stop.address);
      const why = region ? `a write to ${region.kind} at` : "nothing is mapped at";
      return crash("SIGSEGV", `data abort: ${why} ${address}`);
    }
    case "prefetch-abort":
      return crash("SIGSEGV", `prefetch abort: there is no code at ${address}`);
    case "undefined":
      return crash("SIGILL", `undefined instruction ${instructionAt(computer, stop.core)}`);
    case "swi":
      return crash("SIGILL", "software interrupt with no handler");
    default:
      return crash("SIGILL", `${stop.fault.toUpperCase()} with no handler`);
  }
}

function instructionAt(computer: Computer, core: ClassicCore): string {
  const bytes = Buffer.alloc(core.thumb ? 2 : 4);
  computer.machine.memory.read(core.pc, bytes);
  return hex(bytes.readUIntLE(0, bytes.length), bytes.length * 2);
}

/** Such as `in main+0x1c (0x00008234)`, with the core if there are several. */
export function describePlace(computer: Computer, core: ClassicCore): string {
  const name = computer.program?.symbols.describe(core.pc);
  const place = name ? `in ${name} (${hex(core.pc)})` : `at ${hex(core.pc)}`;
  return computer.machine.cores.length > 1 ? `${place} on core ${core.index}` : place;
}

/** The cause, the place and the registers, on several lines. */
export function describeCrash(computer: Computer, { core, signal, cause }: Crash): string {
  const cells = REGISTER_NAMES.map(
    (name, index) => `${name.padStart(6)} ${hex(readRegister(core, index))}`,
  );
  const lines = [`${signal} ${describePlace(computer, core)}: ${cause}`];
  while (cells.length > 0) lines.push(cells.splice(0, 4).join(""));
  const caller = computer.program?.symbols.describe((core.register(LR) & ~1) >>> 0);
  if (caller) lines.push(`lr is in ${caller}`);
  return lines.join("\n");
}

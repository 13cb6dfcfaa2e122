import type { WatchpointHit } from "../memory/watchpoints.js";

/** Something that the program did wrong, or that the simulator cannot do. It is plain data. */
export interface Fault {
  readonly signal: "SIGILL" | "SIGSEGV" | "SIGTRAP" | "SIGFPE";
  /** Such as `data abort: nothing is mapped at 0x90000000`. */
  readonly cause: string;
  /** The instruction that caused it. */
  readonly pc: number;
  /** The address that could not be reached. */
  readonly address?: number;
  /** Where a debugger's `continue` goes on, if the instruction only asks for a stop. */
  readonly resumeAt?: number;
  /** What takes it if the run goes on, if anything does. A `default` handler only spins. */
  readonly handler?: "default" | "own";
}

/** With no debugger, a run stops at such a fault. Nothing would come of going on. */
export const hasOnlyDefaultHandler = ({ handler }: Fault): boolean => handler === "default";

export type HaltReason =
  /** A semihosting call is `blocked` while it waits for input. */
  | { readonly reason: "breakpoint" | "blocked" | "exit" }
  | { readonly reason: "watchpoint"; readonly hit: WatchpointHit }
  | { readonly reason: "fault"; readonly fault: Fault };

/** Thrown to abandon an instruction that has changed nothing. No Error: a stack trace is slow. */
export class Halt {
  constructor(readonly why: HaltReason) {}
}

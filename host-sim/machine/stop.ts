import type { ClassicCore } from "../cpu/classic/core.js";
import type { Fault } from "../cpu/classic/exceptions.js";
import type { WatchpointHit } from "../memory/watchpoints.js";

/** Why `Machine.run` returned. */
export type MachineStop =
  | { readonly reason: "budget" }
  /** Every core is held. */
  | { readonly reason: "idle" }
  | { readonly reason: "step" | "breakpoint" | "blocked" | "exit"; readonly core: ClassicCore }
  /** The access has not happened yet. */
  | { readonly reason: "watchpoint"; readonly core: ClassicCore; readonly hit: WatchpointHit }
  /** An exception with no handler. `address` is the data's for a data abort, and else the pc. */
  | {
      readonly reason: "fault";
      readonly core: ClassicCore;
      readonly fault: Fault;
      readonly address: number;
    };

/** Thrown to abandon an instruction that has changed nothing. No Error: a stack trace is slow. */
export class Halt {
  constructor(readonly stop: MachineStop) {}
}

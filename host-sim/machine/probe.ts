import type { LiftedInstruction } from "../translator/lifted-instruction.js";
import type { Core } from "./core.js";

/** Watches code as it runs. A probe wraps the one that the machine had before it. */
export interface Probe {
  /** Stands in for `core.interpret`. */
  interpret(core: Core, maxInstructions: number): number;
  /** Sees an instruction before it is translated. False keeps it out of the translation for now. */
  prepare(instruction: LiftedInstruction): boolean;
}

export const NO_PROBE: Probe = {
  interpret: (core, maxInstructions) => core.interpret(maxInstructions),
  prepare: () => true,
};

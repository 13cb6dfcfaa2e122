import type { Core } from "./core.js";
import type { HaltReason } from "./fault.js";

/** Where a core was when it took an interrupt. */
export interface InterruptedPlace {
  readonly pc: number;
  readonly mode: number;
  /** Tells one task from another that runs the same code. */
  readonly stackPointer: number;
}

/** Why a run returned. */
export type MachineStop =
  | { readonly reason: "budget" }
  /** Every core is held. */
  | { readonly reason: "idle" }
  /** Every core that may run is asleep, and only input can wake one. */
  | { readonly reason: "asleep" }
  | { readonly reason: "step"; readonly core: Core; readonly interrupted?: InterruptedPlace }
  | (HaltReason & { readonly core: Core });

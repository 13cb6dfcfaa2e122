import type { Addressing } from "./addressing.js";
import type { LiftedInstruction } from "./lifted-instruction.js";

/** What the translator needs of a core. Addresses and keys are signed 32-bit integers. */
export interface TranslatedCore {
  /** The address of the instruction that is running, or is about to. */
  readonly address: number;
  /** Names the code at that address: bit 0 tells one instruction set from another. */
  readonly key: number;
  /** Where the last call returns to, if the callee has not yet moved that. */
  readonly returnAddress: number;
  /** How many instructions may still run. */
  readonly clock: { left: number; readonly now: number; endBurst(): void };

  /** Changes when `lift` would no longer give the same, so that all code is translated afresh. */
  readonly liftingVersion: number;

  /** The instruction at a key. Every core of a machine must give the same. */
  lift(
    key: number,
    addressing: Addressing,
    context?: number,
    isIrregular?: boolean,
  ): LiftedInstruction;
  /** Copies its state to the homes of variables.ts. False leaves it to the interpreter for now. */
  enterTranslated(homes: Int32Array): boolean;
  /** Copies its state back, and goes on at a key. */
  leaveTranslated(homes: Int32Array, key: number): void;
  /** Serves a `Request` for the instruction at a key, or declines. Its registers are not current. */
  assist(homes: Int32Array, key: number, request: number, a: number, b: number): number | undefined;
}

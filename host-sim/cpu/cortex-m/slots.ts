import { ALWAYS } from "../../translator/flags.js";
import { CORE_STATE } from "../../translator/variables.js";

/**
 * The words of state that the interpreter and translated code share. They stay in the backing store,
 * so nothing is copied when translated code is entered. That is why a machine has one Cortex-M core.
 */
export const enum Slot {
  // Word 0 is the Q flag's home.
  /** The four GE flags. */
  GreaterOrEqual = 1,
  Primask,
  Basepri,
  Faultmask,
  Control,
  Ipsr,
  /** Of MSP and PSP, the one that is not in r13. */
  OtherSp,
  /** The address that LDREX has marked. */
  Exclusive,
  Fpscr,

  // These follow from the rest, and are here for translated code to test. Each is 0 or 1.
  IsUnprivileged,
  HasPendingException,
  /** Whether a floating-point instruction would fault, or save or create a context. */
  FpuNeedsAttention,
  /** `NORMAL_RANGE` if an operation with a normal result cannot change the FPSCR, and else 0. */
  PlainFloatRange,

  S0 = 16,
}

export const SLOT_COUNT = Slot.S0 + 32;
export const NO_EXCLUSIVE = -1;

/** Its place in the backing store. */
export const homeOfSlot = (slot: number): number => CORE_STATE + 4 * slot;

/** The bits of the CONTROL register. */
export const enum Control {
  Unprivileged = 1,
  ProcessStack = 2,
  FloatContext = 4,
}

/** In handler mode, a branch to this address or above returns from the exception. */
export const FIRST_EXC_RETURN = 0xf0000000;

/** After an instruction in an IT block. */
export function advanceItState(itState: number): number {
  return itState & 7 ? (itState & 0xe0) | ((itState << 1) & 0x1f) : 0;
}

/** The opposite of "always" is not allowed, and counts as "always". */
export const conditionInItBlock = (itState: number): number => Math.min(itState >> 4, ALWAYS);

// The operations that only ARMv4T and ARMv5TE have.

import { type BlockMode, multipleTransfer } from "../shared/decoding.js";
import type * as op from "../shared/operations.js";
import { PC } from "../shared/operations.js";

/** Data processing into the pc with the S bit, which also restores the CPSR. */
export interface ExceptionReturn {
  readonly kind: "exceptionReturn";
  readonly computation: op.DataProcessing;
}

/** An LDM or STM with the S bit, or one whose effect the architecture leaves open. */
export interface IrregularMultiple {
  readonly kind: "irregularMultiple";
  readonly transfer: op.MultipleTransfer;
  /** The S bit: a return from an exception, or else a transfer of the user's registers. */
  readonly privileged: boolean;
}

export interface Swap {
  readonly kind: "swap";
  readonly rt: number;
  readonly rt2: number;
  readonly rn: number;
  readonly size: 1 | 4;
}

/** MRS. */
export interface ReadStatus {
  readonly kind: "readStatus";
  readonly rd: number;
  readonly saved: boolean;
}

/** MSR. */
export interface WriteStatus {
  readonly kind: "writeStatus";
  readonly operand: op.Operand;
  readonly saved: boolean;
  readonly writesFlags: boolean;
  readonly writesControl: boolean;
}

/** MRC and MCR for CP15. */
export interface SystemControlTransfer {
  readonly kind: "systemControl";
  readonly reads: boolean;
  readonly rt: number;
  /** As assembly has it, such as `c7,c10,4`. */
  readonly register: string;
}

export interface ClassicUndefined {
  readonly kind: "undefined";
  /** Its mnemonic, if an ARM926 would run it. */
  readonly onArm926?: string;
}

export type ClassicOperation =
  | op.SharedOperation
  | ExceptionReturn
  | IrregularMultiple
  | Swap
  | ReadStatus
  | WriteStatus
  | SystemControlTransfer
  | ClassicUndefined
  | { readonly kind: "supervisorCall" }
  | { readonly kind: "semihostingCall" }
  | { readonly kind: "breakpoint" }
  /** The second half of a Thumb BL alone, with no offset. Some compilers call through lr with it. */
  | { readonly kind: "callLinkRegister" };

export const UNDEFINED: ClassicUndefined = { kind: "undefined" };

/** Later cores have their number here. Ours do too, so that a program can tell them apart. */
export const CORE_NUMBER = "c0,c0,5";
export const WAIT_FOR_INTERRUPT = "c7,c0,4";

const EMPTY_LIST_SPAN = 0x40;

export function blockTransfer(
  loads: boolean,
  mode: BlockMode,
  rn: number,
  list: number,
  writesBack: boolean,
  privileged = false,
): ClassicOperation {
  // An empty list transfers the pc, and moves the base as a full one would.
  const transfer = list
    ? multipleTransfer(loads, mode, rn, list, writesBack)
    : multipleTransfer(loads, mode, rn, 1 << PC, writesBack, EMPTY_LIST_SPAN);
  const storesMovedBase = writesBack && list & (1 << rn) && list & ((1 << rn) - 1);
  const isOddStore = !loads && (list >> PC || storesMovedBase);
  const isRegular = list !== 0 && rn !== PC && !privileged && !isOddStore;
  return isRegular ? transfer : { kind: "irregularMultiple", transfer, privileged };
}

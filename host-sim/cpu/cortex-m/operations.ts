// The operations that only ARMv6-M and ARMv7-M have. Those of the FPU are in fpu/operations.ts.

import type { AccessSize } from "../../memory/memory.js";
import type * as op from "../shared/operations.js";
import type { FloatOperation } from "./fpu/operations.js";

/** BFI, BFC and MOVT put the low `width` bits of `source` into `rd`. */
export interface InsertBits {
  readonly kind: "insertBits";
  readonly rd: number;
  readonly source: op.Operand;
  readonly lsb: number;
  readonly width: number;
}

/** UBFX and SBFX. */
export interface ExtractBits {
  readonly kind: "extractBits";
  readonly rd: number;
  readonly rn: number;
  readonly lsb: number;
  readonly width: number;
  readonly signed: boolean;
}

/** SXTB and its kin. With an `rn` it adds that. A `dual` one works on each half of the word. */
export interface Extend {
  readonly kind: "extend";
  readonly rd: number;
  readonly rn: number;
  readonly source: op.Operand;
  readonly width: 8 | 16;
  readonly signed: boolean;
  readonly dual: boolean;
}

export interface Reverse {
  readonly kind: "reverse";
  readonly name: "rev" | "rev16" | "rbit" | "revsh";
  readonly rd: number;
  readonly rm: number;
}

export interface ThreeRegisters {
  readonly rd: number;
  readonly rn: number;
  readonly rm: number;
}

export interface Divide extends ThreeRegisters {
  readonly kind: "divide";
  readonly signed: boolean;
}

/** MLS, and USAD8 and USADA8. */
export interface Accumulation extends ThreeRegisters {
  readonly kind: "multiplySubtract" | "sumDifferences";
  readonly ra: number;
}

/** SSAT and USAT, or with `dual` SSAT16 and USAT16. */
export interface Saturate {
  readonly kind: "saturate";
  readonly rd: number;
  readonly source: op.Operand;
  readonly lowest: number;
  readonly highest: number;
  readonly dual: boolean;
}

/** PKHBT and PKHTB. `kept` are the bits that come from `rn`. */
export interface Pack {
  readonly kind: "pack";
  readonly rd: number;
  readonly rn: number;
  readonly source: op.Operand;
  readonly kept: number;
}

/** SADD16, UQSUB8, SHASX and the rest. Only those that wrap set the GE flags. */
export interface Parallel extends ThreeRegisters {
  readonly kind: "parallel";
  readonly width: 8 | 16;
  readonly signed: boolean;
  readonly overflow: "wrap" | "saturate" | "halve";
  /** A bit for each lane that subtracts. */
  readonly subtracting: number;
  /** Whether the halves of `rm` change places first. */
  readonly exchanges: boolean;
}

/** SEL. */
export interface SelectBytes extends ThreeRegisters {
  readonly kind: "selectBytes";
}

/** SMUAD, SMLSD and their kin. SMLALD and SMLSLD are `long`: they add to `rd` and, below it, `ra`. */
export interface MultiplyDual extends ThreeRegisters {
  readonly kind: "multiplyDual";
  readonly ra: number;
  readonly subtracts: boolean;
  readonly exchanges: boolean;
  readonly long: boolean;
}

/** SMMUL, SMMLA and SMMLS. */
export interface MultiplyTop extends ThreeRegisters {
  readonly kind: "multiplyTop";
  readonly ra: number;
  readonly subtracts: boolean;
  readonly rounds: boolean;
}

/** UMAAL. */
export interface MultiplyAddTwice {
  readonly kind: "multiplyAddTwice";
  readonly rdLo: number;
  readonly rdHi: number;
  readonly rn: number;
  readonly rm: number;
}

/** CBZ and CBNZ. */
export interface CompareAndBranch {
  readonly kind: "compareAndBranch";
  readonly rn: number;
  readonly offset: number;
  readonly ifZero: boolean;
}

/** TBB and TBH. */
export interface TableBranch {
  readonly kind: "tableBranch";
  readonly rn: number;
  readonly rm: number;
  readonly size: 1 | 2;
}

/** LDREX, or STREX with its status in `rd`. */
export interface Exclusive {
  readonly kind: "loadExclusive" | "storeExclusive";
  readonly rd: number;
  readonly rt: number;
  readonly rn: number;
  readonly offset: number;
  readonly size: AccessSize;
}

/** LDRT, STRT and their narrow forms. */
export interface UnprivilegedTransfer {
  readonly kind: "unprivileged";
  readonly transfer: op.SingleTransfer;
}

export interface IfThen {
  readonly kind: "ifThen";
  readonly itState: number;
}

/** The numbers by which MRS and MSR name registers. Below 8, the bits choose parts of the xPSR. */
export const enum Special {
  Ipsr = 5,
  Msp = 8,
  Psp = 9,
  Primask = 16,
  Basepri = 17,
  BasepriMax = 18,
  Faultmask = 19,
  Control = 20,
}

/** MRS. */
export interface ReadSpecial {
  readonly kind: "readSpecial";
  readonly rd: number;
  readonly register: number;
}

/** MSR. The two choices are for the APSR. */
export interface WriteSpecial {
  readonly kind: "writeSpecial";
  readonly rn: number;
  readonly register: number;
  readonly writesFlags: boolean;
  readonly writesGe: boolean;
}

/** CPSID and CPSIE. */
export interface ChangeMasks {
  readonly kind: "changeMasks";
  readonly disables: boolean;
  readonly primask: boolean;
  readonly faultmask: boolean;
}

export interface CortexUndefined {
  readonly kind: "undefined";
  /** Why a program may have it all the same. */
  readonly advice?: string;
}

export type IntegerOperation =
  | InsertBits
  | ExtractBits
  | Extend
  | Reverse
  | Divide
  | Accumulation
  | Saturate
  | Pack
  | Parallel
  | SelectBytes
  | MultiplyDual
  | MultiplyTop
  | MultiplyAddTwice;

export type SystemOperation =
  | CompareAndBranch
  | TableBranch
  | Exclusive
  | UnprivilegedTransfer
  | IfThen
  | ReadSpecial
  | WriteSpecial
  | ChangeMasks
  | CortexUndefined
  | { readonly kind: "clearExclusive" | "waitForInterrupt" | "waitForEvent" | "sendEvent" }
  | { readonly kind: "supervisorCall" | "semihostingCall" | "breakpoint" }
  /** For a coprocessor that the core lacks. */
  | { readonly kind: "coprocessor"; readonly isForFpu: boolean };

export type CortexOperation =
  op.SharedOperation | IntegerOperation | SystemOperation | FloatOperation;

export const UNDEFINED: CortexUndefined = { kind: "undefined" };
export const NOP: op.Hint = { kind: "hint", name: "nop" };

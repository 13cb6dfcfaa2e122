// Decoded instructions. A decoder makes these records, and the interpreter and the lifter work from
// them alone, so an operation means the same in every instruction set. A record does not depend on
// its instruction's address. Register fields have the names that Arm's manuals give them.

import type { AccessSize } from "../../memory/memory.js";

export const SP = 13;
export const LR = 14;
export const PC = 15;
/** In place of a register or a carry that an instruction does not have. */
export const NONE = -1;

export const LSL = 0;
export const LSR = 1;
export const ASR = 2;
export const ROR = 3;
export const RRX = 4;

export const AND = 0;
export const EOR = 1;
export const SUB = 2;
export const RSB = 3;
export const ADD = 4;
export const ADC = 5;
export const SBC = 6;
export const RSC = 7;
export const ORR = 12;
export const MOV = 13;
export const BIC = 14;
export const MVN = 15;
export const ORN = 16;

export type Operand =
  | { readonly kind: "immediate"; readonly value: number; readonly carry: number }
  | {
      readonly kind: "register";
      readonly rm: number;
      readonly shift: number;
      /** 0 to 32. */
      readonly amount: number;
    }
  | {
      readonly kind: "registerShifted";
      readonly rm: number;
      readonly shift: number;
      readonly rs: number;
    };

/** A comparison has no `rd`. A logical operation takes C from its operand, and leaves V alone. */
export interface DataProcessing {
  readonly kind: "logical" | "arithmetic";
  readonly operator: number;
  readonly rd: number;
  readonly rn: number;
  readonly operand: Operand;
  readonly setsFlags: boolean;
}

/** ADR: an offset from the pc, rounded down to a word. */
export interface PcRelativeAddress {
  readonly kind: "address";
  readonly rd: number;
  readonly offset: number;
}

export interface CountLeadingZeros {
  readonly kind: "countLeadingZeros";
  readonly rd: number;
  readonly rm: number;
}

/** QADD, QSUB, QDADD and QDSUB: `rm` plus or minus `rn`, which may be doubled first. */
export interface SaturatingAdd {
  readonly kind: "saturatingAdd";
  readonly rd: number;
  readonly rm: number;
  readonly rn: number;
  readonly subtracts: boolean;
  readonly doubles: boolean;
}

/** Which part of a register is multiplied. The halves are signed. */
export type RegisterPart = "word" | "bottom" | "top";

export interface Factors {
  readonly rn: number;
  readonly rm: number;
  readonly rnPart: RegisterPart;
  readonly rmPart: RegisterPart;
}

export interface Multiply {
  readonly kind: "multiply";
  readonly rd: number;
  readonly rn: number;
  readonly rm: number;
  readonly ra: number;
  readonly setsFlags: boolean;
}

/** SMULxy, SMLAxy, SMULWy and SMLAWy. A word times a half keeps the top 32 of its 48 bits. */
export interface MultiplyHalves extends Factors {
  readonly kind: "multiplyHalves";
  readonly rd: number;
  readonly ra: number;
}

export interface MultiplyLong extends Factors {
  readonly kind: "multiplyLong";
  readonly rdLo: number;
  readonly rdHi: number;
  readonly signed: boolean;
  readonly accumulates: boolean;
  readonly setsFlags: boolean;
}

/** How a load or a store finds its address. As a base, the pc is rounded down to a word. */
export interface AddressingMode {
  readonly rn: number;
  readonly offset: Operand;
  readonly adds: boolean;
  readonly preIndexed: boolean;
  readonly writesBack: boolean;
}

export interface SingleTransfer {
  readonly kind: "load" | "store";
  readonly rt: number;
  readonly mode: AddressingMode;
  readonly size: AccessSize;
  readonly signed: boolean;
}

/** LDRD and STRD. */
export interface DualTransfer {
  readonly kind: "dual";
  readonly loads: boolean;
  readonly rt: number;
  readonly rt2: number;
  readonly mode: AddressingMode;
}

/** LDM and STM. A loaded base wins over the write-back, and a stored one has its old value. */
export interface MultipleTransfer {
  readonly kind: "multiple";
  readonly loads: boolean;
  readonly rn: number;
  /** A bit for each register. */
  readonly list: number;
  /** How far from the base the lowest word is, and how many bytes move. */
  readonly offset: number;
  readonly length: number;
  /** What the write-back adds to the base, or 0 without one. */
  readonly baseChange: number;
}

/** B, BL and BLX, to an offset from the pc. BLX `exchanges` ARM for Thumb, or Thumb for ARM. */
export interface Branch {
  readonly kind: "branch";
  readonly offset: number;
  readonly links: boolean;
  readonly exchanges: boolean;
}

/** BX and BLX, to a register. */
export interface BranchExchange {
  readonly kind: "branchExchange";
  readonly rm: number;
  readonly links: boolean;
}

/** It has no effect that a program can see. */
export interface Hint {
  readonly kind: "hint";
  readonly name: "nop" | "pld";
}

/** What several Arm cores have in common. Each adds operations of its own. */
export type SharedOperation =
  | DataProcessing
  | PcRelativeAddress
  | CountLeadingZeros
  | SaturatingAdd
  | Multiply
  | MultiplyHalves
  | MultiplyLong
  | SingleTransfer
  | DualTransfer
  | MultipleTransfer
  | Branch
  | BranchExchange
  | Hint;

export interface Instruction<Operation> {
  /** In bytes. */
  readonly size: number;
  readonly condition: number;
  readonly operation: Operation;
}

/** A function for each kind of operation. */
export type Handlers<Subject, Operation extends { readonly kind: string }> = {
  readonly [Kind in Operation["kind"]]: (
    subject: Subject,
    operation: Operation & { readonly kind: Kind },
  ) => void;
};

/** The function for an operation. The compiler cannot see that the two belong together. */
export function handlerOf<Subject, Operation extends { readonly kind: string }>(
  handlers: Handlers<Subject, Operation>,
  operation: Operation,
): (subject: Subject, operation: Operation) => void {
  return handlers[operation.kind as Operation["kind"]];
}

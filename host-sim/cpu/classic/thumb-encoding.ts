// The fields and classes of Thumb instructions, for the interpreter and the translator alike.

import { ASR, LSL, LSR, ROR, signExtend } from "../shared/alu.js";
import * as arm from "./arm-encoding.js";
import { LR, PC, SP } from "./core.js";

export const LOAD = 1 << 11;

/** The low register whose number starts at a bit. */
export const lowAt = (opcode: number, bit: number): number => (opcode >> bit) & 7;
export const immediate5Of = (opcode: number): number => (opcode >> 6) & 31;
export const wordOffsetOf = (opcode: number): number => (opcode & 0xff) * 4;
export const highRdOf = (opcode: number): number => ((opcode >> 4) & 8) | (opcode & 7);
export const highRmOf = (opcode: number): number => (opcode >> 3) & 15;
export const conditionOf = (opcode: number): number => (opcode >> 8) & 15;
export const shortBranchOffsetOf = (opcode: number): number => signExtend(opcode, 8) * 2;
export const branchOffsetOf = (opcode: number): number => signExtend(opcode, 11) * 2;

/** The operations on two low registers that are shifts. */
export const REGISTER_SHIFTS: Partial<Record<number, number>> = { 2: LSL, 3: LSR, 4: ASR, 7: ROR };

// BL is two halfwords, each with eleven bits of the offset.
export const linkHighOffsetOf = (opcode: number): number => signExtend(opcode, 11) << 12;
export const linkLowOffsetOf = (opcode: number): number => (opcode & 0x7ff) * 2;
export const isLinkLow = (opcode: number): boolean => opcode >> 11 === 0x1f;

/** The ARM opcode, less its condition, that does the same as a PUSH, POP, LDMIA or STMIA. */
export function blockTransferOf(opcode: number): number {
  const list = opcode & 0xff;
  const transfer = (4 << 25) | arm.WRITE_BACK | (opcode & LOAD ? arm.LOAD : 0) | list;
  if (opcode >> 12 === 0xc) return transfer | arm.UP | (lowAt(opcode, 8) << 16);
  const extra = (opcode >> 8) & 1;
  return (
    transfer | (SP << 16) | (opcode & LOAD ? arm.UP | (extra << PC) : arm.PRE_INDEX | (extra << LR))
  );
}

/** By bits 15 to 8. */
const PATTERNS = [
  ["0001 1...", "addSubtract"],
  ["000. ....", "shiftImmediate"],
  ["001. ....", "immediateOperation"],
  ["0100 00..", "registerOperation"],
  ["0100 0111", "branchExchange"],
  ["0100 01..", "highOperation"],
  ["0100 1...", "loadLiteral"],
  ["0101 ....", "registerTransfer"],
  ["0110 ....", "wordTransfer"],
  ["0111 ....", "byteTransfer"],
  ["1000 ....", "halfwordTransfer"],
  ["1001 ....", "stackTransfer"],
  ["1010 ....", "addressOf"],
  ["1011 0000", "adjustStack"],
  ["1011 .10.", "blockTransfer"],
  ["1100 ....", "blockTransfer"],
  ["1101 1111", "softwareInterrupt"],
  ["1101 1110", "undefined"],
  ["1101 ....", "conditionalBranch"],
  ["1110 0...", "branch"],
  ["1111 0...", "linkHigh"],
  ["1111 1...", "linkLow"],
  [".... ....", "undefined"],
] as const;

export type ThumbClass = (typeof PATTERNS)[number][1];

/** By an opcode's high byte. */
export const THUMB_CLASSES = arm.decodeTable<ThumbClass>(8, PATTERNS);

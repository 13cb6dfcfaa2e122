// The 32-bit branches, hints and moves of special registers.

import { signExtend } from "../../shared/alu.js";
import { bits, branch, isSet } from "../../shared/decoding.js";
import { type CortexOperation, NOP } from "../operations.js";
import { RD, registerAt, RN, type EncodingRow, undefinedOpcode, withoutPc } from "./fields.js";

const HINTS: Partial<Record<number, CortexOperation>> = {
  2: { kind: "waitForEvent" },
  3: { kind: "waitForInterrupt" },
  4: { kind: "sendEvent" },
};

export const hint = (number: number): CortexOperation => HINTS[number] ?? NOP;

/** B and BL. Two bits of the offset are stored inverted when it is positive. */
function longBranch(opcode: number): CortexOperation {
  const sign = bits(opcode, 26, 26);
  const [first, second] = [13, 11].map((bit) => bits(opcode, bit, bit) ^ sign ^ 1);
  const top = (sign << 12) | (first << 11) | (second << 10) | bits(opcode, 25, 16);
  return branch(signExtend((top << 12) | (bits(opcode, 10, 0) << 1), 25), isSet(opcode, 14));
}

function conditionalBranch(opcode: number): CortexOperation {
  const [sign, first, second] = [26, 11, 13].map((bit) => bits(opcode, bit, bit));
  const top = (sign << 8) | (first << 7) | (second << 6) | bits(opcode, 21, 16);
  return branch(signExtend((top << 12) | (bits(opcode, 10, 0) << 1), 21));
}

function readSpecial(opcode: number): CortexOperation {
  return { kind: "readSpecial", rd: registerAt(opcode, RD), register: bits(opcode, 7, 0) };
}

function writeSpecial(opcode: number): CortexOperation {
  const [rn, register] = [registerAt(opcode, RN), bits(opcode, 7, 0)];
  const [writesFlags, writesGe] = [isSet(opcode, 11), isSet(opcode, 10)];
  return { kind: "writeSpecial", rn, register, writesFlags, writesGe };
}

/** All that ARMv6-M has of 32-bit instructions. */
export const ARMV6M_ROWS: readonly EncodingRow[] = [
  ["1111 0... .... .... 11.1", longBranch],
  ["1111 0011 1000 .... 1000", withoutPc([RN], writeSpecial)],
  ["1111 0011 1110 1111 1000", withoutPc([RD], readSpecial)],
  // DSB, DMB and ISB. Every access completes at once.
  ["1111 0011 1011 1111 1000 1111 010", () => NOP],
  ["1111 0011 1011 1111 1000 1111 0110", () => NOP],
];

export const CONTROL_ROWS: readonly EncodingRow[] = [
  ["1111 0011 1010 1111 1000 0000", (opcode) => hint(bits(opcode, 7, 0))],
  ["1111 0011 1011 1111 1000 1111 0010", () => ({ kind: "clearExclusive" })],
  ["1111 0.11 1... .... 10.0", undefinedOpcode],
  ["1111 0... .... .... 10.0", conditionalBranch],
  ["1111 0... .... .... 10.1", longBranch],
];

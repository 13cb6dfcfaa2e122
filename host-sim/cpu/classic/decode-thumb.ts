// The Thumb instruction set of ARMv5TE. The two halves of a BL or a BLX are one instruction here,
// so that a step never ends between them. Its opcode has the first half in its top 16 bits.

import { ALWAYS } from "../../translator/flags.js";
import { signExtend } from "../shared/alu.js";
import { decodeSharedThumb } from "../shared/decode-thumb.js";
import { bits, branch, branchExchange, isSet, patternTable } from "../shared/decoding.js";
import { type Instruction, LR, PC, SP } from "../shared/operations.js";
import { blockTransfer, type ClassicOperation, UNDEFINED } from "./operations.js";

export function startsLongInstruction(halfword: number): boolean {
  return halfword >> 11 === 0b11110;
}

/** PUSH may add lr to its list, and POP the pc. */
function listOf(opcode: number, extra: number): number {
  return bits(opcode, 7, 0) | (bits(opcode, 8, 8) << extra);
}

function multipleTransfer(opcode: number): ClassicOperation {
  return blockTransfer(isSet(opcode, 11), "ia", bits(opcode, 10, 8), bits(opcode, 7, 0), true);
}

const findDecoder = patternTable<(opcode: number) => ClassicOperation>(16, [
  ["0100 0111 .... .000", (opcode) => branchExchange(bits(opcode, 6, 3), isSet(opcode, 7))],
  ["1011 010", (opcode) => blockTransfer(false, "db", SP, listOf(opcode, LR), true)],
  ["1011 110", (opcode) => blockTransfer(true, "ia", SP, listOf(opcode, PC), true)],
  ["1011 1110", () => ({ kind: "breakpoint" })],
  ["1100", multipleTransfer],
  // HLT 0x3c and SVC 0xab.
  ["1011 1010 1011 1100", () => ({ kind: "semihostingCall" })],
  ["1101 1111 1010 1011", () => ({ kind: "semihostingCall" })],
  ["1101 1111", () => ({ kind: "supervisorCall" })],
  ["1111 1000 0000 0000", () => ({ kind: "callLinkRegister" })],
]);

/** Any other pair is a Thumb-2 instruction. */
function decodeLong(opcode: number): ClassicOperation {
  const offset = (signExtend(opcode >> 16, 11) << 12) + bits(opcode, 10, 0) * 2;
  if (bits(opcode, 15, 11) === 0b11111) return branch(offset, true);
  const isBlx = bits(opcode, 15, 11) === 0b11101 && !isSet(opcode, 0);
  return isBlx ? branch(offset, true, true) : UNDEFINED;
}

export function decodeThumb(opcode: number): Instruction<ClassicOperation> {
  if (opcode >>> 16 !== 0) return { size: 4, condition: ALWAYS, operation: decodeLong(opcode) };
  const condition = bits(opcode, 11, 8);
  if (bits(opcode, 15, 12) === 0b1101 && condition < ALWAYS) {
    return { size: 2, condition, operation: branch(signExtend(opcode, 8) * 2) };
  }
  const operation = decodeSharedThumb(opcode) ?? findDecoder(opcode)?.(opcode) ?? UNDEFINED;
  return { size: 2, condition: ALWAYS, operation };
}

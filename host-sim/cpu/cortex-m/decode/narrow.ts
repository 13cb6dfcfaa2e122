// The 16-bit instructions that the classic cores lack or decode otherwise.

import { signExtend } from "../../shared/alu.js";
import { bits, branch, branchExchange, isSet, register } from "../../shared/decoding.js";
import { LR, NONE, PC, SP } from "../../shared/operations.js";
import type { CortexOperation } from "../operations.js";
import { hint } from "./control.js";
import { extend, reverse } from "./data.js";
import { type EncodingRow, undefinedOpcode } from "./fields.js";
import { blockTransfer } from "./transfers.js";

/** PUSH may add lr to its list, and POP the pc. */
function pushOrPop(opcode: number): CortexOperation {
  const pops = isSet(opcode, 11);
  const list = bits(opcode, 7, 0) | (bits(opcode, 8, 8) << (pops ? PC : LR));
  return blockTransfer(pops, pops ? "ia" : "db", SP, list, true);
}

function multiple(opcode: number): CortexOperation {
  return blockTransfer(isSet(opcode, 11), "ia", bits(opcode, 10, 8), bits(opcode, 7, 0), true);
}

function extendLow(opcode: number): CortexOperation {
  const source = register(bits(opcode, 5, 3));
  return extend(bits(opcode, 2, 0), NONE, source, isSet(opcode, 6) ? 8 : 16, !isSet(opcode, 7));
}

function changeMasks(opcode: number): CortexOperation {
  const [disables, primask, faultmask] = [4, 1, 0].map((bit) => isSet(opcode, bit));
  return { kind: "changeMasks", disables, primask, faultmask };
}

function compareAndBranch(opcode: number): CortexOperation {
  const offset = (bits(opcode, 9, 9) << 6) | (bits(opcode, 7, 3) << 1);
  return { kind: "compareAndBranch", rn: bits(opcode, 2, 0), offset, ifZero: !isSet(opcode, 11) };
}

export const NARROW_ROWS: readonly EncodingRow[] = [
  ["0100 0111 .... .000", (opcode) => branchExchange(bits(opcode, 6, 3), isSet(opcode, 7))],
  ["1011 .10", pushOrPop],
  ["1011 0010", extendLow],
  ["1011 0110 011. 00", changeMasks],
  ["1011 1010 10", undefinedOpcode],
  ["1011 1010", (opcode) => reverse(bits(opcode, 7, 6), bits(opcode, 2, 0), bits(opcode, 5, 3))],
  ["1011 .0.1", compareAndBranch],
  ["1011 1110 1010 1011", () => ({ kind: "semihostingCall" })],
  ["1011 1110", () => ({ kind: "breakpoint" })],
  ["1011 1111 .... 0000", (opcode) => hint(bits(opcode, 7, 4))],
  ["1011 1111 1111", undefinedOpcode],
  ["1011 1111", (opcode) => ({ kind: "ifThen", itState: bits(opcode, 7, 0) })],
  ["1100", multiple],
  ["1101 1110", undefinedOpcode],
  ["1101 1111", () => ({ kind: "supervisorCall" })],
  ["1101", (opcode) => branch(signExtend(opcode, 8) * 2)],
];

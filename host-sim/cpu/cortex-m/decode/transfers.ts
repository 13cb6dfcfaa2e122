// The 32-bit loads and stores.

import type { AccessSize } from "../../../memory/memory.js";
import { addressingMode, bits, type BlockMode, immediate, isSet } from "../../shared/decoding.js";
import { multipleTransfer, register, singleTransfer } from "../../shared/decoding.js";
import { type AddressingMode, LSL, NONE, PC } from "../../shared/operations.js";
import { type CortexOperation, NOP, UNDEFINED } from "../operations.js";
import {
  RD,
  registerAt,
  RM,
  RN,
  type EncodingRow,
  RT,
  undefinedOpcode,
  withoutPc,
} from "./fields.js";

const isLoad = (opcode: number): boolean => isSet(opcode, 20);

/** A base that is loaded is not written back. */
export function blockTransfer(
  loads: boolean,
  mode: BlockMode,
  rn: number,
  list: number,
  writesBack: boolean,
): CortexOperation {
  if (list === 0 || (!loads && list >> PC)) return UNDEFINED;
  return multipleTransfer(loads, mode, rn, list, writesBack && !(loads && isSet(list, rn)));
}

function multiple(opcode: number): CortexOperation {
  const [rn, list] = [registerAt(opcode, RN), bits(opcode, 15, 0)];
  const mode = isSet(opcode, 24) ? "db" : "ia";
  return blockTransfer(isLoad(opcode), mode, rn, list, isSet(opcode, 21));
}

function exclusive(opcode: number): CortexOperation {
  const isWord = !isSet(opcode, 23);
  const rd = isLoad(opcode) ? NONE : registerAt(opcode, isWord ? RD : RM);
  if (rd === PC) return UNDEFINED;
  return {
    kind: isLoad(opcode) ? "loadExclusive" : "storeExclusive",
    rd,
    rt: registerAt(opcode, RT),
    rn: registerAt(opcode, RN),
    offset: isWord ? bits(opcode, 7, 0) * 4 : 0,
    size: isWord ? 4 : isSet(opcode, 4) ? 2 : 1,
  };
}

function tableBranch(opcode: number): CortexOperation {
  const [rn, rm] = [registerAt(opcode, RN), registerAt(opcode, RM)];
  return { kind: "tableBranch", rn, rm, size: isSet(opcode, 4) ? 2 : 1 };
}

function dual(opcode: number): CortexOperation {
  const [rn, rt, rt2] = [RN, RT, RD].map((bit) => registerAt(opcode, bit));
  const [preIndexed, adds, writesBack] = [24, 23, 21].map((bit) => isSet(opcode, bit));
  if (rn === PC && (writesBack || !isLoad(opcode))) return UNDEFINED;
  const mode = addressingMode(rn, immediate(bits(opcode, 7, 0) * 4), adds, preIndexed, writesBack);
  return { kind: "dual", loads: isLoad(opcode), rt, rt2, mode };
}

function singleModeOf(opcode: number): AddressingMode | undefined {
  const rn = registerAt(opcode, RN);
  if (rn === PC && !isLoad(opcode)) return undefined;
  if (rn === PC || isSet(opcode, 23)) {
    return addressingMode(rn, immediate(bits(opcode, 11, 0)), isSet(opcode, 23));
  }
  if (isSet(opcode, 11)) {
    const [preIndexed, adds, writesBack] = [10, 9, 8].map((bit) => isSet(opcode, bit));
    if (!preIndexed && !writesBack) return undefined;
    return addressingMode(rn, immediate(bits(opcode, 7, 0)), adds, preIndexed, writesBack);
  }
  const rm = registerAt(opcode, RM);
  if (bits(opcode, 10, 6) !== 0 || rm === PC) return undefined;
  return addressingMode(rn, register(rm, LSL, bits(opcode, 5, 4)));
}

function single(opcode: number): CortexOperation {
  const mode = singleModeOf(opcode);
  const size = 1 << bits(opcode, 22, 21);
  const [rt, signed] = [registerAt(opcode, RT), isSet(opcode, 24)];
  if (!mode || size > 4 || (signed && (size === 4 || !isLoad(opcode)))) return UNDEFINED;
  if (rt === PC && !isLoad(opcode)) return UNDEFINED;
  // PLD and PLI.
  if (rt === PC && size < 4) return mode.writesBack ? UNDEFINED : NOP;
  const transfer = singleTransfer(isLoad(opcode), rt, mode, size as AccessSize, signed);
  const isUnprivileged = mode.rn !== PC && !isSet(opcode, 23) && bits(opcode, 11, 8) === 0b1110;
  return isUnprivileged ? { kind: "unprivileged", transfer } : transfer;
}

export const TRANSFER_ROWS: readonly EncodingRow[] = [
  ["1110 1000 10", withoutPc([RN], multiple)],
  ["1110 1001 00", withoutPc([RN], multiple)],
  ["1110 1000 010", withoutPc([RN, RT], exclusive)],
  ["1110 1000 110. .... .... 1111 010", withoutPc([RN, RT], exclusive)],
  ["1110 1000 1101 .... 1111 0000 000", withoutPc([RM], tableBranch)],
  ["1110 1000 110", undefinedOpcode],
  ["1110 100. .1", withoutPc([RT, RD], dual)],
  ["1111 100", single],
];

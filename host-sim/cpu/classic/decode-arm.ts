// The ARM instruction set of ARMv5TE.

import { ALWAYS } from "../../translator/flags.js";
import { rotateRight, signExtend } from "../shared/alu.js";
import {
  addressingMode,
  bits,
  branch,
  branchExchange,
  dataProcessing,
} from "../shared/decoding.js";
import { immediate, isSet, multiply, patternTable, register } from "../shared/decoding.js";
import { shiftedByField, shiftedByRegister, singleTransfer } from "../shared/decoding.js";
import * as op from "../shared/operations.js";
import { LR, NONE, PC } from "../shared/operations.js";
import { blockTransfer, type ClassicOperation, UNDEFINED } from "./operations.js";

type Decoder = (opcode: number) => ClassicOperation;

const UNCONDITIONAL = 15;
const SEMIHOSTING_SVC = 0x123456;
/** What TST, TEQ, CMP and CMN compute, by their operator fields. */
const COMPARISONS: Partial<Record<number, number>> = {
  8: op.AND,
  9: op.EOR,
  10: op.SUB,
  11: op.ADD,
};

/** The register whose number starts at a bit. */
const registerAt = (opcode: number, bit: number): number => (opcode >> bit) & 15;
const isLoad = (opcode: number): boolean => isSet(opcode, 20);
const halfAt = (opcode: number, bit: number): op.RegisterPart =>
  isSet(opcode, bit) ? "top" : "bottom";

function shiftedRegister(opcode: number): op.Operand {
  const [rm, shift] = [registerAt(opcode, 0), bits(opcode, 6, 5)];
  if (isSet(opcode, 4)) return shiftedByRegister(rm, shift, registerAt(opcode, 8));
  return shiftedByField(rm, shift, bits(opcode, 11, 7));
}

function shifterOperand(opcode: number): op.Operand {
  if (!isSet(opcode, 25)) return shiftedRegister(opcode);
  const rotation = bits(opcode, 11, 8) * 2;
  const value = rotateRight(bits(opcode, 7, 0), rotation);
  return immediate(value, rotation ? value >>> 31 : NONE);
}

function processData(opcode: number): ClassicOperation {
  const field = bits(opcode, 24, 21);
  const comparison = COMPARISONS[field];
  const rd = registerAt(opcode, 12);
  const setsFlags = isSet(opcode, 20);
  const computation = dataProcessing(
    comparison ?? field,
    comparison === undefined ? rd : NONE,
    registerAt(opcode, 16),
    shifterOperand(opcode),
    setsFlags,
  );
  return rd === PC && setsFlags ? { kind: "exceptionReturn", computation } : computation;
}

function multiplyWords(opcode: number): ClassicOperation {
  const ra = isSet(opcode, 21) ? registerAt(opcode, 12) : NONE;
  const [rd, rn, rm] = [16, 0, 8].map((bit) => registerAt(opcode, bit));
  return multiply(rd, rn, rm, ra, isSet(opcode, 20));
}

/** SMLALxy has a bit set where UMULL and its kin have it clear. */
function multiplyLong(opcode: number): ClassicOperation {
  const ofHalves = isSet(opcode, 24);
  return {
    kind: "multiplyLong",
    rdLo: registerAt(opcode, 12),
    rdHi: registerAt(opcode, 16),
    rn: registerAt(opcode, 0),
    rm: registerAt(opcode, 8),
    rnPart: ofHalves ? halfAt(opcode, 5) : "word",
    rmPart: ofHalves ? halfAt(opcode, 6) : "word",
    signed: isSet(opcode, 22),
    accumulates: ofHalves || isSet(opcode, 21),
    setsFlags: isSet(opcode, 20),
  };
}

function multiplyHalves(
  opcode: number,
  rnPart: op.RegisterPart,
  accumulates: boolean,
): ClassicOperation {
  const [rd, rn, rm] = [16, 0, 8].map((bit) => registerAt(opcode, bit));
  if (rd === PC) return UNDEFINED;
  const ra = accumulates ? registerAt(opcode, 12) : NONE;
  return { kind: "multiplyHalves", rd, rn, rm, ra, rnPart, rmPart: halfAt(opcode, 6) };
}

function saturatingAdd(opcode: number): ClassicOperation {
  const [rd, rm, rn] = [12, 0, 16].map((bit) => registerAt(opcode, bit));
  if (rd === PC) return UNDEFINED;
  return {
    kind: "saturatingAdd",
    rd,
    rm,
    rn,
    subtracts: isSet(opcode, 21),
    doubles: isSet(opcode, 22),
  };
}

function countLeadingZeros(opcode: number): ClassicOperation {
  return { kind: "countLeadingZeros", rd: registerAt(opcode, 12), rm: registerAt(opcode, 0) };
}

function swap(opcode: number): ClassicOperation {
  const [rt, rt2, rn] = [12, 0, 16].map((bit) => registerAt(opcode, bit));
  return { kind: "swap", rt, rt2, rn, size: isSet(opcode, 22) ? 1 : 4 };
}

function modeOf(opcode: number, offset: op.Operand): op.AddressingMode {
  const preIndexed = isSet(opcode, 24);
  const writesBack = !preIndexed || isSet(opcode, 21);
  return addressingMode(registerAt(opcode, 16), offset, isSet(opcode, 23), preIndexed, writesBack);
}

function wordOrByteTransfer(opcode: number): ClassicOperation {
  const offset = isSet(opcode, 25) ? shiftedRegister(opcode) : immediate(bits(opcode, 11, 0));
  const size = isSet(opcode, 22) ? 1 : 4;
  return singleTransfer(isLoad(opcode), registerAt(opcode, 12), modeOf(opcode, offset), size);
}

/** The addressing of halfwords, signed bytes and doublewords. */
function splitModeOf(opcode: number): op.AddressingMode {
  const low = bits(opcode, 3, 0);
  const offset = isSet(opcode, 22) ? immediate((bits(opcode, 11, 8) << 4) | low) : register(low);
  return modeOf(opcode, offset);
}

function halfwordOrSignedTransfer(opcode: number): ClassicOperation {
  const rt = registerAt(opcode, 12);
  const size = isSet(opcode, 5) ? 2 : 1;
  return singleTransfer(isLoad(opcode), rt, splitModeOf(opcode), size, isSet(opcode, 6));
}

function dualTransfer(opcode: number): ClassicOperation {
  const rt = registerAt(opcode, 12);
  if (rt & 1 || rt === LR) return UNDEFINED;
  return { kind: "dual", loads: !isSet(opcode, 5), rt, rt2: rt + 1, mode: splitModeOf(opcode) };
}

function multipleTransfer(opcode: number): ClassicOperation {
  const mode = (["da", "ia", "db", "ib"] as const)[bits(opcode, 24, 23)];
  const [rn, list] = [registerAt(opcode, 16), bits(opcode, 15, 0)];
  return blockTransfer(isLoad(opcode), mode, rn, list, isSet(opcode, 21), isSet(opcode, 22));
}

function readStatus(opcode: number): ClassicOperation {
  return { kind: "readStatus", rd: registerAt(opcode, 12), saved: isSet(opcode, 22) };
}

function writeStatus(opcode: number): ClassicOperation {
  return {
    kind: "writeStatus",
    operand: shifterOperand(opcode),
    saved: isSet(opcode, 22),
    writesFlags: isSet(opcode, 19),
    writesControl: isSet(opcode, 16),
  };
}

function systemControl(opcode: number): ClassicOperation {
  const register = `c${bits(opcode, 19, 16)},c${bits(opcode, 3, 0)},${bits(opcode, 7, 5)}`;
  return { kind: "systemControl", reads: isLoad(opcode), rt: registerAt(opcode, 12), register };
}

function supervisorCall(opcode: number): ClassicOperation {
  return { kind: bits(opcode, 23, 0) === SEMIHOSTING_SVC ? "semihostingCall" : "supervisorCall" };
}

const branchOffsetOf = (opcode: number): number => signExtend(opcode, 24) * 4;

/** From bit 31. A row with no decoder is undefined. */
const findDecoder = patternTable<Decoder | undefined>(32, [
  ["1111 101", (opcode) => branch(branchOffsetOf(opcode) + bits(opcode, 24, 24) * 2, true, true)],
  ["1111 011. .... .... .... .... ...1", undefined],
  ["1111 01.1 .101 .... 1111", () => ({ kind: "hint", name: "pld" })],
  ["1111", undefined],

  [".... 0000 00.. .... .... .... 1001", multiplyWords],
  [".... 0000 1... .... .... .... 1001", multiplyLong],
  [".... 0001 0.00 .... .... .... 1001", swap],
  [".... 000. .... .... .... .... 1001", undefined],
  [".... 000. ...0 .... .... .... 11.1", dualTransfer],
  [".... 000. .... .... .... .... 1..1", halfwordOrSignedTransfer],

  [".... 0001 0.00 .... .... 0000 0000", readStatus],
  [".... 0001 0.10 .... .... 0000 0000", writeStatus],
  [
    ".... 0001 0010 .... .... .... 00.1",
    (opcode) => branchExchange(registerAt(opcode, 0), isSet(opcode, 5)),
  ],
  // BXJ, which is a BX while Jazelle is off.
  [".... 0001 0010 1111 1111 1111 0010", (opcode) => branchExchange(registerAt(opcode, 0), false)],
  [".... 0001 0110 .... .... .... 0001", countLeadingZeros],
  [".... 0001 0..0 .... .... .... 0101", saturatingAdd],
  ["1110 0001 0010 .... .... .... 0111", () => ({ kind: "breakpoint" })],
  // HLT 0xf000, which Arm's semihosting specification asks of every architecture.
  ["1110 0001 0000 1111 0000 0000 0111 0000", () => ({ kind: "semihostingCall" })],
  [
    ".... 0001 0000 .... .... .... 1..0",
    (opcode) => multiplyHalves(opcode, halfAt(opcode, 5), true),
  ],
  [
    ".... 0001 0010 .... .... .... 1..0",
    (opcode) => multiplyHalves(opcode, "word", !isSet(opcode, 5)),
  ],
  [".... 0001 0100 .... .... .... 1..0", multiplyLong],
  [
    ".... 0001 0110 .... .... .... 1..0",
    (opcode) => multiplyHalves(opcode, halfAt(opcode, 5), false),
  ],
  // Later architectures have their hints, such as WFI, where an MSR writes no field.
  [".... 0011 0010 0000 1111 0000 0000 0000", () => ({ kind: "hint", name: "nop" })],
  [".... 0011 0010 0000", undefined],
  [".... 0011 0.10", writeStatus],
  [".... 00.1 0..0", undefined],
  [".... 00", processData],

  [".... 011. .... .... .... .... ...1", undefined],
  [".... 01", wordOrByteTransfer],
  [".... 100", multipleTransfer],
  [".... 101", (opcode) => branch(branchOffsetOf(opcode), isSet(opcode, 24))],
  [".... 1110 000. .... .... 1111 ...1", systemControl],
  [".... 1111", supervisorCall],
]);

export function decodeArm(opcode: number): op.Instruction<ClassicOperation> {
  const field = opcode >>> 28;
  const operation = findDecoder(opcode)?.(opcode) ?? UNDEFINED;
  return { size: 4, condition: field === UNCONDITIONAL ? ALWAYS : field, operation };
}

// The 32-bit instructions that compute, but for the multiplies.

import { rotateRight } from "../../shared/alu.js";
import { bits, dataProcessing, immediate, isSet, register } from "../../shared/decoding.js";
import { shiftedByField, shiftedByRegister } from "../../shared/decoding.js";
import * as op from "../../shared/operations.js";
import { NONE, PC } from "../../shared/operations.js";
import { type CortexOperation, type Extend, UNDEFINED } from "../operations.js";
import { optionalAt, RD, registerAt, RM, RN, type EncodingRow, withoutPc } from "./fields.js";

/** By bits 24 to 21. */
const OPERATORS: Partial<Record<number, number>> = {
  ...{ 0: op.AND, 1: op.BIC, 2: op.ORR, 3: op.ORN, 4: op.EOR },
  ...{ 8: op.ADD, 10: op.ADC, 11: op.SBC, 13: op.SUB, 14: op.RSB },
};
/** What an operator becomes when it has no first operand. */
const MOVES: Partial<Record<number, number>> = { [op.ORR]: op.MOV, [op.ORN]: op.MVN };
const COMPARING = [op.AND, op.EOR, op.ADD, op.SUB];
/** Where a modified immediate repeats its byte. */
const BYTE_PATTERNS = [0x00000001, 0x00010001, 0x01000100, 0x01010101];

const shiftFieldOf = (opcode: number): number => (bits(opcode, 14, 12) << 2) | bits(opcode, 7, 6);

function twelveBitsOf(opcode: number): number {
  return (bits(opcode, 26, 26) << 11) | (bits(opcode, 14, 12) << 8) | bits(opcode, 7, 0);
}

const sixteenBitsOf = (opcode: number): number =>
  (bits(opcode, 19, 16) << 12) | twelveBitsOf(opcode);

function modifiedImmediate(opcode: number): op.Operand {
  const field = twelveBitsOf(opcode);
  if (field < 0x400) return immediate(Math.imul(field & 0xff, BYTE_PATTERNS[field >> 8]));
  const value = rotateRight(0x80 | (field & 0x7f), field >> 7);
  return immediate(value, value >>> 31);
}

function shiftedRegister(opcode: number): op.Operand {
  return shiftedByField(registerAt(opcode, RM), bits(opcode, 5, 4), shiftFieldOf(opcode));
}

function processData(opcode: number, operand: op.Operand): CortexOperation {
  const named = OPERATORS[bits(opcode, 24, 21)];
  const [rd, rn] = [optionalAt(opcode, RD), optionalAt(opcode, RN)];
  const operator = named !== undefined && rn === NONE ? MOVES[named] : named;
  const setsFlags = isSet(opcode, 20);
  if (operator === undefined) return UNDEFINED;
  if (rd === NONE && !(setsFlags && COMPARING.includes(operator))) return UNDEFINED;
  return dataProcessing(operator, rd, Math.max(rn, 0), operand, setsFlags);
}

/** ADDW and SUBW, which are ADR when they add to the pc. */
function addWide(opcode: number): CortexOperation {
  const [rd, rn] = [registerAt(opcode, RD), registerAt(opcode, RN)];
  const offset = isSet(opcode, 23) ? 0 - twelveBitsOf(opcode) : twelveBitsOf(opcode);
  if (rn === PC) return { kind: "address", rd, offset };
  return dataProcessing(op.ADD, rd, rn, immediate(offset), false);
}

function moveWide(opcode: number): CortexOperation {
  return dataProcessing(op.MOV, registerAt(opcode, RD), 0, immediate(sixteenBitsOf(opcode)), false);
}

function insertBits(rd: number, source: op.Operand, lsb: number, width: number): CortexOperation {
  return width > 0 ? { kind: "insertBits", rd, source, lsb, width } : UNDEFINED;
}

function moveTop(opcode: number): CortexOperation {
  return insertBits(registerAt(opcode, RD), immediate(sixteenBitsOf(opcode)), 16, 16);
}

function insertField(opcode: number): CortexOperation {
  const [rn, lsb] = [registerAt(opcode, RN), shiftFieldOf(opcode)];
  const source = rn === PC ? immediate(0) : register(rn);
  return insertBits(registerAt(opcode, RD), source, lsb, bits(opcode, 4, 0) + 1 - lsb);
}

function extractField(opcode: number): CortexOperation {
  const [rd, rn] = [registerAt(opcode, RD), registerAt(opcode, RN)];
  const [lsb, width] = [shiftFieldOf(opcode), bits(opcode, 4, 0) + 1];
  if (lsb + width > 32) return UNDEFINED;
  return { kind: "extractBits", rd, rn, lsb, width, signed: !isSet(opcode, 23) };
}

/** A right shift by 0 marks the forms that work on halves. */
function saturate(opcode: number): CortexOperation {
  const amount = shiftFieldOf(opcode);
  const dual = isSet(opcode, 21) && amount === 0;
  const source = register(registerAt(opcode, RN), isSet(opcode, 21) ? op.ASR : op.LSL, amount);
  const highest = (2 ** bits(opcode, dual ? 3 : 4, 0) - 1) | 0;
  const lowest = isSet(opcode, 23) ? 0 : ~highest;
  return { kind: "saturate", rd: registerAt(opcode, RD), source, lowest, highest, dual };
}

function pack(opcode: number): CortexOperation {
  const [rd, rn] = [registerAt(opcode, RD), registerAt(opcode, RN)];
  const kept = isSet(opcode, 5) ? ~0xffff : 0xffff;
  return { kind: "pack", rd, rn, source: shiftedRegister(opcode), kept };
}

function shiftByRegister(opcode: number): CortexOperation {
  const [rd, rn, rm] = [RD, RN, RM].map((bit) => registerAt(opcode, bit));
  const operand = shiftedByRegister(rn, bits(opcode, 22, 21), rm);
  return dataProcessing(op.MOV, rd, 0, operand, isSet(opcode, 20));
}

export function extend(
  rd: number,
  rn: number,
  source: op.Operand,
  width: Extend["width"],
  signed: boolean,
  dual = false,
): Extend {
  return { kind: "extend", rd, rn, source, width, signed, dual };
}

function extendWide(opcode: number): CortexOperation {
  const form = bits(opcode, 22, 21);
  if (form === 3) return UNDEFINED;
  const [rd, rn] = [registerAt(opcode, RD), optionalAt(opcode, RN)];
  const source = register(registerAt(opcode, RM), op.ROR, 8 * bits(opcode, 5, 4));
  return extend(rd, rn, source, form === 0 ? 16 : 8, !isSet(opcode, 20), form === 1);
}

/** The lanes that subtract, by bits 22 to 20: ADD8, ADD16, ASX, none, SUB8, SUB16 and SAX. */
const SUBTRACTING_LANES = [0b0000, 0b00, 0b01, undefined, 0b1111, 0b11, 0b10];

function parallel(opcode: number): CortexOperation {
  const subtracting = SUBTRACTING_LANES[bits(opcode, 22, 20)];
  const overflow = (["wrap", "saturate", "halve"] as const).at(bits(opcode, 5, 4));
  if (subtracting === undefined || overflow === undefined) return UNDEFINED;
  const [rd, rn, rm] = [RD, RN, RM].map((bit) => registerAt(opcode, bit));
  const width = bits(opcode, 21, 20) === 0 ? 8 : 16;
  const [signed, exchanges] = [!isSet(opcode, 6), isSet(opcode, 21)];
  return { kind: "parallel", rd, rn, rm, width, signed, overflow, subtracting, exchanges };
}

function saturatingAdd(opcode: number): CortexOperation {
  const [rd, rn, rm] = [RD, RN, RM].map((bit) => registerAt(opcode, bit));
  const [subtracts, doubles] = [isSet(opcode, 5), isSet(opcode, 4)];
  return { kind: "saturatingAdd", rd, rm, rn, subtracts, doubles };
}

export function reverse(form: number, rd: number, rm: number): CortexOperation {
  return { kind: "reverse", name: (["rev", "rev16", "rbit", "revsh"] as const)[form], rd, rm };
}

function reverseWide(opcode: number): CortexOperation {
  return reverse(bits(opcode, 5, 4), registerAt(opcode, RD), registerAt(opcode, RM));
}

function selectBytes(opcode: number): CortexOperation {
  const [rd, rn, rm] = [RD, RN, RM].map((bit) => registerAt(opcode, bit));
  return { kind: "selectBytes", rd, rn, rm };
}

function countLeadingZeros(opcode: number): CortexOperation {
  return { kind: "countLeadingZeros", rd: registerAt(opcode, RD), rm: registerAt(opcode, RM) };
}

const ALL = [RD, RN, RM];

export const DATA_ROWS: readonly EncodingRow[] = [
  ["1110 1010 1100 .... 0... .... ...0", withoutPc(ALL, pack)],
  [
    "1110 101. .... .... 0",
    withoutPc([RM], (opcode) => processData(opcode, shiftedRegister(opcode))),
  ],
  ["1111 0.0. .... .... 0", (opcode) => processData(opcode, modifiedImmediate(opcode))],
  ["1111 0.10 0000 .... 0", withoutPc([RD], addWide)],
  ["1111 0.10 1010 .... 0", withoutPc([RD], addWide)],
  ["1111 0.10 0100 .... 0", withoutPc([RD], moveWide)],
  ["1111 0.10 1100 .... 0", withoutPc([RD], moveTop)],
  ["1111 0011 .0.0 .... 0", withoutPc([RD, RN], saturate)],
  ["1111 0011 .100 .... 0", withoutPc([RD, RN], extractField)],
  ["1111 0011 0110 .... 0", withoutPc([RD], insertField)],
  ["1111 1010 0... .... 1111 .... 0000", withoutPc(ALL, shiftByRegister)],
  ["1111 1010 0... .... 1111 .... 10", withoutPc([RD, RM], extendWide)],
  ["1111 1010 1... .... 1111 .... 0", withoutPc(ALL, parallel)],
  ["1111 1010 1000 .... 1111 .... 10", withoutPc(ALL, saturatingAdd)],
  ["1111 1010 1001 .... 1111 .... 10", withoutPc(ALL, reverseWide)],
  ["1111 1010 1010 .... 1111 .... 1000", withoutPc(ALL, selectBytes)],
  ["1111 1010 1011 .... 1111 .... 1000", withoutPc(ALL, countLeadingZeros)],
];

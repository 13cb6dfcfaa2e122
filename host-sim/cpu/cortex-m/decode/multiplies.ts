// The 32-bit multiplies and divides.

import { isSet, multiply } from "../../shared/decoding.js";
import type { RegisterPart } from "../../shared/operations.js";
import { type Accumulation, type CortexOperation, UNDEFINED } from "../operations.js";
import { type Decoder, optionalAt, RA, RD, registerAt, RM, RN } from "./fields.js";
import { type EncodingRow, withoutPc } from "./fields.js";

const halfAt = (opcode: number, bit: number): RegisterPart =>
  isSet(opcode, bit) ? "top" : "bottom";

/** In a long multiply, `ra` is the low word of the result and `rd` the high one. */
function registersOf(opcode: number): Record<"rd" | "rn" | "rm" | "ra", number> {
  const [rd, rn, rm] = [RD, RN, RM].map((bit) => registerAt(opcode, bit));
  return { rd, rn, rm, ra: optionalAt(opcode, RA) };
}

function multiplyWords(opcode: number): CortexOperation {
  const { rd, rn, rm, ra } = registersOf(opcode);
  return multiply(rd, rn, rm, ra, false);
}

function accumulation(kind: Accumulation["kind"]): Decoder {
  return (opcode) => ({ kind, ...registersOf(opcode) });
}

function multiplyHalves(opcode: number): CortexOperation {
  const { rd, rn, rm, ra } = registersOf(opcode);
  const rnPart = isSet(opcode, 21) ? "word" : halfAt(opcode, 5);
  return { kind: "multiplyHalves", rd, rn, rm, ra, rnPart, rmPart: halfAt(opcode, 4) };
}

function multiplyDual(opcode: number): CortexOperation {
  const long = isSet(opcode, 23);
  const [subtracts, exchanges] = [isSet(opcode, long ? 20 : 22), isSet(opcode, 4)];
  return { kind: "multiplyDual", ...registersOf(opcode), subtracts, exchanges, long };
}

function multiplyTop(opcode: number): CortexOperation {
  const [subtracts, rounds] = [isSet(opcode, 21), isSet(opcode, 4)];
  return { kind: "multiplyTop", ...registersOf(opcode), subtracts, rounds };
}

function multiplyLong(opcode: number): CortexOperation {
  const { rd, rn, rm, ra } = registersOf(opcode);
  const ofHalves = isSet(opcode, 7);
  return {
    kind: "multiplyLong",
    rdLo: ra,
    rdHi: rd,
    rn,
    rm,
    rnPart: ofHalves ? halfAt(opcode, 5) : "word",
    rmPart: ofHalves ? halfAt(opcode, 4) : "word",
    signed: !isSet(opcode, 21),
    accumulates: isSet(opcode, 22),
    setsFlags: false,
  };
}

function multiplyAddTwice(opcode: number): CortexOperation {
  const { rd, rn, rm, ra } = registersOf(opcode);
  return { kind: "multiplyAddTwice", rdLo: ra, rdHi: rd, rn, rm };
}

function divide(opcode: number): CortexOperation {
  const { rd, rn, rm } = registersOf(opcode);
  return { kind: "divide", rd, rn, rm, signed: !isSet(opcode, 21) };
}

const short = (decode: Decoder): Decoder => withoutPc([RD, RN, RM], decode);
const accumulating = (decode: Decoder): Decoder => withoutPc([RA], short(decode));

function long(decode: Decoder): Decoder {
  return accumulating((opcode) =>
    registerAt(opcode, RA) === registerAt(opcode, RD) ? UNDEFINED : decode(opcode),
  );
}

export const MULTIPLY_ROWS: readonly EncodingRow[] = [
  ["1111 1011 0000 .... .... .... 0000", short(multiplyWords)],
  ["1111 1011 0000 .... .... .... 0001", accumulating(accumulation("multiplySubtract"))],
  ["1111 1011 0001 .... .... .... 00", short(multiplyHalves)],
  ["1111 1011 0011 .... .... .... 000", short(multiplyHalves)],
  ["1111 1011 0010 .... .... .... 000", short(multiplyDual)],
  ["1111 1011 0100 .... .... .... 000", short(multiplyDual)],
  ["1111 1011 0101 .... .... .... 000", short(multiplyTop)],
  ["1111 1011 0110 .... .... .... 000", accumulating(multiplyTop)],
  ["1111 1011 0111 .... .... .... 0000", short(accumulation("sumDifferences"))],
  ["1111 1011 1..0 .... .... .... 0000", long(multiplyLong)],
  ["1111 1011 10.1 .... 1111 .... 1111", short(divide)],
  ["1111 1011 1100 .... .... .... 10", long(multiplyLong)],
  ["1111 1011 110. .... .... .... 110", long(multiplyDual)],
  ["1111 1011 1110 .... .... .... 0110", long(multiplyAddTwice)],
];

// FPv4-SP, the FPU of the Cortex-M4.

import { bits, isSet, patternTable } from "../../shared/decoding.js";
import { NONE, PC } from "../../shared/operations.js";
import { registerAt, RN, RT } from "../decode/fields.js";
import { SIGN } from "./format.js";
import type { FloatConversion, FloatOperation, FloatOperator } from "./operations.js";

type Decoder = (opcode: number) => FloatOperation;

const WORD_COUNT = 32;
const UNDEFINED: FloatOperation = { kind: "floatUndefined" };

// A register's number is split into four bits and one. That one is the lowest for a single, and the
// highest for a double. Both give the number of the register's first word.
function wordAt(opcode: number, field: number, extraBit: number, isDouble = false): number {
  const [four, one] = [registerAt(opcode, field), bits(opcode, extraBit, extraBit)];
  return isDouble ? (one << 5) | (four << 1) : (four << 1) | one;
}

const sdOf = (opcode: number): number => wordAt(opcode, 12, 22);
const snOf = (opcode: number): number => wordAt(opcode, 16, 7);
const smOf = (opcode: number): number => wordAt(opcode, 0, 5);
const isDouble = (opcode: number): boolean => isSet(opcode, 8);

function arithmetic(operator: FloatOperator, negatesAddend = false): Decoder {
  return (opcode) => ({
    kind: "floatArithmetic",
    operator,
    sd: sdOf(opcode),
    sn: snOf(opcode),
    sm: smOf(opcode),
    negatesProduct: isSet(opcode, 6),
    negatesAddend,
  });
}

function move(opcode: number, kept: number, flipped: number): FloatOperation {
  return { kind: "floatMove", sd: sdOf(opcode), sm: smOf(opcode), kept, flipped };
}

/** Eight bits give a sign, an exponent from -3 to 4, and the top four bits of a fraction. */
function moveImmediate(opcode: number): FloatOperation {
  const field = (bits(opcode, 19, 16) << 4) | bits(opcode, 3, 0);
  const exponentTop = isSet(field, 6) ? 0x3e000000 : 0x40000000;
  return move(opcode, 0, (isSet(field, 7) ? SIGN : 0) | exponentTop | (bits(field, 5, 0) << 19));
}

function compare(opcode: number): FloatOperation {
  const sm = isSet(opcode, 16) ? NONE : smOf(opcode);
  return { kind: "floatCompare", sd: sdOf(opcode), sm, signals: isSet(opcode, 7) };
}

function integerConversion(opcode: number): FloatConversion {
  const toInteger = isSet(opcode, 18);
  return {
    kind: toInteger ? "floatToFixed" : "fixedToFloat",
    sd: sdOf(opcode),
    sm: smOf(opcode),
    signed: isSet(opcode, toInteger ? 16 : 7),
    width: 32,
    fractionBits: 0,
    usesRoundingMode: !toInteger || !isSet(opcode, 7),
  };
}

function fixedConversion(opcode: number): FloatOperation {
  const width = isSet(opcode, 7) ? 32 : 16;
  const fractionBits = width - smOf(opcode);
  if (fractionBits < 0) return UNDEFINED;
  return {
    kind: isSet(opcode, 18) ? "floatToFixed" : "fixedToFloat",
    sd: sdOf(opcode),
    sm: sdOf(opcode),
    signed: !isSet(opcode, 16),
    width,
    fractionBits,
    usesRoundingMode: false,
  };
}

function halfConversion(opcode: number): FloatOperation {
  const [toHalf, shift] = [isSet(opcode, 16), isSet(opcode, 7) ? 16 : 0];
  return { kind: "halfConversion", sd: sdOf(opcode), sm: smOf(opcode), toHalf, shift };
}

function copy(opcode: number, first: number, fields: readonly number[]): FloatOperation {
  const registers = fields.map((bit) => registerAt(opcode, bit));
  if (registers.includes(PC) || first + registers.length > WORD_COUNT) return UNDEFINED;
  return { kind: "floatCopy", toCore: isSet(opcode, 20), registers, first };
}

function copyHalfOfDouble(opcode: number): FloatOperation {
  return copy(opcode, wordAt(opcode, 16, 7, true) + bits(opcode, 21, 21), [RT]);
}

function copyTwo(opcode: number): FloatOperation {
  return copy(opcode, wordAt(opcode, 0, 5, isDouble(opcode)), [RT, RN]);
}

function status(opcode: number): FloatOperation {
  const [reads, rt] = [isSet(opcode, 20), registerAt(opcode, RT)];
  return rt === PC && !reads ? UNDEFINED : { kind: "floatStatus", reads, rt };
}

function transfer(
  opcode: number,
  count: number,
  offset: number,
  baseChange: number,
): FloatOperation {
  const [first, rn] = [wordAt(opcode, 12, 22, isDouble(opcode)), registerAt(opcode, RN)];
  if (count === 0 || first + count > WORD_COUNT || (rn === PC && baseChange)) return UNDEFINED;
  return { kind: "floatTransfer", loads: isSet(opcode, 20), first, count, rn, offset, baseChange };
}

function distanceOf(opcode: number): number {
  return isSet(opcode, 23) ? 4 * bits(opcode, 7, 0) : 0 - 4 * bits(opcode, 7, 0);
}

function transferOne(opcode: number): FloatOperation {
  return transfer(opcode, isDouble(opcode) ? 2 : 1, distanceOf(opcode), 0);
}

function transferMany(opcode: number): FloatOperation {
  const count = bits(opcode, 7, 0) & (isDouble(opcode) ? ~1 : ~0);
  const distance = distanceOf(opcode);
  return transfer(opcode, count, Math.min(distance, 0), isSet(opcode, 21) ? distance : 0);
}

const findDecoder = patternTable<Decoder>(32, [
  ["1110 1110 0.00 .... .... 1010 ...0", arithmetic("multiplyAdd")],
  ["1110 1110 0.01 .... .... 1010 ...0", arithmetic("multiplyAdd", true)],
  ["1110 1110 0.10 .... .... 1010 ...0", arithmetic("multiply")],
  ["1110 1110 0.11 .... .... 1010 .0.0", arithmetic("add")],
  ["1110 1110 0.11 .... .... 1010 .1.0", arithmetic("subtract")],
  ["1110 1110 1.00 .... .... 1010 .0.0", arithmetic("divide")],
  ["1110 1110 1.01 .... .... 1010 ...0", arithmetic("fusedMultiplyAdd", true)],
  ["1110 1110 1.10 .... .... 1010 ...0", arithmetic("fusedMultiplyAdd")],
  ["1110 1110 1.11 .... .... 1010 0000", moveImmediate],
  ["1110 1110 1.11 0000 .... 1010 01.0", (opcode) => move(opcode, ~0, 0)],
  ["1110 1110 1.11 0000 .... 1010 11.0", (opcode) => move(opcode, ~SIGN, 0)],
  ["1110 1110 1.11 0001 .... 1010 01.0", (opcode) => move(opcode, ~0, SIGN)],
  ["1110 1110 1.11 0001 .... 1010 11.0", arithmetic("squareRoot")],
  ["1110 1110 1.11 001. .... 1010 .1.0", halfConversion],
  ["1110 1110 1.11 010. .... 1010 .1.0", compare],
  ["1110 1110 1.11 1000 .... 1010 .1.0", integerConversion],
  ["1110 1110 1.11 110. .... 1010 .1.0", integerConversion],
  ["1110 1110 1.11 1.1. .... 1010 .1.0", fixedConversion],
  ["1110 1110 000. .... .... 1010 .001", (opcode) => copy(opcode, snOf(opcode), [RT])],
  ["1110 1110 00.. .... .... 1011 .001", copyHalfOfDouble],
  ["1110 1110 111. 0001 .... 1010 ...1", status],
  ["1110 1100 010. .... .... 101. 00.1", copyTwo],
  ["1110 1101 ..0", transferOne],
  ["1110 1101 0.1", transferMany],
  ["1110 1100 1", transferMany],
]);

export function decodeFloat(opcode: number): FloatOperation {
  return findDecoder(opcode)?.(opcode) ?? UNDEFINED;
}

// Multiplies and saturation, as statements.

import {
  add,
  and,
  binary,
  type Expression,
  load,
  or,
  select,
} from "../../translator/expression.js";
import { shiftRight, shiftRightSigned, subtract, unary, xor } from "../../translator/expression.js";
import { RESULT, SCRATCH_A, SCRATCH_B, SCRATCH_C } from "../../translator/variables.js";
import { Op } from "../../translator/wasm.js";
import type { LiftedArmInstruction as Lifted } from "./lifted-arm-instruction.js";
import type * as op from "./operations.js";
import { NONE, PC } from "./operations.js";
import { SATURATED_HOME } from "./processor.js";

export const widen = (value: Expression): Expression => unary(Op.i64_extend_i32_u, value);
export const widenSigned = (value: Expression): Expression => unary(Op.i64_extend_i32_s, value);

/** The 32 bits of a 64-bit value that start at a bit. */
export function wordAt(value: Expression, bit: number): Expression {
  return unary(Op.wrap_i64, bit === 0 ? value : binary(Op.i64_shr_u, value, widen(bit)));
}

/** The 64 bits in two registers. */
export function longIn(instruction: Lifted, rdLo: number, rdHi: number): Expression {
  const high = binary(Op.i64_shl, widen(instruction.register(rdHi)), widen(32));
  return binary(Op.i64_add, high, widen(instruction.register(rdLo)));
}

/** The value may depend on the two registers. */
export function setLong(instruction: Lifted, rdLo: number, rdHi: number, value: Expression): void {
  const high = instruction.set(SCRATCH_A, wordAt(value, 32));
  instruction.set(rdLo, wordAt(value, 0));
  instruction.set(rdHi, high);
}

export function partOf(value: Expression, part: op.RegisterPart): Expression {
  if (part === "word") return value;
  return part === "top" ? shiftRightSigned(value, 16) : unary(Op.extend16_s, value);
}

function factorsOf(instruction: Lifted, { rn, rm, rnPart, rmPart }: op.Factors): Expression[] {
  return [partOf(instruction.register(rn), rnPart), partOf(instruction.register(rm), rmPart)];
}

/** Sets Q if a value, 0 or 1, says so. */
export function noteSaturation(instruction: Lifted, saturates: Expression): void {
  instruction.store(Op.store, 0, SATURATED_HOME, or(load(Op.load, 0, SATURATED_HOME), saturates));
}

/** Sets Q if a sum or a difference has overflowed. Returns 1 if it has, and else 0. */
function noteOverflow(
  instruction: Lifted,
  a: Expression,
  b: Expression,
  result: Expression,
  subtracts: boolean,
): Expression {
  const signs = and(xor(a, result), subtracts ? xor(a, b) : xor(b, result));
  const overflowed = shiftRight(signs, 31);
  noteSaturation(instruction, overflowed);
  return overflowed;
}

export function liftMultiply(instruction: Lifted, operation: op.Multiply): void {
  const { rd, rn, rm, ra } = operation;
  if (rd === PC) return instruction.leaveToInterpreter();
  const product = binary(Op.mul, instruction.register(rn), instruction.register(rm));
  const result = instruction.set(rd, add(product, ra === NONE ? 0 : instruction.register(ra)));
  if (operation.setsFlags) instruction.set(RESULT, result);
}

export function liftMultiplyHalves(instruction: Lifted, operation: op.MultiplyHalves): void {
  const [a, b] = factorsOf(instruction, operation);
  const product =
    operation.rnPart === "word"
      ? wordAt(binary(Op.i64_mul, widenSigned(a), widenSigned(b)), 16)
      : binary(Op.mul, a, b);
  if (operation.ra === NONE) return instruction.writeResult(operation.rd, product);
  const held = instruction.set(SCRATCH_A, product);
  const addend = instruction.register(operation.ra);
  const sum = instruction.set(SCRATCH_B, add(held, addend));
  noteOverflow(instruction, held, addend, sum, false);
  instruction.writeResult(operation.rd, sum);
}

export function liftMultiplyLong(instruction: Lifted, operation: op.MultiplyLong): void {
  const { rdLo, rdHi } = operation;
  if (rdLo === PC || rdHi === PC || rdLo === rdHi) return instruction.leaveToInterpreter();
  const [a, b] = factorsOf(instruction, operation).map(operation.signed ? widenSigned : widen);
  const product = binary(Op.i64_mul, a, b);
  const sum = binary(Op.i64_add, product, longIn(instruction, rdLo, rdHi));
  setLong(instruction, rdLo, rdHi, operation.accumulates ? sum : product);
  if (!operation.setsFlags) return;
  const [low, high] = [instruction.register(rdLo), instruction.register(rdHi)];
  instruction.set(RESULT, or(high, binary(Op.ne, low, 0)));
}

function saturated(
  instruction: Lifted,
  a: Expression,
  b: Expression,
  subtracts: boolean,
): Expression {
  const result = instruction.set(SCRATCH_C, (subtracts ? subtract : add)(a, b));
  const overflowed = noteOverflow(instruction, a, b, result, subtracts);
  // After an overflow, the result has the wrong sign.
  return select(overflowed, xor(shiftRightSigned(result, 31), 1 << 31), result);
}

export function liftSaturatingAdd(instruction: Lifted, operation: op.SaturatingAdd): void {
  let b = instruction.register(operation.rn);
  if (operation.doubles) b = instruction.set(SCRATCH_B, saturated(instruction, b, b, false));
  const a = instruction.register(operation.rm);
  instruction.writeResult(operation.rd, saturated(instruction, a, b, operation.subtracts));
}

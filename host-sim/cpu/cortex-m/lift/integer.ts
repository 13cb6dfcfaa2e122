// Bit fields, division, saturation and the DSP instructions, as statements.

import { add, and, binary, type Expression, not, or } from "../../../translator/expression.js";
import { select, shiftLeft, shiftRight, shiftRightSigned } from "../../../translator/expression.js";
import { subtract, unary } from "../../../translator/expression.js";
import { SCRATCH_A, SCRATCH_B, SCRATCH_C } from "../../../translator/variables.js";
import { Op } from "../../../translator/wasm.js";
import { liftOperand } from "../../shared/lift-arithmetic.js";
import { noteSaturation, partOf, setLong, widen } from "../../shared/lift-multiplies.js";
import { longIn, widenSigned, wordAt } from "../../shared/lift-multiplies.js";
import { type Handlers, NONE } from "../../shared/operations.js";
import type * as op from "../operations.js";
import { Slot } from "../slots.js";
import { type LiftedCortexInstruction as Lifted, slot } from "./lifted-cortex-instruction.js";

const maskOf = (width: number): number => (-1 >>> (32 - width)) | 0;
const joinHalves = (bottom: Expression, top: Expression): Expression =>
  or(and(bottom, 0xffff), shiftLeft(top, 16));
const exchanged = (value: Expression, exchanges = true): Expression =>
  exchanges ? binary(Op.rotr, value, 16) : value;
const addendOf = (instruction: Lifted, ra: number): Expression =>
  ra === NONE ? 0 : instruction.register(ra);

function fieldOf(value: Expression, lsb: number, width: number, signed: boolean): Expression {
  if (!signed) return and(shiftRight(value, lsb), maskOf(width));
  return shiftRightSigned(shiftLeft(value, 32 - lsb - width), 32 - width);
}

/** `value` must be cheap. */
function clamp(value: Expression, lowest: number, highest: number): Expression {
  const notAbove = select(binary(Op.gt_s, value, highest), highest, value);
  return select(binary(Op.lt_s, value, lowest), lowest, notAbove);
}

function insertBits(instruction: Lifted, { rd, source, lsb, width }: op.InsertBits): void {
  const mask = maskOf(width) << lsb;
  const field = and(shiftLeft(liftOperand(instruction, source).value, lsb), mask);
  instruction.set(rd, or(and(instruction.register(rd), ~mask), field));
}

function extend(instruction: Lifted, { rd, rn, source, width, signed, dual }: op.Extend): void {
  const { value } = liftOperand(instruction, source);
  const addend = addendOf(instruction, rn);
  const sum = add(fieldOf(value, 0, width, signed), addend);
  if (!dual) return void instruction.set(rd, sum);
  instruction.set(rd, joinHalves(sum, add(fieldOf(value, 16, 8, signed), shiftRight(addend, 16))));
}

function reverse(instruction: Lifted, { name, rd, rm }: op.Reverse): void {
  const swapGroups = (value: Expression, width: number, mask: number): Expression =>
    instruction.set(
      SCRATCH_A,
      or(shiftLeft(and(value, mask), width), and(shiftRight(value, width), mask)),
    );
  let value = swapGroups(instruction.register(rm), 8, 0x00ff00ff);
  if (name === "rbit") {
    value = swapGroups(swapGroups(swapGroups(value, 4, 0x0f0f0f0f), 2, 0x33333333), 1, 0x55555555);
  }
  if (name === "revsh") instruction.set(rd, unary(Op.extend16_s, value));
  else instruction.set(rd, exchanged(value, name !== "rev16"));
}

/** WebAssembly would trap at a divisor of 0, and may at one of -1. */
function divide(instruction: Lifted, { rd, rn, rm, signed }: op.Divide): void {
  const divisor = instruction.register(rm);
  instruction.exitIf(signed ? binary(Op.le_u, add(divisor, 1), 1) : binary(Op.lt_u, divisor, 1));
  instruction.set(rd, binary(signed ? Op.div_s : Op.div_u, instruction.register(rn), divisor));
}

function saturate(instruction: Lifted, { rd, source, lowest, highest, dual }: op.Saturate): void {
  const value = instruction.set(SCRATCH_A, liftOperand(instruction, source).value);
  const clamped = (part: "bottom" | "top"): Expression =>
    clamp(partOf(value, part), lowest, highest);
  const result = instruction.set(
    SCRATCH_B,
    dual ? joinHalves(clamped("bottom"), clamped("top")) : clamp(value, lowest, highest),
  );
  noteSaturation(instruction, binary(Op.ne, result, value));
  instruction.set(rd, result);
}

function parallel(instruction: Lifted, operation: op.Parallel): void {
  const { width, signed, overflow } = operation;
  const first = instruction.register(operation.rn);
  const second = exchanged(instruction.register(operation.rm), operation.exchanges);
  const highest = maskOf(signed ? width - 1 : width);
  let result: Expression = 0;
  let flags: Expression = 0;
  for (let lsb = 0; lsb < 32; lsb += width) {
    const [a, b] = [first, second].map((value) => fieldOf(value, lsb, width, signed));
    const subtracts = (operation.subtracting >> (lsb / width)) & 1;
    let lane = instruction.set(SCRATCH_A, (subtracts ? subtract : add)(a, b));
    if (overflow === "wrap") {
      const isSet = binary(Op.gt_s, lane, signed || subtracts ? -1 : highest);
      flags = instruction.set(
        SCRATCH_C,
        or(select(isSet, maskOf(width / 8) << (lsb / 8), 0), flags),
      );
    } else if (overflow === "halve") lane = shiftRightSigned(lane, 1);
    else lane = clamp(lane, signed ? ~highest : 0, highest);
    result = instruction.set(SCRATCH_B, or(shiftLeft(and(lane, maskOf(width)), lsb), result));
  }
  if (overflow === "wrap") instruction.setSlot(Slot.GreaterOrEqual, flags);
  instruction.set(operation.rd, result);
}

function selectBytes(instruction: Lifted, { rd, rn, rm }: op.SelectBytes): void {
  // The first product puts each flag at the bottom of a byte, and the second fills that.
  const spread = and(binary(Op.mul, slot(Slot.GreaterOrEqual), 0x00204081), 0x01010101);
  const mask = instruction.set(SCRATCH_A, binary(Op.mul, spread, 0xff));
  instruction.set(
    rd,
    or(and(instruction.register(rn), mask), and(instruction.register(rm), not(mask))),
  );
}

function sumDifferences(instruction: Lifted, { rd, rn, rm, ra }: op.Accumulation): void {
  let sum = addendOf(instruction, ra);
  for (let lsb = 0; lsb < 32; lsb += 8) {
    const [a, b] = [rn, rm].map((index) => fieldOf(instruction.register(index), lsb, 8, false));
    const difference = instruction.set(SCRATCH_A, subtract(a, b));
    const size = select(binary(Op.lt_s, difference, 0), subtract(0, difference), difference);
    sum = instruction.set(SCRATCH_B, add(size, sum));
  }
  instruction.set(rd, sum);
}

function multiplyDual(instruction: Lifted, operation: op.MultiplyDual): void {
  const { rd, ra } = operation;
  const first = instruction.register(operation.rn);
  const second = exchanged(instruction.register(operation.rm), operation.exchanges);
  const [bottom, top] = (["bottom", "top"] as const).map((part) =>
    widenSigned(binary(Op.mul, partOf(first, part), partOf(second, part))),
  );
  const products = binary(operation.subtracts ? Op.i64_sub : Op.i64_add, bottom, top);
  if (operation.long) {
    return setLong(instruction, ra, rd, binary(Op.i64_add, products, longIn(instruction, ra, rd)));
  }
  const sum = binary(Op.i64_add, products, widenSigned(addendOf(instruction, ra)));
  const result = instruction.set(SCRATCH_A, wordAt(sum, 0));
  noteSaturation(instruction, binary(Op.ne, wordAt(sum, 32), shiftRightSigned(result, 31)));
  instruction.set(rd, result);
}

function multiplyTop(instruction: Lifted, operation: op.MultiplyTop): void {
  const [a, b] = [operation.rn, operation.rm].map((index) => instruction.register(index));
  const product = binary(Op.i64_mul, widenSigned(a), widenSigned(b));
  const rounding = widen(operation.rounds ? 1 << 31 : 0);
  const sum = binary(operation.subtracts ? Op.i64_sub : Op.i64_add, rounding, product);
  instruction.set(operation.rd, add(wordAt(sum, 32), addendOf(instruction, operation.ra)));
}

function multiplyAddTwice(instruction: Lifted, { rdLo, rdHi, rn, rm }: op.MultiplyAddTwice): void {
  const [a, b, low, high] = [rn, rm, rdLo, rdHi].map((index) => widen(instruction.register(index)));
  const sum = binary(Op.i64_add, binary(Op.i64_mul, a, b), binary(Op.i64_add, low, high));
  setLong(instruction, rdLo, rdHi, sum);
}

export const INTEGER_LIFTERS: Handlers<Lifted, op.IntegerOperation> = {
  insertBits,
  extractBits(instruction, { rd, rn, lsb, width, signed }) {
    instruction.set(rd, fieldOf(instruction.register(rn), lsb, width, signed));
  },
  extend,
  reverse,
  divide,
  multiplySubtract(instruction, { rd, rn, rm, ra }) {
    const product = binary(Op.mul, instruction.register(rn), instruction.register(rm));
    instruction.set(rd, subtract(instruction.register(ra), product));
  },
  saturate,
  pack(instruction, { rd, rn, source, kept }) {
    const { value } = liftOperand(instruction, source);
    instruction.set(rd, or(and(instruction.register(rn), kept), and(value, ~kept)));
  },
  parallel,
  selectBytes,
  sumDifferences,
  multiplyDual,
  multiplyTop,
  multiplyAddTwice,
};

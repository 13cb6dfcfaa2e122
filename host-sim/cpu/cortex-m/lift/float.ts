// The FPU's instructions, as statements.
//
// WebAssembly has no exception flags. But once Inexact is set, as it nearly always is, an operation
// that rounds to nearest and gives a normal number or an exact zero cannot change the FPSCR. Only
// other operations need the interpreter's arithmetic.

import { add, and, andThen, binary, type Expression } from "../../../translator/expression.js";
import { isZero, load, or, select, subtract, unary, xor } from "../../../translator/expression.js";
import { HostRequest } from "../../../translator/lifted-instruction.js";
import { SCRATCH_A, SCRATCH_B, SCRATCH_DOUBLE } from "../../../translator/variables.js";
import { Op } from "../../../translator/wasm.js";
import { liftFlagsWrite } from "../../shared/lift-arithmetic.js";
import { type Handlers, NONE, PC } from "../../shared/operations.js";
import { Order } from "../fpu/arithmetic.js";
import { bitsOfValue, SIGN, SMALLEST_NORMAL } from "../fpu/format.js";
import type * as op from "../fpu/operations.js";
import { homeOfSlot, Slot } from "../slots.js";
import { type LiftedCortexInstruction as Lifted, slot } from "./lifted-cortex-instruction.js";

/** The bits of a double that a single lacks, and what they are halfway between two singles. */
const DROPPED_BITS = 0x1fffffff;
const HALFWAY = 0x10000000;

/** One rounded result, as bits in a variable. */
interface Step {
  readonly bits: Expression;
  /** Whether the result is 0 before any rounding. It is seldom worked out. */
  readonly isExactZero: Expression;
}

const plainRange = slot(Slot.PlainFloatRange);
const bitsIn = (register: number): Expression => slot(Slot.S0 + register);
const floatIn = (register: number): Expression =>
  load(Op.f32_load, 0, homeOfSlot(Slot.S0 + register));
const asFloat = (bits: Expression): Expression => unary(Op.f32_reinterpret_i32, bits);
const asBits = (float: Expression): Expression => unary(Op.reinterpret_f32, float);
const asDouble = (float: Expression): Expression => unary(Op.f64_promote_f32, float);
const constant = (value: number): Expression => asFloat(bitsOfValue(value));
const negated = (float: Expression, negates: boolean): Expression =>
  negates ? unary(Op.f32_neg, float) : float;
const magnitudeOf = (bits: Expression): Expression => and(bits, ~SIGN);
const hasNoMagnitude = (bits: Expression): Expression => isZero(magnitudeOf(bits));

/** Also holds for every result while the FPSCR is not plain. */
function isAbnormal({ bits }: Step): Expression {
  return binary(Op.ge_u, subtract(magnitudeOf(bits), SMALLEST_NORMAL + 1), plainRange);
}

/** Whether one of some registers would be flushed to zero. */
function mayBeFlushed(instruction: Lifted, registers: readonly number[]): Expression {
  const isDenormal = (register: number): Expression =>
    binary(Op.lt_u, subtract(magnitudeOf(bitsIn(register)), 1), SMALLEST_NORMAL - 1);
  return instruction.mayFlushToZero ? registers.map(isDenormal).reduce(or) : 0;
}

/** Stores the result in `SCRATCH_A`, unless `isOdd`. */
function finish(instruction: Lifted, sd: number, result: Expression, isOdd: Expression): void {
  if (instruction.isIrregular) instruction.assistIf(isOdd, SCRATCH_A, HostRequest.Compute);
  else instruction.exitIf(isOdd);
  instruction.setSlot(Slot.S0 + sd, result);
}

function sumStep(instruction: Lifted, sum: Expression): Step {
  const bits = instruction.set(SCRATCH_A, asBits(sum));
  return { bits, isExactZero: hasNoMagnitude(bits) };
}

function productStep(instruction: Lifted, into: number, operation: op.FloatArithmetic): Step {
  const { sn, sm } = operation;
  const product = negated(binary(Op.f32_mul, floatIn(sn), floatIn(sm)), operation.negatesProduct);
  const bits = instruction.set(into, asBits(product));
  const hasZeroFactor = or(hasNoMagnitude(bitsIn(sn)), hasNoMagnitude(bitsIn(sm)));
  return { bits, isExactZero: and(hasNoMagnitude(bits), hasZeroFactor) };
}

/** The product is exact in a double. Rounding the sum twice is wrong only at a false tie. */
function fusedStep(instruction: Lifted, operation: op.FloatArithmetic, addend: Expression): Step {
  const factor = asDouble(negated(floatIn(operation.sn), operation.negatesProduct));
  const product = binary(Op.f64_mul, factor, asDouble(floatIn(operation.sm)));
  const wideAddend = asDouble(addend);
  const sum = instruction.set(SCRATCH_DOUBLE, binary(Op.f64_add, product, wideAddend));
  const lowWord = unary(Op.wrap_i64, unary(Op.i64_reinterpret_f64, sum));
  const differs = (a: Expression, b: Expression): Expression =>
    binary(Op.f64_ne, binary(Op.f64_sub, sum, a), b);
  const isInexact = or(differs(product, wideAddend), differs(wideAddend, product));
  instruction.exitIf(andThen(binary(Op.eq, and(lowWord, DROPPED_BITS), HALFWAY), isInexact));
  const bits = instruction.set(SCRATCH_A, asBits(unary(Op.f32_demote_f64, sum)));
  return { bits, isExactZero: binary(Op.f64_eq, sum, unary(Op.f64_convert_i32_s, 0)) };
}

/** The last step's result is in `SCRATCH_A`. */
function stepsOf(instruction: Lifted, operation: op.FloatArithmetic): Step[] {
  const [a, b] = [floatIn(operation.sn), floatIn(operation.sm)];
  const addend = negated(floatIn(operation.sd), operation.negatesAddend);
  switch (operation.operator) {
    case "add":
      return [sumStep(instruction, binary(Op.f32_add, a, b))];
    case "subtract":
      return [sumStep(instruction, binary(Op.f32_sub, a, b))];
    case "squareRoot":
      return [sumStep(instruction, unary(Op.f32_sqrt, b))];
    case "multiply":
      return [productStep(instruction, SCRATCH_A, operation)];
    case "divide": {
      const { bits, isExactZero } = sumStep(instruction, binary(Op.f32_div, a, b));
      return [{ bits, isExactZero: and(isExactZero, hasNoMagnitude(bitsIn(operation.sn))) }];
    }
    case "multiplyAdd": {
      const product = productStep(instruction, SCRATCH_B, operation);
      return [product, sumStep(instruction, binary(Op.f32_add, addend, asFloat(product.bits)))];
    }
    case "fusedMultiplyAdd":
      return [fusedStep(instruction, operation, addend)];
  }
}

function floatArithmetic(instruction: Lifted, operation: op.FloatArithmetic): void {
  const { operator, sd, sn, sm } = operation;
  const steps = stepsOf(instruction, operation);
  const accumulates = operator === "multiplyAdd" || operator === "fusedMultiplyAdd";
  const operands = operator === "squareRoot" ? [sm] : accumulates ? [sd, sn, sm] : [sn, sm];
  const flushes = mayBeFlushed(instruction, operands);
  const isSuspect = [...steps.map(isAbnormal), flushes].reduce(or);
  const isOdd = steps.map((step) => and(isAbnormal(step), isZero(step.isExactZero)));
  const needsInterpreter = [...isOdd, isZero(plainRange), flushes].reduce(or);
  finish(instruction, sd, steps[steps.length - 1].bits, andThen(isSuspect, needsInterpreter));
}

function assisted(instruction: Lifted, { sd }: op.FloatComputation): void {
  instruction.isIrregular = true;
  finish(instruction, sd, instruction.set(SCRATCH_A, 0), 1);
}

const scaled = (float: Expression, exponent: number): Expression =>
  exponent === 0 ? float : binary(Op.f32_mul, float, constant(2 ** exponent));

function fixedToFloat(instruction: Lifted, operation: op.FloatConversion): void {
  const { sd, sm, signed, width, fractionBits } = operation;
  if (width !== 32) return assisted(instruction, operation);
  const float = unary(signed ? Op.f32_convert_i32_s : Op.f32_convert_i32_u, bitsIn(sm));
  const result = instruction.set(SCRATCH_A, asBits(scaled(float, -fractionBits)));
  finish(instruction, sd, result, isZero(plainRange));
}

function floatToFixed(instruction: Lifted, operation: op.FloatConversion): void {
  const { sd, sm, signed, width, fractionBits, usesRoundingMode } = operation;
  if (width !== 32 || usesRoundingMode) return assisted(instruction, operation);
  const bits = instruction.set(SCRATCH_B, asBits(scaled(floatIn(sm), fractionBits)));
  const truncate = signed ? Op.trunc_sat_f32_s : Op.trunc_sat_f32_u;
  const result = instruction.set(SCRATCH_A, unary(truncate, asFloat(bits)));
  const limit = bitsOfValue(signed ? 2 ** 31 : 2 ** 32);
  const saturates = binary(Op.ge_u, signed ? magnitudeOf(bits) : bits, limit);
  const isOdd = [saturates, isZero(plainRange), mayBeFlushed(instruction, [sm])].reduce(or);
  finish(instruction, sd, result, isOdd);
}

function floatCompare(instruction: Lifted, { sd, sm }: op.FloatCompare): void {
  const [a, b] = [floatIn(sd), sm === NONE ? constant(0) : floatIn(sm)];
  const isUnordered = or(binary(Op.f32_ne, a, a), binary(Op.f32_ne, b, b));
  instruction.exitIf(or(isUnordered, mayBeFlushed(instruction, sm === NONE ? [sd] : [sd, sm])));
  const unequal = select(binary(Op.f32_lt, a, b), Order.Less << 28, Order.Greater << 28);
  const order = select(binary(Op.f32_eq, a, b), Order.Equal << 28, unequal);
  instruction.setSlot(Slot.Fpscr, or(and(slot(Slot.Fpscr), 0x0fffffff), order));
}

function floatCopy(instruction: Lifted, { toCore, registers, first }: op.FloatCopy): void {
  registers.forEach((register, at) => {
    if (toCore) instruction.set(register, bitsIn(first + at));
    else instruction.setSlot(Slot.S0 + first + at, instruction.register(register));
  });
}

function floatStatus(instruction: Lifted, { reads, rt }: op.FloatStatus): void {
  if (!reads) return instruction.leaveToInterpreter();
  const fpscr = instruction.set(rt === PC ? SCRATCH_A : rt, slot(Slot.Fpscr));
  if (rt === PC) liftFlagsWrite(instruction, fpscr);
}

function floatTransfer(instruction: Lifted, operation: op.FloatTransfer): void {
  const { addressing } = instruction;
  const { loads, first, count, rn, baseChange } = operation;
  const address =
    rn === PC
      ? add(instruction.pc & ~3, operation.offset)
      : instruction.set(SCRATCH_A, add(instruction.register(rn), operation.offset));
  const { base, offset } = loads
    ? addressing.locateRead(instruction, address, 4 * count)
    : addressing.locateWrite(instruction, address, 4 * count);
  for (let at = 0; at < count; at++) {
    if (loads) instruction.setSlot(Slot.S0 + first + at, load(Op.load, base, offset + 4 * at));
    else instruction.store(Op.store, base, offset + 4 * at, bitsIn(first + at));
  }
  if (baseChange !== 0) instruction.set(rn, add(instruction.register(rn), baseChange));
}

function usingFpu<Operation>(
  lift: (instruction: Lifted, operation: Operation) => void,
): typeof lift {
  return (instruction, operation) => {
    instruction.requireClear(Slot.FpuNeedsAttention);
    lift(instruction, operation);
  };
}

export const FLOAT_LIFTERS: Handlers<Lifted, op.FloatOperation> = {
  floatArithmetic: usingFpu(floatArithmetic),
  floatToFixed: usingFpu(floatToFixed),
  fixedToFloat: usingFpu(fixedToFloat),
  halfConversion: usingFpu(assisted),
  floatMove: usingFpu((instruction, { sd, sm, kept, flipped }: op.FloatMove) =>
    instruction.setSlot(Slot.S0 + sd, kept === 0 ? flipped : xor(and(bitsIn(sm), kept), flipped)),
  ),
  floatCompare: usingFpu(floatCompare),
  floatCopy: usingFpu(floatCopy),
  floatStatus: usingFpu(floatStatus),
  floatTransfer: usingFpu(floatTransfer),
  floatUndefined: (instruction) => instruction.leaveToInterpreter(),
};

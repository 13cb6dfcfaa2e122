// Data processing and multiplies, as statements.

import { ASR, LSL, LSR, ROR, rotateRight } from "./alu.js";
import * as arm from "../classic/arm-encoding.js";
import { rdOf, rmOf, rnOf, rsOf } from "../classic/arm-encoding.js";
import { PC } from "../classic/core.js";
import {
  add,
  and,
  binary,
  bitOf,
  CARRY_FLAG,
  type Expression,
  not,
  or,
  select,
} from "../../translator/expression.js";
import {
  shiftLeft,
  shiftRight,
  shiftRightSigned,
  subtract,
  unary,
  xor,
} from "../../translator/expression.js";
import type { LiftedInstruction } from "../../translator/lifted-instruction.js";
import {
  CARRY,
  CARRY_IF_BELOW,
  CARRY_IF_NOT_BELOW,
  LEFT,
  RESULT,
  RIGHT,
} from "../../translator/variables.js";
import { SCRATCH_A, SCRATCH_B, SCRATCH_C } from "../../translator/variables.js";
import { Op } from "../../translator/wasm.js";

/** The shifter's output. It has no carry if C stays as it is. */
interface Shifted {
  readonly value: Expression;
  readonly carry?: Expression;
}

export function shiftByField(instruction: LiftedInstruction, opcode: number): Shifted {
  const value = instruction.register(rmOf(opcode));
  const field = arm.shiftFieldOf(opcode);
  const type = arm.shiftTypeOf(opcode);
  if (type === LSL) {
    return field ? { value: shiftLeft(value, field), carry: bitOf(value, 32 - field) } : { value };
  }
  if (type === ROR && field === 0) {
    return { value: or(shiftLeft(CARRY_FLAG, 31), shiftRight(value, 1)), carry: bitOf(value, 0) };
  }
  const carry = bitOf(value, (field - 1) & 31);
  if (type === LSR) return { value: field ? shiftRight(value, field) : 0, carry };
  if (type === ASR) return { value: shiftRightSigned(value, field || 31), carry };
  return { value: binary(Op.rotr, value, field), carry };
}

function shiftByRegister(instruction: LiftedInstruction, opcode: number): Shifted {
  const amount = instruction.set(SCRATCH_C, and(instruction.register(rsOf(opcode)), 0xff));
  instruction.pc = (instruction.pc + 4) | 0;
  const value = instruction.register(rmOf(opcode));
  const last = subtract(amount, 1);
  const inWord = (count: Expression, inside: Expression, outside: Expression): Expression =>
    select(binary(Op.lt_u, count, 32), inside, outside);
  const shifted = (result: Expression, carry: Expression): Shifted => ({
    value: result,
    carry: select(amount, carry, CARRY_FLAG),
  });
  switch (arm.shiftTypeOf(opcode)) {
    case LSL:
      return shifted(
        inWord(amount, shiftLeft(value, amount), 0),
        inWord(last, bitOf(value, subtract(32, amount)), 0),
      );
    case LSR:
      return shifted(
        inWord(amount, shiftRight(value, amount), 0),
        inWord(last, bitOf(value, last), 0),
      );
    case ASR:
      return shifted(
        shiftRightSigned(value, inWord(amount, amount, 31)),
        bitOf(value, inWord(last, last, 31)),
      );
    default:
      return shifted(binary(Op.rotr, value, amount), bitOf(value, last));
  }
}

function secondOperand(instruction: LiftedInstruction, opcode: number): Shifted {
  if (opcode & arm.IMMEDIATE) {
    const rotation = arm.rotationOf(opcode);
    const value = rotateRight(opcode & 0xff, rotation);
    return rotation ? { value, carry: value >>> 31 } : { value };
  }
  return (opcode & arm.SHIFT_BY_REGISTER ? shiftByRegister : shiftByField)(instruction, opcode);
}

type Operator = (a: Expression, b: Expression) => Expression;

const addWithCarry: Operator = (a, b) => add(add(a, b), CARRY_FLAG);

const OPERATORS: Record<number, Operator> = {
  [arm.AND]: and,
  [arm.EOR]: xor,
  [arm.SUB]: subtract,
  [arm.RSB]: (a, b) => subtract(b, a),
  [arm.ADD]: add,
  [arm.ADC]: addWithCarry,
  [arm.SBC]: (a, b) => addWithCarry(a, not(b)),
  [arm.RSC]: (a, b) => addWithCarry(b, not(a)),
  [arm.TST]: and,
  [arm.TEQ]: xor,
  [arm.ORR]: or,
  [arm.MOV]: (_, b) => b,
  [arm.BIC]: (a, b) => and(a, not(b)),
  [arm.MVN]: (_, b) => not(b),
};

function subtractWithFlags(
  instruction: LiftedInstruction,
  a: Expression,
  b: Expression,
): Expression {
  const result = instruction.set(
    RESULT,
    subtract(instruction.set(LEFT, a), instruction.set(RIGHT, b)),
  );
  instruction.set(CARRY, CARRY_IF_NOT_BELOW);
  return result;
}

/** A sum overflows just when taking `b` away again does, and carries when it is below `b`. */
function addWithFlags(instruction: LiftedInstruction, a: Expression, b: Expression): Expression {
  const result = instruction.set(RESULT, add(a, instruction.set(RIGHT, b)));
  instruction.set(LEFT, result);
  instruction.set(CARRY, CARRY_IF_BELOW);
  return result;
}

function addWithCarryAndFlags(
  instruction: LiftedInstruction,
  a: Expression,
  b: Expression,
): Expression {
  const sum = instruction.set(RESULT, addWithCarry(a, b));
  instruction.set(CARRY, shiftRight(or(and(a, b), and(or(a, b), not(sum))), 31));
  instruction.set(LEFT, and(and(xor(a, sum), xor(b, sum)), 1 << 31));
  instruction.set(RIGHT, 1);
  return sum;
}

function arithmeticWithFlags(
  instruction: LiftedInstruction,
  operation: number,
  a: Expression,
  operand: Expression,
): Expression {
  // The operand may depend on the flags that are about to change.
  const b = typeof operand === "number" ? operand : instruction.set(SCRATCH_B, operand);
  switch (operation) {
    case arm.SUB:
    case arm.CMP:
      return subtractWithFlags(instruction, a, b);
    case arm.RSB:
      return subtractWithFlags(instruction, b, a);
    case arm.ADD:
    case arm.CMN:
      return addWithFlags(instruction, a, b);
    case arm.ADC:
      return addWithCarryAndFlags(instruction, a, b);
    case arm.SBC:
      return addWithCarryAndFlags(instruction, a, not(b));
    default:
      return addWithCarryAndFlags(instruction, b, not(a));
  }
}

/** A logical operation takes C from the shifter and leaves V alone. */
export function dataProcessing(
  instruction: LiftedInstruction,
  opcode: number,
  isLogical: boolean,
): void {
  const operation = arm.operationOf(opcode);
  const rd = rdOf(opcode);
  const { value: b, carry } = secondOperand(instruction, opcode);
  const a = instruction.register(rnOf(opcode));
  if (!(opcode & arm.SET_FLAGS)) return instruction.writeResult(rd, OPERATORS[operation](a, b));
  if (rd === PC) return instruction.leaveToInterpreter();

  let result: Expression;
  if (isLogical) {
    result = instruction.set(RESULT, OPERATORS[operation](a, b));
    if (carry !== undefined) instruction.set(CARRY, carry);
  } else {
    result = arithmeticWithFlags(instruction, operation, a, b);
  }
  if (!arm.isComparison(operation)) instruction.set(rd, result);
}

/** The registers of a multiply. Its destination is where other instructions have Rn. */
function multiplyOperands(instruction: LiftedInstruction, opcode: number): Expression[] {
  if (rnOf(opcode) === PC || rdOf(opcode) === PC) instruction.leaveToInterpreter();
  return [rmOf, rsOf, rdOf, rnOf].map((field) => instruction.register(field(opcode)));
}

export function multiply(instruction: LiftedInstruction, opcode: number): void {
  const [a, b, addend] = multiplyOperands(instruction, opcode);
  const product = add(binary(Op.mul, a, b), opcode & arm.ACCUMULATE ? addend : 0);
  const result = instruction.set(rnOf(opcode), product);
  if (opcode & arm.SET_FLAGS) instruction.set(RESULT, result);
}

export function multiplyLong(instruction: LiftedInstruction, opcode: number): void {
  const [a, b, oldLow, oldHigh] = multiplyOperands(instruction, opcode);
  const widen = opcode & arm.SIGNED_MULTIPLY ? Op.i64_extend_i32_s : Op.i64_extend_i32_u;
  const wordBits = unary(Op.i64_extend_i32_u, 32);
  let product = binary(Op.i64_mul, unary(widen, a), unary(widen, b));
  if (opcode & arm.ACCUMULATE) {
    const addend = binary(Op.i64_shl, unary(Op.i64_extend_i32_u, oldHigh), wordBits);
    product = binary(
      Op.i64_add,
      product,
      binary(Op.i64_add, addend, unary(Op.i64_extend_i32_u, oldLow)),
    );
  }
  const high = instruction.set(
    SCRATCH_A,
    unary(Op.wrap_i64, binary(Op.i64_shr_u, product, wordBits)),
  );
  const low = instruction.set(rdOf(opcode), unary(Op.wrap_i64, product));
  if (opcode & arm.SET_FLAGS) instruction.set(RESULT, or(high, binary(Op.ne, low, 0)));
  instruction.set(rnOf(opcode), high);
}

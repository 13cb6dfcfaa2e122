// Data processing, as statements.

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
  xor,
} from "../../translator/expression.js";
import {
  CARRY,
  CARRY_IF_BELOW,
  CARRY_IF_NOT_BELOW,
  LEFT,
  RESULT,
  RIGHT,
} from "../../translator/variables.js";
import { SCRATCH_B, SCRATCH_C } from "../../translator/variables.js";
import { Op } from "../../translator/wasm.js";
import type { LiftedArmInstruction as Lifted } from "./lifted-arm-instruction.js";
import * as op from "./operations.js";

/** The shifter's output. It has no carry if C stays as it is. */
interface Shifted {
  readonly value: Expression;
  readonly carry?: Expression;
}

function shiftByConstant(value: Expression, shift: number, amount: number): Shifted {
  if (amount === 0) return { value };
  const carry = bitOf(value, shift === op.LSL ? 32 - amount : amount - 1);
  switch (shift) {
    case op.LSL:
      return { value: shiftLeft(value, amount), carry };
    case op.LSR:
      return { value: amount < 32 ? shiftRight(value, amount) : 0, carry };
    case op.ASR:
      return { value: shiftRightSigned(value, Math.min(amount, 31)), carry };
    case op.ROR:
      return { value: binary(Op.rotr, value, amount), carry };
    default:
      return { value: or(shiftLeft(CARRY_FLAG, 31), shiftRight(value, 1)), carry };
  }
}

function shiftByRegister(value: Expression, shift: number, amount: Expression): Shifted {
  const last = subtract(amount, 1);
  const inWord = (count: Expression, inside: Expression, outside: Expression): Expression =>
    select(binary(Op.lt_u, count, 32), inside, outside);
  const shifted = (result: Expression, carry: Expression): Shifted => ({
    value: result,
    carry: select(amount, carry, CARRY_FLAG),
  });
  switch (shift) {
    case op.LSL:
      return shifted(
        inWord(amount, shiftLeft(value, amount), 0),
        inWord(last, bitOf(value, subtract(32, amount)), 0),
      );
    case op.LSR:
      return shifted(
        inWord(amount, shiftRight(value, amount), 0),
        inWord(last, bitOf(value, last), 0),
      );
    case op.ASR:
      return shifted(
        shiftRightSigned(value, inWord(amount, amount, 31)),
        bitOf(value, inWord(last, last, 31)),
      );
    default:
      return shifted(binary(Op.rotr, value, amount), bitOf(value, last));
  }
}

export function liftOperand(instruction: Lifted, operand: op.Operand): Shifted {
  if (operand.kind === "immediate") {
    return operand.carry === op.NONE ? { value: operand.value } : operand;
  }
  if (operand.kind === "register") {
    return shiftByConstant(instruction.register(operand.rm), operand.shift, operand.amount);
  }
  const amount = instruction.set(SCRATCH_C, and(instruction.register(operand.rs), 0xff));
  instruction.pc = (instruction.pc + 4) | 0;
  return shiftByRegister(instruction.register(operand.rm), operand.shift, amount);
}

type Operator = (a: Expression, b: Expression) => Expression;

const addWithCarry: Operator = (a, b) => add(add(a, b), CARRY_FLAG);

const OPERATORS: Record<number, Operator> = {
  [op.AND]: and,
  [op.EOR]: xor,
  [op.SUB]: subtract,
  [op.RSB]: (a, b) => subtract(b, a),
  [op.ADD]: add,
  [op.ADC]: addWithCarry,
  [op.SBC]: (a, b) => addWithCarry(a, not(b)),
  [op.RSC]: (a, b) => addWithCarry(b, not(a)),
  [op.ORR]: or,
  [op.MOV]: (_, b) => b,
  [op.BIC]: (a, b) => and(a, not(b)),
  [op.MVN]: (_, b) => not(b),
  [op.ORN]: (a, b) => or(a, not(b)),
};

function subtractWithFlags(instruction: Lifted, a: Expression, b: Expression): Expression {
  const left = instruction.set(LEFT, a);
  const right = instruction.set(RIGHT, b);
  const result = instruction.set(RESULT, subtract(left, right));
  instruction.set(CARRY, CARRY_IF_NOT_BELOW);
  return result;
}

/** A sum overflows just when taking `b` away again does, and carries when it is below `b`. */
function addWithFlags(instruction: Lifted, a: Expression, b: Expression): Expression {
  const right = instruction.set(RIGHT, b);
  const result = instruction.set(RESULT, add(a, right));
  instruction.set(LEFT, result);
  instruction.set(CARRY, CARRY_IF_BELOW);
  return result;
}

function addWithCarryAndFlags(instruction: Lifted, a: Expression, b: Expression): Expression {
  const sum = instruction.set(RESULT, addWithCarry(a, b));
  instruction.set(CARRY, shiftRight(or(and(a, b), and(or(a, b), not(sum))), 31));
  instruction.set(LEFT, and(and(xor(a, sum), xor(b, sum)), 1 << 31));
  instruction.set(RIGHT, 1);
  return sum;
}

function arithmeticWithFlags(
  instruction: Lifted,
  operator: number,
  a: Expression,
  operand: Expression,
): Expression {
  // The operand may depend on the flags that are about to change.
  const b = typeof operand === "number" ? operand : instruction.set(SCRATCH_B, operand);
  switch (operator) {
    case op.SUB:
      return subtractWithFlags(instruction, a, b);
    case op.RSB:
      return subtractWithFlags(instruction, b, a);
    case op.ADD:
      return addWithFlags(instruction, a, b);
    case op.ADC:
      return addWithCarryAndFlags(instruction, a, b);
    case op.SBC:
      return addWithCarryAndFlags(instruction, a, not(b));
    default:
      return addWithCarryAndFlags(instruction, b, not(a));
  }
}

/** Sets N, Z, C and V from the top of a word, which must be cheap. It may exit first. */
export function liftFlagsWrite(instruction: Lifted, word: Expression): void {
  // No result is both negative and zero.
  instruction.exitIf(binary(Op.ge_u, word, 3 << 30));
  instruction.set(RESULT, xor(and(word, 3 << 30), 1 << 30));
  instruction.set(LEFT, and(shiftLeft(word, 3), 1 << 31));
  instruction.set(RIGHT, 1);
  instruction.set(CARRY, bitOf(word, 29));
}

export function liftDataProcessing(instruction: Lifted, operation: op.DataProcessing): void {
  const { operator, rd } = operation;
  const { value: b, carry } = liftOperand(instruction, operation.operand);
  const a = instruction.register(operation.rn);
  instruction.isSwitch = rd === op.PC && b !== instruction.register(op.LR);
  if (!operation.setsFlags) return instruction.writeResult(rd, OPERATORS[operator](a, b));

  let result: Expression;
  if (operation.kind === "logical") {
    result = instruction.set(RESULT, OPERATORS[operator](a, b));
    if (carry !== undefined) instruction.set(CARRY, carry);
  } else {
    result = arithmeticWithFlags(instruction, operator, a, b);
  }
  if (rd !== op.NONE) instruction.set(rd, result);
}

// Data processing, multiplies and saturation, in the interpreter.

import { addWithFlags, carryOf, multiplyHigh, setCarry, setSignAndZero, shift } from "./alu.js";
import * as op from "./operations.js";
import { NONE, PC } from "./operations.js";
import type { ArmProcessor } from "./processor.js";

export function operandValue(core: ArmProcessor, operand: op.Operand, setsCarry: boolean): number {
  if (operand.kind === "immediate") {
    if (setsCarry && operand.carry !== NONE) setCarry(core, operand.carry);
    return operand.value;
  }
  const { r } = core;
  if (operand.kind === "register") {
    const { amount } = operand;
    return amount === 0
      ? r[operand.rm]
      : shift(core, operand.shift, r[operand.rm], amount, setsCarry);
  }
  const amount = r[operand.rs] & 0xff;
  // Reading the amount takes a cycle, in which the pc moves on.
  r[PC] += 4;
  return shift(core, operand.shift, r[operand.rm], amount, setsCarry);
}

// The next two test single bits of the operator, where a switch would be a mispredicted jump.
function applyLogic(operator: number, a: number, b: number): number {
  const isOdd = operator & 1;
  if (operator < op.ORR) return isOdd ? a ^ b : a & b; // EOR, AND
  if (operator < op.BIC) return isOdd ? b : a | b; // MOV, ORR
  if (operator < op.ORN) return isOdd ? ~b : a & ~b; // MVN, BIC
  return a | ~b;
}

const SUBTRACTS_SECOND = (1 << op.SUB) | (1 << op.SBC);
const SUBTRACTS_FIRST = (1 << op.RSB) | (1 << op.RSC);
const TAKES_CARRY = (1 << op.ADC) | (1 << op.SBC) | (1 << op.RSC);

/** To subtract an operand is to add its complement and a carry. */
function arithmeticResult(core: ArmProcessor, operation: op.DataProcessing): number {
  const { operator } = operation;
  const subtractsFirst = (SUBTRACTS_FIRST >> operator) & 1;
  const subtractsSecond = (SUBTRACTS_SECOND >> operator) & 1;
  const b = operandValue(core, operation.operand, false) ^ -subtractsSecond;
  const a = core.r[operation.rn] ^ -subtractsFirst;
  const carry = (TAKES_CARRY >> operator) & 1 ? carryOf(core) : subtractsFirst | subtractsSecond;
  return operation.setsFlags ? addWithFlags(core, a, b, carry) : (a + b + carry) | 0;
}

function logicalResult(core: ArmProcessor, operation: op.DataProcessing): number {
  const b = operandValue(core, operation.operand, operation.setsFlags);
  const result = applyLogic(operation.operator, core.r[operation.rn], b);
  return operation.setsFlags ? setSignAndZero(core, result) : result;
}

/** Works out the result and sets the flags, but writes no register. */
export function resultOf(core: ArmProcessor, operation: op.DataProcessing): number {
  return (operation.kind === "logical" ? logicalResult : arithmeticResult)(core, operation);
}

export function logical(core: ArmProcessor, operation: op.DataProcessing): void {
  const result = logicalResult(core, operation);
  if (operation.rd !== NONE) core.writeResult(operation.rd, result);
}

export function arithmetic(core: ArmProcessor, operation: op.DataProcessing): void {
  const result = arithmeticResult(core, operation);
  if (operation.rd !== NONE) core.writeResult(operation.rd, result);
}

export function multiply(core: ArmProcessor, { rd, rn, rm, ra, setsFlags }: op.Multiply): void {
  const { r } = core;
  r[rd] = Math.imul(r[rn], r[rm]) + (ra === NONE ? 0 : r[ra]);
  if (setsFlags) setSignAndZero(core, r[rd]);
}

function partOf(value: number, part: op.RegisterPart): number {
  if (part === "word") return value;
  return part === "top" ? value >> 16 : (value << 16) >> 16;
}

export function multiplyHalves(core: ArmProcessor, operation: op.MultiplyHalves): void {
  const { r } = core;
  const { rd, rn, rm, ra, rnPart, rmPart } = operation;
  const product = partOf(r[rn], rnPart) * partOf(r[rm], rmPart);
  const scaled = rnPart === "word" ? Math.floor(product / 2 ** 16) : product;
  const sum = scaled + (ra === NONE ? 0 : r[ra]);
  r[rd] = sum;
  if (r[rd] !== sum) core.saturated = 1;
}

export function multiplyLong(core: ArmProcessor, operation: op.MultiplyLong): void {
  const { r } = core;
  const { rdLo, rdHi } = operation;
  const a = partOf(r[operation.rn], operation.rnPart);
  const b = partOf(r[operation.rm], operation.rmPart);
  let low = Math.imul(a, b);
  let high = multiplyHigh(a, b, operation.signed);
  if (operation.accumulates) {
    const sum = (low >>> 0) + (r[rdLo] >>> 0);
    low = sum | 0;
    high = (high + r[rdHi] + (sum >= 2 ** 32 ? 1 : 0)) | 0;
  }
  r[rdLo] = low;
  r[rdHi] = high;
  if (operation.setsFlags) setSignAndZero(core, high | (low === 0 ? 0 : 1));
}

function saturate(core: ArmProcessor, value: number): number {
  if (value === (value | 0)) return value;
  core.saturated = 1;
  return value < 0 ? -(2 ** 31) : 2 ** 31 - 1;
}

export function saturatingAdd(core: ArmProcessor, operation: op.SaturatingAdd): void {
  const { r } = core;
  const { rd, rm, rn } = operation;
  const b = operation.doubles ? saturate(core, 2 * r[rn]) : r[rn];
  r[rd] = saturate(core, operation.subtracts ? r[rm] - b : r[rm] + b);
}

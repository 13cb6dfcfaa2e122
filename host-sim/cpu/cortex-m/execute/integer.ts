// Bit fields, division, saturation and the DSP instructions, in the interpreter.

import { multiplyHigh, rotateRight, signExtend } from "../../shared/alu.js";
import { operandValue } from "../../shared/execute-arithmetic.js";
import { type Handlers, NONE } from "../../shared/operations.js";
import { usageFault } from "../faults.js";
import type * as op from "../operations.js";
import type { CortexProcessor } from "../processor.js";
import { Slot } from "../slots.js";
import { Ccr, Cfsr } from "../system/control-block.js";

const maskOf = (width: number): number => (-1 >>> (32 - width)) | 0;
const clamp = (value: number, lowest: number, highest: number): number =>
  Math.min(Math.max(value, lowest), highest);
const joinHalves = (bottom: number, top: number): number => (bottom & 0xffff) | (top << 16);
const addendOf = ({ r }: CortexProcessor, ra: number): number => (ra === NONE ? 0 : r[ra]);

function fieldOf(value: number, lsb: number, width: number, signed: boolean): number {
  return signed ? signExtend(value >> lsb, width) : (value >> lsb) & maskOf(width);
}

function insertBits(core: CortexProcessor, { rd, source, lsb, width }: op.InsertBits): void {
  const mask = maskOf(width) << lsb;
  core.r[rd] = (core.r[rd] & ~mask) | ((operandValue(core, source, false) << lsb) & mask);
}

function extend(core: CortexProcessor, { rd, rn, source, width, signed, dual }: op.Extend): void {
  const value = operandValue(core, source, false);
  const addend = addendOf(core, rn);
  const sum = addend + fieldOf(value, 0, width, signed);
  core.r[rd] = dual ? joinHalves(sum, (addend >> 16) + fieldOf(value, 16, width, signed)) : sum;
}

/** Exchanges neighbouring groups of `width` bits. `mask` has the lower of each pair. */
function swapGroups(value: number, width: number, mask: number): number {
  return ((value & mask) << width) | ((value >>> width) & mask);
}

function reverse({ r }: CortexProcessor, { name, rd, rm }: op.Reverse): void {
  const inHalves = swapGroups(r[rm], 8, 0x00ff00ff);
  const inWord = rotateRight(inHalves, 16);
  if (name === "rev") r[rd] = inWord;
  else if (name === "rev16") r[rd] = inHalves;
  else if (name === "revsh") r[rd] = signExtend(inHalves, 16);
  else
    r[rd] = swapGroups(swapGroups(swapGroups(inWord, 4, 0x0f0f0f0f), 2, 0x33333333), 1, 0x55555555);
}

function divide({ r, scb }: CortexProcessor, { rd, rn, rm, signed }: op.Divide): void {
  if (r[rm] === 0 && scb.ccr & Ccr.TrapDivisionByZero) {
    throw usageFault(Cfsr.DIVBYZERO, "a division by zero", "SIGFPE");
  }
  // An infinite quotient is stored as 0, as the architecture has it.
  r[rd] = signed ? r[rn] / r[rm] : (r[rn] >>> 0) / (r[rm] >>> 0);
}

function saturate(core: CortexProcessor, { rd, source, lowest, highest, dual }: op.Saturate): void {
  const value = operandValue(core, source, false);
  const result = dual
    ? joinHalves(clamp(signExtend(value, 16), lowest, highest), clamp(value >> 16, lowest, highest))
    : clamp(value, lowest, highest);
  if (result !== value) core.saturated = 1;
  core.r[rd] = result;
}

function parallel({ r, slots }: CortexProcessor, operation: op.Parallel): void {
  const { width, signed, overflow } = operation;
  const second = rotateRight(r[operation.rm], operation.exchanges ? 16 : 0);
  const highest = maskOf(signed ? width - 1 : width);
  let result = 0;
  let flags = 0;
  for (let lsb = 0; lsb < 32; lsb += width) {
    const a = fieldOf(r[operation.rn], lsb, width, signed);
    const b = fieldOf(second, lsb, width, signed);
    const subtracts = (operation.subtracting >> (lsb / width)) & 1;
    let lane = subtracts ? a - b : a + b;
    if (signed || subtracts ? lane >= 0 : lane > highest) flags |= maskOf(width / 8) << (lsb / 8);
    if (overflow === "saturate") lane = clamp(lane, signed ? ~highest : 0, highest);
    else if (overflow === "halve") lane >>= 1;
    result |= (lane & maskOf(width)) << lsb;
  }
  r[operation.rd] = result;
  if (overflow === "wrap") slots[Slot.GreaterOrEqual] = flags;
}

function selectBytes({ r, slots }: CortexProcessor, { rd, rn, rm }: op.SelectBytes): void {
  let mask = 0;
  for (let byte = 0; byte < 4; byte++) {
    if (slots[Slot.GreaterOrEqual] & (1 << byte)) mask |= 0xff << (8 * byte);
  }
  r[rd] = (r[rn] & mask) | (r[rm] & ~mask);
}

function sumDifferences(core: CortexProcessor, { rd, rn, rm, ra }: op.Accumulation): void {
  const { r } = core;
  let sum = addendOf(core, ra);
  for (let lsb = 0; lsb < 32; lsb += 8) {
    sum += Math.abs(fieldOf(r[rn], lsb, 8, false) - fieldOf(r[rm], lsb, 8, false));
  }
  r[rd] = sum;
}

/** What a low word, which may have grown past 32 bits either way, adds to the high one. */
const carryOf = (low: number): number => Math.floor(low / 2 ** 32);

function multiplyDual(core: CortexProcessor, operation: op.MultiplyDual): void {
  const { r } = core;
  const { rd, rn, ra } = operation;
  const second = rotateRight(r[operation.rm], operation.exchanges ? 16 : 0);
  const bottom = signExtend(r[rn], 16) * signExtend(second, 16);
  const top = (r[rn] >> 16) * (second >> 16);
  const products = operation.subtracts ? bottom - top : bottom + top;
  if (operation.long) {
    const low = (r[ra] >>> 0) + products;
    r[rd] += carryOf(low);
    r[ra] = low;
    return;
  }
  const sum = products + addendOf(core, ra);
  r[rd] = sum;
  if (r[rd] !== sum) core.saturated = 1;
}

function multiplyTop(core: CortexProcessor, operation: op.MultiplyTop): void {
  const { r } = core;
  const { rd, rn, rm, ra } = operation;
  const sign = operation.subtracts ? -1 : 1;
  const low = sign * (Math.imul(r[rn], r[rm]) >>> 0) + (operation.rounds ? 2 ** 31 : 0);
  r[rd] = addendOf(core, ra) + sign * multiplyHigh(r[rn], r[rm], true) + carryOf(low);
}

function multiplyAddTwice({ r }: CortexProcessor, operation: op.MultiplyAddTwice): void {
  const { rdLo, rdHi, rn, rm } = operation;
  const low = (Math.imul(r[rn], r[rm]) >>> 0) + (r[rdLo] >>> 0) + (r[rdHi] >>> 0);
  r[rdHi] = multiplyHigh(r[rn], r[rm], false) + carryOf(low);
  r[rdLo] = low;
}

export const INTEGER_EXECUTORS: Handlers<CortexProcessor, op.IntegerOperation> = {
  insertBits,
  extractBits({ r }, { rd, rn, lsb, width, signed }) {
    r[rd] = fieldOf(r[rn], lsb, width, signed);
  },
  extend,
  reverse,
  divide,
  multiplySubtract({ r }, { rd, rn, rm, ra }) {
    r[rd] = r[ra] - Math.imul(r[rn], r[rm]);
  },
  saturate,
  pack(core, { rd, rn, source, kept }) {
    core.r[rd] = (core.r[rn] & kept) | (operandValue(core, source, false) & ~kept);
  },
  parallel,
  selectBytes,
  sumDifferences,
  multiplyDual,
  multiplyTop,
  multiplyAddTwice,
};

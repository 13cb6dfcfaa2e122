// The barrel shifter and the arithmetic that both instruction sets share.

import type { ClassicCore } from "../classic/core.js";
import { C, N, V, Z } from "../classic/psr.js";

export const LSL = 0;
export const LSR = 1;
export const ASR = 2;
export const ROR = 3;

export function rotateRight(value: number, amount: number): number {
  return (value >>> amount) | (value << -amount);
}

export function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

export function carryOf(cpu: ClassicCore): number {
  return (cpu.flags >> 1) & 1;
}

/** Sets C to bit 0 of `bit`. */
export function setCarry(cpu: ClassicCore, bit: number): void {
  cpu.flags = (cpu.flags & ~C) | ((bit & 1) << 1);
}

function signAndZero(result: number): number {
  return ((result >>> 28) & N) | (result === 0 ? Z : 0);
}

/** Sets N and Z for a result, and returns it. */
export function test(cpu: ClassicCore, result: number): number {
  cpu.flags = (cpu.flags & (C | V)) | signAndZero(result);
  return result;
}

/** Adds and sets all flags. `a - b` is `a + ~b` with a carry of 1. */
export function addWithFlags(cpu: ClassicCore, a: number, b: number, carry: number): number {
  const sum = (a + b + carry) | 0;
  const carries = (a & b) | ((a | b) & ~sum);
  const overflows = (a ^ sum) & (b ^ sum);
  cpu.flags = signAndZero(sum) | ((carries >>> 31) << 1) | (overflows >>> 31);
  return sum;
}

/** Shifts by 0 to 255 places. With `setsCarry`, the last bit shifted out goes to C. */
export function shift(
  cpu: ClassicCore,
  type: number,
  value: number,
  amount: number,
  setsCarry: boolean,
): number {
  if (amount === 0) return value;
  switch (type) {
    case LSL:
      if (setsCarry) setCarry(cpu, amount > 32 ? 0 : value >>> (32 - amount));
      return amount < 32 ? value << amount : 0;
    case LSR:
      if (setsCarry) setCarry(cpu, amount > 32 ? 0 : value >> (amount - 1));
      return amount < 32 ? (value >>> amount) | 0 : 0;
    case ASR:
      if (setsCarry) setCarry(cpu, value >> Math.min(amount - 1, 31));
      return value >> Math.min(amount, 31);
    default:
      if (setsCarry) setCarry(cpu, value >> (amount - 1));
      return rotateRight(value, amount);
  }
}

/** Shifts by a five-bit field, in which 0 means 32 for LSR and ASR, and RRX for ROR. */
export function shiftByField(
  cpu: ClassicCore,
  type: number,
  value: number,
  field: number,
  setsCarry: boolean,
): number {
  if (field !== 0 || type === LSL) return shift(cpu, type, value, field, setsCarry);
  if (type !== ROR) return shift(cpu, type, value, 32, setsCarry);
  const result = (carryOf(cpu) << 31) | (value >>> 1);
  if (setsCarry) setCarry(cpu, value);
  return result;
}

/** The high word of the 64-bit product. */
export function multiplyHigh(a: number, b: number, signed: boolean): number {
  const product = signed ? a * b : (a >>> 0) * (b >>> 0);
  // The double is off by at most 2 ** 11, which rounding removes once the exact low word is gone.
  return Math.round((product - (Math.imul(a, b) >>> 0)) / 2 ** 32) | 0;
}

// The barrel shifter and the arithmetic that sets flags.

import { C, N, V, Z } from "../../translator/flags.js";
import { ASR, LSL, LSR, ROR } from "./operations.js";

interface HasFlags {
  flags: number;
}

export function rotateRight(value: number, amount: number): number {
  return (value >>> amount) | (value << -amount);
}

export function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

export function carryOf(core: HasFlags): number {
  return (core.flags >> 1) & 1;
}

/** Sets C to bit 0 of `bit`. */
export function setCarry(core: HasFlags, bit: number): void {
  core.flags = (core.flags & ~C) | ((bit & 1) << 1);
}

function signAndZero(result: number): number {
  return ((result >>> 28) & N) | (result === 0 ? Z : 0);
}

/** Sets N and Z for a result, and returns it. */
export function setSignAndZero(core: HasFlags, result: number): number {
  core.flags = (core.flags & (C | V)) | signAndZero(result);
  return result;
}

/** Adds and sets all flags. `a - b` is `a + ~b` with a carry of 1. */
export function addWithFlags(core: HasFlags, a: number, b: number, carry: number): number {
  const sum = (a + b + carry) | 0;
  const carries = (a & b) | ((a | b) & ~sum);
  const overflows = (a ^ sum) & (b ^ sum);
  core.flags = signAndZero(sum) | ((carries >>> 31) << 1) | (overflows >>> 31);
  return sum;
}

/** Shifts by 0 to 255 places. With `setsCarry`, the last bit shifted out goes to C. */
export function shift(
  core: HasFlags,
  type: number,
  value: number,
  amount: number,
  setsCarry: boolean,
): number {
  if (amount === 0) return value;
  switch (type) {
    case LSL:
      if (setsCarry) setCarry(core, amount > 32 ? 0 : value >>> (32 - amount));
      return amount < 32 ? value << amount : 0;
    case LSR:
      if (setsCarry) setCarry(core, amount > 32 ? 0 : value >> (amount - 1));
      return amount < 32 ? (value >>> amount) | 0 : 0;
    case ASR:
      if (setsCarry) setCarry(core, value >> Math.min(amount - 1, 31));
      return value >> Math.min(amount, 31);
    case ROR:
      if (setsCarry) setCarry(core, value >> (amount - 1));
      return rotateRight(value, amount);
    default:
      return rotateWithExtend(core, value, setsCarry);
  }
}

function rotateWithExtend(core: HasFlags, value: number, setsCarry: boolean): number {
  const result = (carryOf(core) << 31) | (value >>> 1);
  if (setsCarry) setCarry(core, value);
  return result;
}

/** The high word of the 64-bit product. */
export function multiplyHigh(a: number, b: number, signed: boolean): number {
  const product = signed ? a * b : (a >>> 0) * (b >>> 0);
  // The double is off by at most 2 ** 11, which rounding removes once the exact low word is gone.
  return Math.round((product - (Math.imul(a, b) >>> 0)) / 2 ** 32) | 0;
}

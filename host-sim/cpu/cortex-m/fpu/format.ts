// The bits of a single-precision number, and of the FPSCR.

export const SIGN = 1 << 31;
export const INFINITY = 0x7f800000;
export const SMALLEST_NORMAL = 0x00800000;
export const QUIET = 0x00400000;
export const DEFAULT_NAN = INFINITY | QUIET;

/**
 * How many magnitudes lie strictly between the smallest normal number and infinity. A result among
 * them has neither overflowed nor underflowed.
 */
export const NORMAL_RANGE = INFINITY - SMALLEST_NORMAL - 1;

export const enum Fpscr {
  InvalidOperation = 1 << 0,
  DivisionByZero = 1 << 1,
  Overflow = 1 << 2,
  Underflow = 1 << 3,
  Inexact = 1 << 4,
  InputDenormal = 1 << 7,
  RoundingMode = 3 << 22,
  FlushToZero = 1 << 24,
  DefaultNan = 1 << 25,
  AlternativeHalf = 1 << 26,
  /** The four controls. */
  Modes = 0x07c00000,
  Writable = 0xf7c0009f | 0,
}

export const enum Rounding {
  ToNearest,
  Up,
  Down,
  ToZero,
}

export const isNan = (bits: number): boolean => (bits & ~SIGN) > INFINITY;
export const isSignallingNan = (bits: number): boolean => isNan(bits) && !(bits & QUIET);
export const isDenormal = (bits: number): boolean => !(bits & INFINITY) && (bits & ~SIGN) !== 0;

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

export function valueOfBits(bits: number): number {
  singleBits[0] = bits;
  return single[0];
}

/** Of the nearest single-precision number. */
export function bitsOfValue(value: number): number {
  single[0] = value;
  return singleBits[0];
}

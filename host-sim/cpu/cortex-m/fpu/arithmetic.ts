// IEEE 754 arithmetic with Arm's choices. Operands and results are bit patterns. Each operation is
// worked out in a double, which is close enough to the exact result to round as that would.

import { bitsOfValue, DEFAULT_NAN, Fpscr, INFINITY, isDenormal, isNan } from "./format.js";
import { isSignallingNan, QUIET, Rounding, SIGN, valueOfBits } from "./format.js";

interface Format {
  readonly fractionBits: number;
  readonly smallestNormal: number;
  readonly largest: number;
}

const SINGLE: Format = {
  fractionBits: 23,
  smallestNormal: 2 ** -126,
  largest: 2 ** 128 - 2 ** 104,
};
const HALF: Format = { fractionBits: 10, smallestNormal: 2 ** -14, largest: 65504 };
/** Arm's alternative format has no infinity and no NaN, and so one more exponent. */
const LARGEST_ALTERNATIVE_HALF = 131008;
const HALF_SIGN = 0x8000;
const HALF_INFINITY = 0x7c00;
const HALF_QUIET = 0x0200;
/** How many more bits of fraction a single has than a half, and how much larger its bias is. */
const HALF_SHIFT = 13;
const HALF_SCALE = 2 ** 112;

/** The outcomes of a comparison, as N, Z, C and V. */
export const enum Order {
  Less = 0b1000,
  Equal = 0b0110,
  Greater = 0b0010,
  Unordered = 0b0011,
}

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

/** The largest power of two that is not above a magnitude. */
function binadeOf(magnitude: number): number {
  double[0] = magnitude;
  doubleWords[0] = 0;
  doubleWords[1] &= 0x7ff00000;
  return double[0];
}

/** Whether a double is a single, or lies halfway between two. */
function isOnBoundary(value: number): boolean {
  double[0] = value;
  return (doubleWords[0] & 0x0fffffff) === 0;
}

function roundToInteger(value: number, mode: Rounding): number {
  if (mode === Rounding.ToZero) return Math.trunc(value);
  if (mode !== Rounding.ToNearest)
    return mode === Rounding.Up ? Math.ceil(value) : Math.floor(value);
  const nearest = Math.round(value);
  return nearest - value === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

/** Set `fpscr` before an operation, which adds its exceptions to it. */
export class FloatUnit {
  fpscr = 0;

  get roundingMode(): Rounding {
    return (this.fpscr & Fpscr.RoundingMode) >> 22;
  }

  add(a: number, b: number, subtracts: boolean): number {
    const x = this.#unpack(a);
    const y = this.#unpack(b);
    if (isNan(a) || isNan(b)) return this.#chooseNan(a, b, b);
    return this.#sum(x, subtracts ? -y : y);
  }

  multiply(a: number, b: number): number {
    const product = this.#unpack(a) * this.#unpack(b);
    return isNan(a) || isNan(b) ? this.#chooseNan(a, b, b) : this.#pack(product);
  }

  divide(a: number, b: number): number {
    const x = this.#unpack(a);
    const y = this.#unpack(b);
    if (isNan(a) || isNan(b)) return this.#chooseNan(a, b, b);
    if (y === 0 && x !== 0 && Number.isFinite(x)) this.fpscr |= Fpscr.DivisionByZero;
    return this.#pack(x / y);
  }

  squareRoot(a: number): number {
    return isNan(a) ? this.#chooseNan(a, a, a) : this.#pack(Math.sqrt(this.#unpack(a)));
  }

  fusedMultiplyAdd(addend: number, a: number, b: number): number {
    const product = this.#unpack(a) * this.#unpack(b);
    const z = this.#unpack(addend);
    // Infinity times zero is invalid even beside a quiet NaN.
    const isInvalid = Number.isNaN(product) && !isSignallingNan(addend);
    if (isNan(a) || isNan(b) || (isNan(addend) && !isInvalid)) return this.#chooseNan(addend, a, b);
    return this.#sum(z, product);
  }

  compare(a: number, b: number, signals: boolean): Order {
    const x = this.#unpack(a);
    const y = this.#unpack(b);
    if (x === y) return Order.Equal;
    if (!isNan(a) && !isNan(b)) return x < y ? Order.Less : Order.Greater;
    if (signals || isSignallingNan(a) || isSignallingNan(b)) this.fpscr |= Fpscr.InvalidOperation;
    return Order.Unordered;
  }

  /** Multiplies by `scale` first. What does not fit between the two bounds saturates. */
  toInteger(a: number, scale: number, lowest: number, highest: number, mode: Rounding): number {
    const exact = this.#unpack(a) * scale;
    const rounded = roundToInteger(exact, mode);
    const fitted = Math.min(Math.max(rounded, lowest), highest);
    if (fitted !== rounded) this.fpscr |= Fpscr.InvalidOperation;
    else if (rounded !== exact) this.fpscr |= Fpscr.Inexact;
    return fitted | 0;
  }

  fromNumber(value: number, mode: Rounding): number {
    return bitsOfValue(this.#round(value, SINGLE, mode));
  }

  toHalf(a: number): number {
    const value = this.#unpack(a);
    const sign = a < 0 ? HALF_SIGN : 0;
    const encode = (rounded: number): number =>
      sign | (bitsOfValue(Math.abs(rounded) / HALF_SCALE) >> HALF_SHIFT);
    const { fpscr, roundingMode } = this;
    if (!(fpscr & Fpscr.AlternativeHalf)) {
      if (!isNan(a)) {
        const rounded = this.#round(value, HALF, roundingMode);
        return Number.isFinite(rounded) ? encode(rounded) : sign | HALF_INFINITY;
      }
      const nan = this.#chooseNan(a, a, a);
      return (nan < 0 ? HALF_SIGN : 0) | ((nan >> HALF_SHIFT) & (HALF_SIGN - 1));
    }
    const rounded = this.#round(value, { ...HALF, largest: Infinity }, roundingMode);
    if (Math.abs(rounded) <= LARGEST_ALTERNATIVE_HALF) return encode(rounded);
    this.fpscr = fpscr | Fpscr.InvalidOperation;
    return isNan(a) ? sign : encode(LARGEST_ALTERNATIVE_HALF);
  }

  fromHalf(half: number): number {
    const widened = (half & HALF_SIGN ? SIGN : 0) | ((half & (HALF_SIGN - 1)) << HALF_SHIFT);
    if ((half & HALF_INFINITY) !== HALF_INFINITY || this.fpscr & Fpscr.AlternativeHalf) {
      return bitsOfValue(valueOfBits(widened) * HALF_SCALE);
    }
    const special = widened | INFINITY;
    return half & (2 * HALF_QUIET - 1) ? this.#chooseNan(special, special, special) : special;
  }

  #unpack(bits: number): number {
    if (!(this.fpscr & Fpscr.FlushToZero) || !isDenormal(bits)) return valueOfBits(bits);
    this.fpscr |= Fpscr.InputDenormal;
    return valueOfBits(bits & SIGN);
  }

  /** The first signalling NaN of three operands, or else the first quiet one. */
  #chooseNan(a: number, b: number, c: number): number {
    const signalling = [a, b, c].find(isSignallingNan);
    if (signalling !== undefined) this.fpscr |= Fpscr.InvalidOperation;
    if (this.fpscr & Fpscr.DefaultNan) return DEFAULT_NAN;
    return (signalling ?? (isNan(a) ? a : isNan(b) ? b : c)) | QUIET;
  }

  #sum(x: number, y: number): number {
    const sum = x + y;
    // Opposite signs cancel to -0 only when rounding down.
    if (sum === 0) return bitsOfValue(this.roundingMode === Rounding.Down ? -(-x - y) : sum);
    // What the double has lost matters only if that leaves it just where rounding changes.
    const part = sum - x;
    const lost = x - (sum - part) + (y - part);
    if (!lost || !isOnBoundary(sum)) return this.#pack(sum);
    return this.#pack(sum + Math.sign(lost) * Math.abs(sum) * 2 ** -40);
  }

  /** A NaN here has come from operands that were none. */
  #pack(value: number): number {
    if (!Number.isNaN(value)) return this.fromNumber(value, this.roundingMode);
    this.fpscr |= Fpscr.InvalidOperation;
    return DEFAULT_NAN;
  }

  /** Arm detects underflow before rounding. A half is never flushed to zero. */
  #round(value: number, format: Format, mode: Rounding): number {
    if (value === 0 || !Number.isFinite(value)) return value;
    const sign = Math.sign(value);
    const isTiny = Math.abs(value) < format.smallestNormal;
    if (isTiny && format === SINGLE && this.fpscr & Fpscr.FlushToZero) {
      this.fpscr |= Fpscr.Underflow;
      return sign * 0;
    }
    const binade = isTiny ? format.smallestNormal : binadeOf(Math.abs(value));
    const unit = binade / (1 << format.fractionBits);
    const magnitude = Math.abs(roundToInteger(value / unit, mode)) * unit;
    if (magnitude > format.largest) {
      this.fpscr |= Fpscr.Overflow | Fpscr.Inexact;
      const outwards = sign > 0 ? Rounding.Up : Rounding.Down;
      return sign * (mode === Rounding.ToNearest || mode === outwards ? Infinity : format.largest);
    }
    if (sign * magnitude !== value) this.fpscr |= Fpscr.Inexact | (isTiny ? Fpscr.Underflow : 0);
    return sign * magnitude;
  }
}

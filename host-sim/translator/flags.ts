// How conditions are worked out from the flag variables of variables.ts.

import {
  and,
  binary,
  CARRY_FLAG,
  or,
  shiftLeft,
  shiftRight,
  type Expression,
  isZero,
  select,
  subtract,
  variable,
  xor,
} from "./expression.js";
import { CARRY, CARRY_IF_BELOW, CARRY_IF_NOT_BELOW, LEFT, RESULT, RIGHT } from "./variables.js";
import { Op } from "./wasm.js";

// The four flags, as bits of a nibble.
export const N = 8;
export const Z = 4;
export const C = 2;
export const V = 1;

/** Conditions are numbered EQ, NE, CS, CC, MI, PL, VS, VC, HI, LS, GE, LT, GT, LE, and then this. */
export const ALWAYS = 14;
/** In place of a condition on the flags: an instruction's own `test`. */
export const TESTED = 15;

/**
 * What last set C, if that is known while translating. After a `comparison`, all four flags are
 * still those of `LEFT - RIGHT`.
 */
export type FlagOrigin = "comparison" | "subtraction" | "addition" | "bit" | "unknown";

const result = variable(RESULT);
const left = variable(LEFT);
const right = variable(RIGHT);
const carry = variable(CARRY);
const notBelow = binary(Op.ge_u, left, right);
/** V is its sign. */
const overflow = and(xor(left, right), xor(left, subtract(left, right)));

const CARRIES: Record<FlagOrigin, Expression> = {
  comparison: notBelow,
  subtraction: notBelow,
  addition: binary(Op.lt_u, left, right),
  bit: carry,
  unknown: and(xor(carry, select(and(carry, CARRY_IF_NOT_BELOW), notBelow, 0)), 1),
};

/** By condition. N and V alone have no comparison of their own. */
const COMPARISONS = [
  ...[Op.eq, Op.ne, Op.ge_u, Op.lt_u, 0, 0, 0, 0],
  ...[Op.gt_u, Op.le_u, Op.ge_s, Op.lt_s, Op.gt_s, Op.le_s],
];

const isNonZero = binary(Op.ne, result, 0);
const signsAgree = binary(Op.ge_s, xor(result, overflow), 0);
const EVEN_CONDITIONS: ((carry: Expression) => Expression)[] = [
  () => isZero(result),
  (carry) => carry,
  () => binary(Op.lt_s, result, 0),
  () => binary(Op.lt_s, overflow, 0),
  (carry) => and(carry, isNonZero),
  () => signsAgree,
  () => and(signsAgree, isNonZero),
];

export const carryFlag = (origin: FlagOrigin): Expression => CARRIES[origin];

export function conditionHolds(condition: number, origin: FlagOrigin): Expression {
  const comparison = origin === "comparison" && COMPARISONS[condition];
  if (comparison) return binary(comparison, left, right);
  const even = EVEN_CONDITIONS[condition >> 1](CARRIES[origin]);
  return condition & 1 ? isZero(even) : even;
}

/** N, Z, C and V as the top of a word. */
export const FLAGS_WORD = [
  and(result, 1 << 31),
  shiftLeft(isZero(result), 30),
  shiftLeft(CARRY_FLAG, 29),
  shiftLeft(shiftRight(overflow, 31), 28),
].reduce(or);

/** The origin after a variable is set. A subtraction sets `CARRY` last. */
export function originAfter(origin: FlagOrigin, changed: number, value: Expression): FlagOrigin {
  if (changed === RESULT && origin === "comparison") return "subtraction";
  if (changed !== CARRY) return origin;
  if (value === CARRY_IF_NOT_BELOW) return "comparison";
  return value === CARRY_IF_BELOW ? "addition" : "bit";
}

/** No result is both negative and zero, so these flags have to wait for the interpreter. */
export const canStoreFlags = (flags: number): boolean => (flags & (N | Z)) !== (N | Z);

export function storeFlags(homes: Int32Array, flags: number): void {
  homes[RESULT] = flags & N ? -1 : flags & Z ? 0 : 1;
  homes[LEFT] = (flags & V) << 31;
  homes[RIGHT] = 1;
  homes[CARRY] = flags & C ? 1 : 0;
}

export function loadFlags(homes: Int32Array): number {
  const a = homes[LEFT];
  const b = homes[RIGHT];
  const code = homes[CARRY];
  const carries = (code & 1) ^ (code >= CARRY_IF_NOT_BELOW && a >>> 0 >= b >>> 0 ? 1 : 0);
  const overflows = ((a ^ b) & (a ^ (a - b))) < 0;
  const signAndZero = homes[RESULT] < 0 ? N : homes[RESULT] === 0 ? Z : 0;
  return signAndZero | (carries ? C : 0) | (overflows ? V : 0);
}

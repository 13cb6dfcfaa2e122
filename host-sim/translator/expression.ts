// Side-effect-free expressions over the variables of variables.ts. A number is a constant.

import { CARRY, LEFT, LOCAL_COUNT, PARAMETER_COUNT, RIGHT } from "./variables.js";
import { Op } from "./wasm.js";

export type Expression = number | Operation;

export class Operation {
  /** The variables that it reads. */
  readonly reads: number;

  constructor(
    /** A WebAssembly opcode. */
    readonly op: number,
    readonly first?: Expression,
    readonly second?: Expression,
    readonly third?: Expression,
    /** A variable's index, or a load's offset. */
    readonly immediate = 0,
    reads = 0,
  ) {
    this.reads = reads | readsOf(first) | readsOf(second) | readsOf(third);
  }
}

export function readsOf(expression: Expression | undefined): number {
  return typeof expression === "object" ? expression.reads : 0;
}

function leaf(op: number, immediate: number, reads: number): Operation {
  return new Operation(op, undefined, undefined, undefined, immediate, reads);
}

const VARIABLES = Array.from({ length: PARAMETER_COUNT + LOCAL_COUNT + 1 }, (_, local) => {
  const index = local - PARAMETER_COUNT;
  return leaf(Op.local_get, index, index < 0 ? 0 : 1 << index);
});

export const variable = (index: number): Operation => VARIABLES[index + PARAMETER_COUNT];

/** C, as 0 or 1. How to work it out depends on what came before, so the emitter fills it in. */
export const CARRY_FLAG = leaf(-1, 0, (1 << CARRY) | (1 << LEFT) | (1 << RIGHT));

export const unary = (op: number, a: Expression): Expression => new Operation(op, a);

export const binary = (op: number, a: Expression, b: Expression): Expression =>
  new Operation(op, a, b);

export function load(op: number, address: Expression, offset: number): Expression {
  return new Operation(op, address, undefined, undefined, offset);
}

export function select(condition: Expression, ifTrue: Expression, ifFalse: Expression): Expression {
  return new Operation(Op.select, ifTrue, ifFalse, condition);
}

type Binary = (a: Expression, b: Expression) => Expression;

/** An operator that folds constants, and that does nothing when its right operand is `identity`. */
function folding(op: number, identity: number, fold: (a: number, b: number) => number): Binary {
  return (a, b) => {
    if (b === identity) return a;
    return typeof a === "number" && typeof b === "number" ? fold(a, b) | 0 : binary(op, a, b);
  };
}

export const add = folding(Op.add, 0, (a, b) => a + b);
export const subtract = folding(Op.sub, 0, (a, b) => a - b);
export const and = folding(Op.and, -1, (a, b) => a & b);
export const or = folding(Op.or, 0, (a, b) => a | b);
export const xor = folding(Op.xor, 0, (a, b) => a ^ b);
export const shiftLeft = folding(Op.shl, 0, (a, b) => a << b);
export const shiftRight = folding(Op.shr_u, 0, (a, b) => a >>> b);
export const shiftRightSigned = folding(Op.shr_s, 0, (a, b) => a >> b);

/** Only as a whole condition: `second` is not worked out unless `first` holds. */
export const andThen = (first: Expression, second: Expression): Expression =>
  binary(Op.if, first, second);

export const not = (a: Expression): Expression => xor(a, -1);
export const isZero = (a: Expression): Expression => unary(Op.eqz, a);
export const bitOf = (a: Expression, index: Expression): Expression => and(shiftRight(a, index), 1);

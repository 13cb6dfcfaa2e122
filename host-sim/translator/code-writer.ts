import { CARRY_FLAG, type Expression, type Operation, readsOf } from "./expression.js";
import { carryFlag, type FlagOrigin, originAfter } from "./flags.js";
import { ALL_VARIABLES, homeOf, PARAMETER_COUNT } from "./variables.js";
import { type WasmWriter, Op } from "./wasm.js";

/** What is known at a point in the code that is being written. */
export interface WriterState {
  /** The variables whose locals are current, and those of them whose homes are not. */
  cached: number;
  dirty: number;
  origin: FlagOrigin;
  /** Instructions that have run but are not yet taken from the budget. */
  unpaid: number;
}

function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

/** Writes expressions, assignments and branches, and moves variables between homes and locals. */
export class CodeWriter {
  known: WriterState = { cached: 0, dirty: 0, origin: "unknown", unpaid: 0 };
  /** What names each open block, outermost first. */
  readonly #labels: unknown[] = [];

  constructor(readonly out: WasmWriter) {}

  open(op: number, label?: unknown): void {
    this.out.open(op);
    this.#labels.push(label);
  }

  close(): void {
    this.out.byte(Op.end);
    this.#labels.pop();
  }

  /** Branches to the innermost block with a label. */
  branch(label: unknown): void {
    this.out.indexed(Op.br, this.#labels.length - 1 - this.#labels.lastIndexOf(label));
  }

  /** Writes code that runs if a condition holds. Returns what is known at its end. */
  when(condition: Expression, writeBody: () => void): WriterState {
    if (typeof condition === "object" && condition.op === Op.if) {
      const { first, second } = condition as Required<Operation>;
      return this.when(first, () => this.when(second, writeBody));
    }
    this.push(condition);
    this.open(Op.if);
    const before = { ...this.known };
    writeBody();
    const after = this.known;
    this.known = before;
    this.close();
    return after;
  }

  push(expression: Expression): void {
    const { out } = this;
    if (typeof expression === "number") {
      out.byte(Op.const);
      return out.signed(expression);
    }
    if (expression === CARRY_FLAG) return this.push(carryFlag(this.known.origin));
    const { op, first, second, third, immediate } = expression;
    if (op === Op.local_get) {
      this.cache(readsOf(expression));
      return out.indexed(op, immediate + PARAMETER_COUNT);
    }
    if (first !== undefined) this.push(first);
    if (second !== undefined) this.push(second);
    if (third !== undefined) this.push(third);
    if (op >= Op.load && op <= Op.load16_u) out.access(op, immediate);
    else out.plain(op);
  }

  /** Takes the value on the stack into a local. */
  pop(local: number): void {
    this.out.indexed(Op.local_set, local + PARAMETER_COUNT);
  }

  set(local: number, value: Expression): void {
    this.push(value);
    this.pop(local);
    if (local < 0) return;
    const { known } = this;
    known.cached |= (1 << local) & ALL_VARIABLES;
    known.dirty |= (1 << local) & ALL_VARIABLES;
    known.origin = originAfter(known.origin, local, value);
  }

  store(op: number, address: Expression, offset: number, value: Expression): void {
    this.push(address);
    this.push(value);
    this.out.access(op, offset);
  }

  /** Makes the locals of some variables current. */
  cache(variables: number): void {
    for (let rest = variables & ALL_VARIABLES & ~this.known.cached; rest; rest &= rest - 1) {
      this.push(0);
      this.out.access(Op.load, homeOf(lowestBit(rest)));
      this.pop(lowestBit(rest));
    }
    this.known.cached |= variables & ALL_VARIABLES;
  }

  /** Makes the homes of some variables current. */
  flush(variables: number): void {
    for (let rest = variables & this.known.dirty; rest; rest &= rest - 1) {
      this.push(0);
      this.out.indexed(Op.local_get, lowestBit(rest) + PARAMETER_COUNT);
      this.out.access(Op.store, homeOf(lowestBit(rest)));
    }
    this.known.dirty &= ~variables;
  }
}

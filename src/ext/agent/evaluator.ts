import { Int64 } from "./int64.js";
import type { TargetReader } from "./target-reader.js";

/** gdb's agent bytecodes, less the floating-point ones that it never sends. */
export const enum AgentOp {
  Add = 0x02,
  Subtract,
  Multiply,
  DivideSigned,
  DivideUnsigned,
  RemainderSigned,
  RemainderUnsigned,
  ShiftLeft,
  ShiftRightSigned,
  ShiftRightUnsigned,
  Trace,
  TraceQuick,
  LogicalNot,
  And,
  Or,
  Xor,
  Not,
  Equal,
  LessSigned,
  LessUnsigned,
  SignExtend,
  Ref8,
  Ref16,
  Ref32,
  Ref64,
  IfGoto = 0x20,
  Goto,
  Const8,
  Const16,
  Const32,
  Const64,
  Register,
  End,
  Duplicate,
  Pop,
  ZeroExtend,
  Swap,
  GetVariable,
  SetVariable,
  TraceVariable,
  TraceString,
  Trace16,
  Pick = 0x32,
  Rotate,
  Printf,
}

/** What the bytecodes with an effect act on. One whose method is missing fails. */
export interface Effects {
  /** `args[top]` is the first argument, and the others lie below it. */
  printf?(
    code: Uint8Array,
    start: number,
    end: number,
    args: readonly Int64[],
    top: number,
    count: number,
  ): boolean;
  collect?(address: Int64, length: number, untilNul: boolean): boolean;
  collectVariable?(number: number): boolean;
  /** The trace state variable itself, to read or change. */
  variable?(number: number): Int64 | undefined;
}

const STACK_DEPTH = 32;
/** gdb never jumps backwards, so it needs no more steps than bytes. Loops get this many extra. */
const SPARE_STEPS = 1024;

/** Runs agent expressions. */
export class Evaluator {
  readonly #stack: Int64[] = Array.from({ length: STACK_DEPTH }, () => new Int64());
  #top = -1;
  #code: Uint8Array = new Uint8Array(0);
  #pc = 0;
  #start = 0;
  #end = 0;
  readonly #remainder = new Int64();
  readonly #reader: TargetReader;
  readonly #effects: Effects;

  constructor(reader: TargetReader, effects: Effects) {
    this.#reader = reader;
    this.#effects = effects;
  }

  /** Whether the last expression left a value other than 0. Undefined if it left none. */
  get truth(): boolean | undefined {
    return this.#top < 0 ? undefined : !this.#stack[this.#top].isZero();
  }

  /** Runs `code[start..end)`. False if it is malformed, loops, divides by 0 or cannot read. */
  run(code: Uint8Array, start: number, end: number): boolean {
    this.#code = code;
    this.#pc = start;
    this.#start = start;
    this.#end = end;
    this.#top = -1;
    for (let steps = end - start + SPARE_STEPS; steps > 0 && this.#pc < end; steps--) {
      const op = code[this.#pc++];
      if (op === AgentOp.End) return true;
      if (!this.#execute(op)) return false;
    }
    return false;
  }

  /** A big-endian operand. A missing one moves the pc past the end, which ends the run. */
  #operand(size: number): number {
    let value = 0;
    for (; size > 0; size--, this.#pc++)
      value = (value << 8) | (this.#pc < this.#end ? this.#code[this.#pc] : 0);
    return value;
  }

  #push(low: number, high: number): boolean {
    if (this.#top === STACK_DEPTH - 1) return false;
    this.#stack[++this.#top].set(low, high);
    return true;
  }

  #pushCopy(value: Int64 | undefined): boolean {
    return value !== undefined && this.#push(value.low, value.high);
  }

  #jump(taken: boolean): boolean {
    const to = this.#start + this.#operand(2);
    if (this.#pc > this.#end) return false;
    if (taken) this.#pc = to;
    return true;
  }

  #swap(depth: number): boolean {
    const upper = this.#top - depth;
    if (upper < 1) return false;
    const value = this.#stack[upper];
    this.#stack[upper] = this.#stack[upper - 1];
    this.#stack[upper - 1] = value;
    return true;
  }

  #execute(op: AgentOp): boolean {
    switch (op) {
      case AgentOp.Const8:
      case AgentOp.Const16:
      case AgentOp.Const32:
        return this.#push(this.#operand(1 << (op - AgentOp.Const8)), 0);
      case AgentOp.Const64: {
        const high = this.#operand(4);
        return this.#push(this.#operand(4), high);
      }
      case AgentOp.Register:
        return (
          this.#push(0, 0) && this.#reader.readRegister(this.#operand(2), this.#stack[this.#top])
        );
      case AgentOp.Goto:
        return this.#jump(true);
      case AgentOp.GetVariable:
        return this.#pushCopy(this.#effects.variable?.(this.#operand(2)));
      case AgentOp.TraceVariable:
        return this.#effects.collectVariable?.(this.#operand(2)) === true;
      case AgentOp.Printf:
        return this.#printf();
      default:
        return this.#top >= 0 && this.#executeOnTop(op, this.#stack[this.#top]);
    }
  }

  #executeOnTop(op: AgentOp, top: Int64): boolean {
    switch (op) {
      case AgentOp.Ref8:
      case AgentOp.Ref16:
      case AgentOp.Ref32:
      case AgentOp.Ref64:
        return this.#reader.dereference(top, 1 << (op - AgentOp.Ref8));
      case AgentOp.SignExtend:
      case AgentOp.ZeroExtend:
        top.extend(this.#operand(1), op === AgentOp.SignExtend);
        return true;
      case AgentOp.LogicalNot:
        top.set(top.isZero() ? 1 : 0, 0);
        return true;
      case AgentOp.Not:
        top.set(~top.low, ~top.high);
        return true;
      case AgentOp.IfGoto:
        this.#top--;
        return this.#jump(!top.isZero());
      case AgentOp.Pop:
        this.#top--;
        return true;
      case AgentOp.Duplicate:
        return this.#pushCopy(top);
      case AgentOp.Pick: {
        const index = this.#top - this.#operand(1);
        return index >= 0 && this.#pushCopy(this.#stack[index]);
      }
      case AgentOp.Swap:
        return this.#swap(0);
      case AgentOp.Rotate:
        return this.#swap(0) && this.#swap(1);
      case AgentOp.SetVariable:
        return this.#effects.variable?.(this.#operand(2))?.set(top.low, top.high) !== undefined;
      case AgentOp.TraceQuick:
      case AgentOp.Trace16:
        return (
          this.#effects.collect?.(top, this.#operand(op === AgentOp.Trace16 ? 2 : 1), false) ===
          true
        );
      default:
        this.#top--;
        return this.#top >= 0 && this.#combine(op, this.#stack[this.#top], top);
    }
  }

  /** Leaves the result in `a`, which is now on top. */
  #combine(op: AgentOp, a: Int64, b: Int64): boolean {
    const count = b.high === 0 && b.low >= 0 ? b.low : 0x7fffffff;
    if (op === AgentOp.Add) a.add(b);
    else if (op === AgentOp.Equal) a.set(a.low === b.low && a.high === b.high ? 1 : 0, 0);
    else if (op === AgentOp.LessSigned) a.set(a.isLess(b) ? 1 : 0, 0);
    else if (op === AgentOp.LessUnsigned) a.set(a.isBelow(b) ? 1 : 0, 0);
    else if (op === AgentOp.Subtract) a.subtract(b);
    else if (op === AgentOp.Multiply) a.multiply(b);
    else if (op === AgentOp.And) a.set(a.low & b.low, a.high & b.high);
    else if (op === AgentOp.Or) a.set(a.low | b.low, a.high | b.high);
    else if (op === AgentOp.Xor) a.set(a.low ^ b.low, a.high ^ b.high);
    else if (op === AgentOp.ShiftLeft) a.shiftLeft(count);
    else if (op === AgentOp.ShiftRightSigned) a.shiftRight(count, true);
    else if (op === AgentOp.ShiftRightUnsigned) a.shiftRight(count, false);
    else if (op === AgentOp.Trace || op === AgentOp.TraceString) {
      this.#top--;
      return this.#effects.collect?.(a, count, op === AgentOp.TraceString) === true;
    } else
      return (
        op >= AgentOp.DivideSigned && op <= AgentOp.RemainderUnsigned && this.#divide(op, a, b)
      );
    return true;
  }

  #divide(op: AgentOp, a: Int64, b: Int64): boolean {
    if (b.isZero()) return false;
    const signed = op === AgentOp.DivideSigned || op === AgentOp.RemainderSigned;
    const negativeA = signed && a.high < 0;
    const negativeB = signed && b.high < 0;
    if (negativeA) a.negate();
    a.divide(negativeB ? b.negate() : b, this.#remainder);
    const wantsRemainder = op >= AgentOp.RemainderSigned;
    if (wantsRemainder) a.set(this.#remainder.low, this.#remainder.high);
    if (wantsRemainder ? negativeA : negativeA !== negativeB) a.negate();
    return true;
  }

  #printf(): boolean {
    const count = this.#operand(1);
    const length = this.#operand(2);
    const format = this.#pc;
    // A function and a channel lie above the arguments, and gdb leaves both at 0.
    const first = this.#top - 2;
    this.#pc += length;
    this.#top = first - count;
    if (this.#top < -1 || this.#pc > this.#end) return false;
    return this.#effects.printf?.(this.#code, format, this.#pc, this.#stack, first, count) === true;
  }
}

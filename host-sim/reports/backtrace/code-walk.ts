// Works out a function's frame from its instructions, where there is no call frame information or
// that may be wrong, as it is in most epilogues. It follows each path from the entry once, and keeps
// track of where the values go that the registers had there.

import type { FrameRule, SavedRegister } from "../../../tools/formats/dwarf/call-frames.js";
import { LR, SP } from "../../cpu/shared/operations.js";
import type { Expression } from "../../translator/expression.js";
import { ALWAYS } from "../../translator/flags.js";
import type { LiftedInstruction } from "../../translator/lifted-instruction.js";
import { Op } from "../../translator/wasm.js";

/** What the register `base` held at the entry, plus `offset`. */
interface Value {
  readonly base: number;
  readonly offset: number;
}

interface State {
  /** By the translator's variables. */
  readonly values: readonly (Value | undefined)[];
  /** By their offsets from the sp of the entry. */
  readonly slots: ReadonlyMap<number, Value>;
}

export interface WalkedRule extends FrameRule {
  /** What has been added to the lr of the entry, as an interrupt's handler does before it saves it. */
  readonly linkOffset: number;
}

/** The code to walk through. */
export interface WalkedCode {
  lift(key: number, context: number): LiftedInstruction;
  peekWord(address: number): number;
  /** Whether an address can be an instruction of this function. */
  holds(address: number): boolean;
  /** Whether `holds` knows where the function ends. */
  readonly isBounded: boolean;
}

interface Path {
  readonly key: number;
  readonly context: number;
  readonly state: State;
}

/** The base of a value that is a plain number. */
const CONSTANT = -1;
const MAX_INSTRUCTIONS = 20_000;
const CALLER_SAVED = [0, 1, 2, 3, 12, LR];
const CALLEE_SAVED = [4, 5, 6, 7, 8, 9, 10, 11, LR];
const FRAME_POINTERS = [11, 7];
const AT_ENTRY: State = {
  values: Array.from({ length: LR + 1 }, (_, base) => ({ base, offset: 0 })),
  slots: new Map(),
};

function combine(op: number, a: Value, b: Value): Value | undefined {
  if (op === Op.add && a.base === CONSTANT) return { ...b, offset: (b.offset + a.offset) | 0 };
  if (b.base !== CONSTANT) return undefined;
  if (op === Op.add) return { ...a, offset: (a.offset + b.offset) | 0 };
  if (op === Op.sub) return { ...a, offset: (a.offset - b.offset) | 0 };
  if (a.base === SP) return op === Op.and && b.offset === ~3 ? a : undefined;
  // A jump sets or clears the low bits of its target.
  if (a.base !== CONSTANT) return a.base === LR && (op === Op.and || op === Op.or) ? a : undefined;
  if (op === Op.shl) return { ...a, offset: a.offset << b.offset };
  if (op === Op.or) return { ...a, offset: a.offset | b.offset };
  return op === Op.and ? { ...a, offset: a.offset & b.offset } : undefined;
}

/** In ARM state: `movs pc`, `subs pc` or `ldm` with the pc and a `^`. */
function returnsFromException(word: number): boolean {
  return (word & 0x0c10f000) === 0x0010f000 || (word & 0x0e508000) === 0x08508000;
}

export class CodeWalk {
  /** By key: before each instruction, and after each call. */
  readonly #before = new Map<number, State>();
  readonly #afterCall = new Map<number, State>();
  /** At a jump through a table, whose targets are not followed. */
  #atSwitch: State | undefined;
  #hasDynamicStack = false;
  readonly #code: WalkedCode;
  readonly #branches: Path[] = [];
  /** These come last: if a call never returns, what follows it may have another frame. */
  readonly #returns: Path[] = [];

  constructor(code: WalkedCode, entry: number) {
    this.#code = code;
    let path: Path | undefined = { key: entry, context: 0, state: AT_ENTRY };
    for (
      ;
      path && this.#before.size < MAX_INSTRUCTIONS;
      path = this.#branches.pop() ?? this.#returns.pop()
    ) {
      if (!this.#before.has(path.key) && code.holds(path.key & ~1)) this.#visit(path);
    }
  }

  /** The rule before an instruction, or at a call's return, if the walk came there. */
  ruleAt(key: number, isReturn: boolean): WalkedRule | undefined {
    const state = (isReturn ? this.#afterCall : this.#before).get(key);
    return state && this.#ruleOf(state);
  }

  /** A guess for what only a `switch` leads to. */
  get ruleInSwitch(): WalkedRule | undefined {
    return this.#atSwitch && this.#ruleOf(this.#atSwitch);
  }

  #visit({ key, context, state }: Path): void {
    this.#before.set(key, state);
    const instruction = this.#code.lift(key, context);
    const { flow, nextKey, nextContext } = instruction;
    const next = { key: nextKey, context: nextContext, state };
    if (flow === "interpret") {
      if (key & 1 || !returnsFromException(this.#code.peekWord(key))) this.#branches.push(next);
      return;
    }
    const after = this.#execute(instruction, state);
    const isConditional = instruction.condition !== ALWAYS;
    if (after.values[SP]?.base !== SP && flow === "next") this.#hasDynamicStack = true;
    if (flow === "next")
      return void this.#branches.push(isConditional ? next : { ...next, state: after });
    if (isConditional) this.#branches.push(next);
    if (flow === "call") this.#followCall(instruction, after);
    else this.#followJump(instruction, after);
  }

  #followCall({ nextKey, target }: LiftedInstruction, state: State): void {
    const values = state.values.map((each, at) => (CALLER_SAVED.includes(at) ? undefined : each));
    const returned = { ...state, values };
    this.#afterCall.set(nextKey, returned);
    this.#returns.push({ key: nextKey, context: 0, state: returned });
    // Thumb code has a helper jump into a `switch`, and uses `bl` for its own far jumps.
    if (nextKey & 1) this.#atSwitch ??= returned;
    if (typeof target === "number" && this.#code.isBounded) {
      this.#branches.push({ key: target, context: 0, state: returned });
    }
  }

  #followJump({ target }: LiftedInstruction, state: State): void {
    const value = this.#evaluate(target, state);
    if (value?.base === CONSTANT) this.#branches.push({ key: value.offset, context: 0, state });
    else if (!value) this.#atSwitch = state;
  }

  #execute({ statements }: LiftedInstruction, before: State): State {
    const values = [...before.values];
    const state = { values, slots: before.slots };
    for (const { kind, destination, value, address, offset } of statements) {
      if (kind === "set") values[destination] = this.#evaluate(value, state);
      const place = kind === "store" ? this.#evaluate(address, state) : undefined;
      if (place?.base !== SP) continue;
      const stored = destination === Op.store ? this.#evaluate(value, state) : undefined;
      const slot = place.offset + offset;
      if (stored && CALLEE_SAVED.includes(stored.base)) {
        state.slots = new Map(state.slots).set(slot, stored);
      } else if (state.slots.has(slot)) {
        state.slots = new Map([...state.slots].filter(([other]) => other !== slot));
      }
    }
    return state;
  }

  #evaluate(expression: Expression | undefined, state: State): Value | undefined {
    if (typeof expression === "number") return { base: CONSTANT, offset: expression | 0 };
    if (expression?.op === Op.local_get) return state.values[expression.immediate];
    const first = expression && this.#evaluate(expression.first, state);
    if (!first) return undefined;
    if (expression.op !== Op.load) {
      const second = this.#evaluate(expression.second, state);
      return second && combine(expression.op, first, second);
    }
    const address = (first.offset + expression.immediate) | 0;
    if (first.base === SP) return state.slots.get(address);
    // Only a literal, whose address is in the instruction, is sure to stay as it is.
    const isLiteral = typeof expression.first === "number";
    return isLiteral ? { base: CONSTANT, offset: this.#code.peekWord(address) } : undefined;
  }

  #ruleOf({ values, slots }: State): WalkedRule | undefined {
    const candidates = this.#hasDynamicStack ? [...FRAME_POINTERS, SP] : [SP];
    const cfaRegister = candidates.find((register) => values[register]?.base === SP);
    if (cfaRegister === undefined) return undefined;
    const top = values[SP]?.base === SP ? values[SP].offset : -Infinity;
    const stacked = [...slots].filter((each) => each[0] >= top);
    const saved = new Map<number, SavedRegister>();
    let linkOffset = 0;
    for (const register of CALLEE_SAVED) {
      const isEntryValue = (value: Value | undefined): boolean =>
        value?.base === register && (register === LR || value.offset === 0);
      const slot = stacked.find((each) => isEntryValue(each[1]));
      // A copy is made for a reason, and the original may be gone on another path to here.
      const copy = values.findIndex(
        (value, at) => at < SP && at !== register && isEntryValue(value),
      );
      const holder = copy < 0 && isEntryValue(values[register]) ? register : copy;
      if (slot) saved.set(register, { offset: slot[0] });
      else saved.set(register, holder < 0 ? { isLost: true } : { register: holder });
      if (register === LR) linkOffset = (slot?.[1] ?? values[holder])?.offset ?? 0;
    }
    return { cfaRegister, cfaOffset: -(values[cfaRegister] as Value).offset, saved, linkOffset };
  }
}

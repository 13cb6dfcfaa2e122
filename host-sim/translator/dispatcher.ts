import type { Backing } from "../memory/backing.js";
import { type WasmFunction, type WasmTable, WebAssembly } from "../memory/webassembly.js";
import { CodeWriter } from "./code-writer.js";
import { and, binary, load, not, shiftLeft, variable } from "./expression.js";
import {
  BUDGET,
  DEPTH,
  DISPATCH_SLOTS,
  DISPATCH_TABLE,
  EXIT_KEY,
  MISSED,
  RETURN_KEY,
  slotOf,
} from "./variables.js";
import { type WasmWriter, encodeModule, Op, Signature } from "./wasm.js";

export const MAX_FUNCTIONS = 1 << 14;

/** The dispatcher's extra parameter takes the place of the first local. */
const KEY = 0;

function writeDispatcher(out: WasmWriter): void {
  const code = new CodeWriter(out);
  code.known.cached = 1 << KEY;
  const key = variable(KEY);
  const slot = shiftLeft(and(key, (DISPATCH_SLOTS - 1) << 1), 2);
  code.when(binary(Op.eq, load(Op.load, slot, DISPATCH_TABLE), key), () => {
    for (const parameter of [BUDGET, RETURN_KEY, DEPTH]) code.push(variable(parameter));
    code.push(load(Op.load, slot, DISPATCH_TABLE + 4));
    out.indexed(Op.return_call_indirect, Signature.translated);
    out.unsigned(0);
  });
  code.store(Op.store, 0, EXIT_KEY, key);
  code.store(Op.store, 0, MISSED, 1);
  code.push(not(variable(BUDGET)));
}

interface Instance {
  readonly run: WasmFunction;
  readonly table: WasmTable;
}

function instantiate(backing: Backing): Instance {
  const size = { initial: MAX_FUNCTIONS, maximum: MAX_FUNCTIONS };
  const table = new WebAssembly.Table({ ...size, element: "anyfunc" });
  const bytes = encodeModule(
    [{ kind: "memory" }, { kind: "table" }],
    [{ signature: Signature.dispatcher, writeBody: writeDispatcher }],
  );
  const imports = { env: [backing.wasm, table] };
  return {
    run: new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports[0],
    table,
  };
}

/**
 * Finds the function for a key that is known only at run time. It alone holds the function table,
 * because V8 copies a table into every module that imports it.
 */
export class Dispatcher {
  readonly #backing: Backing;
  readonly #slots: Int32Array;
  readonly #freeIndexes: number[] = [];
  #used = 0;
  /** A short program never needs it. */
  #instance: Instance | undefined;

  constructor(backing: Backing) {
    this.#backing = backing;
    this.#slots = backing.words.subarray(DISPATCH_TABLE / 4);
    this.#slots[0] = ~0;
  }

  /** Takes a translated function's parameters and then the key. Exits if it has no function. */
  get run(): WasmFunction {
    return this.#instantiated().run;
  }

  #instantiated(): Instance {
    return (this.#instance ??= instantiate(this.#backing));
  }

  has(key: number): boolean {
    return this.#slots[slotOf(key) * 2] === key;
  }

  /** Puts a function in the table, and returns its index. */
  add(code: WasmFunction): number {
    const index = this.#freeIndexes.pop() ?? this.#used++;
    this.#instantiated().table.set(index, code);
    return index;
  }

  /** Points a key at a function, in place of any other key with the same slot. */
  bind(key: number, index: number): void {
    this.#slots[slotOf(key) * 2] = key;
    this.#slots[slotOf(key) * 2 + 1] = index;
  }

  remove(key: number, index: number): void {
    // The complement belongs in another slot, so no key matches it here.
    if (this.has(key)) this.#slots[slotOf(key) * 2] = ~key;
    this.#instantiated().table.set(index, null);
    this.#freeIndexes.push(index);
  }
}

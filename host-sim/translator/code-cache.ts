import type { Memory } from "../memory/memory.js";
import { type WasmFunction, WebAssembly } from "../memory/webassembly.js";
import { pageAt } from "../memory/write-guard.js";
import { analyse } from "./analysis.js";
import { Dispatcher, MAX_FUNCTIONS } from "./dispatcher.js";
import { Emitter, FIRST_TRANSLATED } from "./emitter.js";
import { type FlowNode, outsideTargets } from "./flow-graph.js";
import { encodeModule, type Import, Signature } from "./wasm.js";

const MAX_MODULES = 1024;

/** What is to become a module. */
export interface ModulePlan {
  /** By entry key. */
  readonly graphs: ReadonlyMap<number, readonly FlowNode[]>;
  /** How many instructions they have. */
  readonly size: number;
  /** The addresses at which the graphs stop short because they have breakpoints. */
  readonly breakpoints: ReadonlySet<number>;
}

/** Functions that were compiled together. They call each other directly, so they go together. */
interface Module {
  readonly keys: readonly number[];
  readonly size: number;
  /** The words of the backing store that its code came from. */
  readonly words: Set<number>;
  readonly breakpoints: ReadonlySet<number>;
  readonly imports: Set<Module>;
  readonly importers: Set<Module>;
}

interface Translation {
  readonly code: WasmFunction;
  readonly index: number;
  readonly size: number;
  readonly module: Module;
}

/** All translated code, up to a capacity in guest instructions. */
export class CodeCache {
  readonly dispatcher: Dispatcher;
  /** How many guest instructions it holds. */
  size = 0;
  readonly #translations = new Map<number, Translation>();
  readonly #modules = new Set<Module>();
  readonly #byPage = new Map<number, Set<Module>>();
  /** The modules that exit at an address for a breakpoint's sake. */
  readonly #byBreakpoint = new Map<number, Set<Module>>();
  readonly #memory: Memory;
  readonly #capacity: number;
  readonly #assist: WasmFunction;

  constructor(memory: Memory, capacity: number, assist: WasmFunction) {
    this.#assist = assist;
    this.#memory = memory;
    this.#capacity = capacity;
    this.dispatcher = new Dispatcher(memory.backing);
  }

  /** How many instructions the function for a key has, or 0 if there is none. */
  sizeOf(key: number): number {
    return this.#translations.get(key)?.size ?? 0;
  }

  /** Lets the dispatcher find a key again after another took its slot. */
  rebind(key: number): boolean {
    const translation = this.#translations.get(key);
    if (translation) this.dispatcher.bind(key, translation.index);
    return translation !== undefined;
  }

  hasRoomFor({ graphs, size }: ModulePlan): boolean {
    const functions = this.#translations.size + graphs.size;
    return (
      this.size + size <= this.#capacity &&
      this.#modules.size < MAX_MODULES &&
      functions <= MAX_FUNCTIONS
    );
  }

  add({ graphs, breakpoints }: ModulePlan): void {
    const nodes = [...graphs.values()].flat();
    const imported = [...new Set(outsideTargets(nodes))].filter((key) =>
      this.#translations.has(key),
    );
    const callees = imported.map((key) => this.#translations.get(key)!);
    const keys = [...graphs.keys()];
    const module: Module = {
      keys,
      size: nodes.length,
      words: this.#markCode(nodes),
      breakpoints,
      imports: new Set(callees.map((callee) => callee.module)),
      importers: new Set(),
    };
    const exports = this.#compile(graphs, imported, callees);
    keys.forEach((key, position) => {
      const code = exports[position];
      this.#translations.set(key, {
        code,
        index: this.dispatcher.add(code),
        size: graphs.get(key)!.length,
        module,
      });
      this.rebind(key);
    });
    this.#modules.add(module);
    this.size += module.size;
    for (const other of module.imports) other.importers.add(module);
    for (const page of pagesOf(module)) enter(this.#byPage, page, module);
    for (const address of breakpoints) enter(this.#byBreakpoint, address, module);
  }

  /** Drops the code that came from the word at an offset. Returns the keys that it had. */
  dropWord(offset: number): number[] {
    return this.#dropWhere(this.#byPage.get(pageAt(offset)), (module) =>
      module.words.has(offset >> 2),
    );
  }

  /** Drops the code that would run the instruction at an address. */
  dropAround(address: number): void {
    const offset = this.#memory.backing.offsetOf(address);
    const passes = (module: Module): boolean =>
      module.words.has(offset >> 2) && !module.breakpoints.has(address);
    this.#dropWhere(this.#byPage.get(pageAt(offset)), passes);
  }

  /** Drops the code that still exits for a breakpoint that is gone. */
  dropExitsAt(address: number): void {
    if (this.#byBreakpoint.size > 0) this.#dropWhere(this.#byBreakpoint.get(address), () => true);
  }

  clear(): void {
    this.#dropWhere(this.#modules, () => true);
  }

  #compile(
    graphs: ReadonlyMap<number, readonly FlowNode[]>,
    imported: readonly number[],
    callees: readonly Translation[],
  ): Record<string, WasmFunction> {
    const indexes = new Map(
      [...imported, ...graphs.keys()].map((key, i) => [key, FIRST_TRANSLATED + i]),
    );
    const imports: Import[] = [
      { kind: "memory" },
      { kind: "function", signature: Signature.dispatcher },
      { kind: "function", signature: Signature.assistant },
      ...callees.map((): Import => ({ kind: "function", signature: Signature.translated })),
    ];
    const bytes = encodeModule(
      imports,
      Array.from(graphs.values(), (nodes) => ({
        signature: Signature.translated,
        writeBody(out) {
          analyse(nodes);
          new Emitter(out, indexes).writeFunction(nodes);
        },
      })),
    );
    const env = [
      this.#memory.backing.wasm,
      this.dispatcher.run,
      this.#assist,
      ...callees.map(({ code }) => code),
    ];
    return new WebAssembly.Instance(new WebAssembly.Module(bytes), { env }).exports;
  }

  #markCode(nodes: readonly FlowNode[]): Set<number> {
    const { backing, guard } = this.#memory;
    const words = new Set<number>();
    for (const { instruction } of nodes) {
      if (instruction.flow === "interpret") continue;
      const { address } = instruction;
      words.add(backing.offsetOf(address) >> 2);
      words.add(backing.offsetOf(address + instruction.size - 1) >> 2);
    }
    for (const word of words) guard.markCode(word << 2);
    return words;
  }

  #dropWhere(candidates: Set<Module> | undefined, isStale: (module: Module) => boolean): number[] {
    if (!candidates) return [];
    const stale = new Set([...candidates].filter(isStale));
    for (const module of stale) {
      for (const importer of module.importers) stale.add(importer);
      this.#drop(module);
    }
    return [...stale].flatMap((module) => module.keys);
  }

  #drop(module: Module): void {
    this.#modules.delete(module);
    this.size -= module.size;
    for (const key of module.keys) {
      this.dispatcher.remove(key, this.#translations.get(key)!.index);
      this.#translations.delete(key);
    }
    for (const other of module.imports) other.importers.delete(module);
    for (const page of pagesOf(module)) withdraw(this.#byPage, page, module);
    for (const address of module.breakpoints) withdraw(this.#byBreakpoint, address, module);
  }
}

function pagesOf({ words }: Module): Set<number> {
  const pages = new Set<number>();
  for (const word of words) pages.add(pageAt(word << 2));
  return pages;
}

function enter(index: Map<number, Set<Module>>, key: number, module: Module): void {
  index.set(key, (index.get(key) ?? new Set<Module>()).add(module));
}

function withdraw(index: Map<number, Set<Module>>, key: number, module: Module): void {
  const modules = index.get(key)!;
  modules.delete(module);
  if (modules.size === 0) index.delete(key);
}

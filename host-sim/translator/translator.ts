import type { Breakpoints } from "../memory/breakpoints.js";
import type { Memory } from "../memory/memory.js";
import { Addressing } from "./addressing.js";
import { Assistant } from "./assistant.js";
import { CodeCache } from "./code-cache.js";
import { EXIT_KEY, MISSED } from "./variables.js";
import { Planner, type PlanningContext } from "./planner.js";
import type { TranslatedCore } from "./translated-core.js";
import { Hotness } from "./hotness.js";

export interface Tuning {
  /** How often the interpreter must jump to an address before it is translated. */
  readonly hotAfter: number;
  /** The most guest instructions in one function, and in the whole cache. */
  readonly functionSize: number;
  readonly cacheSize: number;
}

const DEFAULT_TUNING: Tuning = { hotAfter: 160, functionSize: 1000, cacheSize: 250_000 };
// What entering translated code and translating an instruction cost, in interpreted instructions.
const ENTRY_COST = 8;
const TRANSLATION_COST = 500;
const MAX_NESTED_CALLS = 500;
/** No core translates code at this key. */
const NO_RETURN = 2;

/**
 * Compiles hot code to WebAssembly and runs it. Translated code does only what is plain: for
 * anything else it exits, with exact state, just before the instruction, which the interpreter runs.
 */
export class Translator {
  /** How many instructions have run as translated code. */
  executed = 0;
  prepare: PlanningContext["prepare"] = () => true;
  readonly hotness: Hotness;
  readonly #functionSize: number;
  readonly #homes: Int32Array;
  readonly #cache: CodeCache;
  readonly #assistant: Assistant;
  #addressing: Addressing;
  #liftingVersion = 0;
  readonly #memory: Memory;
  readonly #breakpoints: Breakpoints;

  constructor(memory: Memory, breakpoints: Breakpoints, tuning: Partial<Tuning>) {
    this.#memory = memory;
    this.#breakpoints = breakpoints;
    const { hotAfter, functionSize, cacheSize } = { ...DEFAULT_TUNING, ...tuning };
    this.hotness = new Hotness(hotAfter);
    this.#functionSize = functionSize;
    this.#homes = memory.backing.words;
    this.#assistant = new Assistant(this.#homes);
    this.#cache = new CodeCache(memory, cacheSize, this.#assistant.serve);
    this.#addressing = new Addressing(memory.backing, memory.watchedReads);
    breakpoints.onAdd = (address) => this.#cache.dropAround(address);
    memory.guard.beforeCodeChange = (offset) => {
      for (const key of this.#cache.dropWord(offset)) this.hotness.noteRewrite(key);
      // A device has written to code, perhaps to that which is running.
      this.#assistant.core?.clock.endBurst();
    };
  }

  /** How many guest instructions are translated at present. */
  get cacheSize(): number {
    return this.#cache.size;
  }

  /** The instruction at an address has reached a device, say. If it keeps on, it gets code for that. */
  noteIrregularity(address: number): void {
    if (this.hotness.noteIrregularity(address)) this.#cache.dropAround(address);
  }

  /** After the interpreter has run the code in `[start, end)`: as `run`, if that ended in a jump. */
  runAfterBlock(core: TranslatedCore, start: number, end: number): number {
    this.hotness.noteBlock(start, end);
    if (core.address === end || core.clock.left === 0) return 0;
    this.hotness.noteSource(core.key, end);
    return this.run(core, core.returnAddress === end);
  }

  /**
   * After a jump: runs translated code from a core's pc for as long as there is any. Returns about
   * how many instructions could have been interpreted in the time that went on other things.
   */
  run(core: TranslatedCore, isCall = false): number {
    if (this.#memory.watchedReads !== this.#addressing.watchedReads) this.#adoptWatchpoints();
    if (core.liftingVersion !== this.#liftingVersion) {
      this.#liftingVersion = core.liftingVersion;
      this.#cache.clear();
    }
    for (let overhead = 0; ; overhead += ENTRY_COST) {
      const { key } = core;
      if (!this.#cache.dispatcher.has(key)) {
        // An exit from translated code is as good a reason as a call.
        if (!this.hotness.noteJump(key, isCall || overhead > 0)) return overhead;
        if (!this.#cache.rebind(key)) return overhead + this.#enqueue(core) * TRANSLATION_COST;
      }
      if (!this.#enter(core) || core.clock.left === 0) return overhead + ENTRY_COST;
    }
  }

  /** Tells whether it exited only because the dispatcher did not find a key. */
  #enter(core: TranslatedCore): boolean {
    const homes = this.#homes;
    const { clock } = core;
    if (!core.enterTranslated(homes)) return false;
    homes[MISSED / 4] = 0;
    this.#assistant.core = core;
    const start = clock.now;
    const result = this.#cache.dispatcher.run(clock.left, NO_RETURN, MAX_NESTED_CALLS, core.key);
    clock.left = result < 0 ? ~result : result;
    core.leaveTranslated(homes, result < 0 ? homes[EXIT_KEY / 4] : NO_RETURN);
    this.#assistant.finish();
    this.executed += clock.now - start;
    if (!this.#breakpoints.has(core.address)) this.#cache.dropExitsAt(core.address);
    return homes[MISSED / 4] !== 0;
  }

  /** A debugger often removes and adds the same watchpoints, which the code survives. */
  #adoptWatchpoints(): void {
    const { backing, watchedReads } = this.#memory;
    const isSame = JSON.stringify(watchedReads) === JSON.stringify(this.#addressing.watchedReads);
    this.#addressing = new Addressing(backing, watchedReads);
    if (!isSame) this.#cache.clear();
  }

  /** Queues a hot key, and translates one module if the queue is due. Returns that module's size. */
  #enqueue(core: TranslatedCore): number {
    const { hotness } = this;
    const cache = this.#cache;
    const current = core.key;
    if (!hotness.enqueue(current)) return 0;
    const planner = new Planner({
      lift: (key, context) =>
        core.lift(key, this.#addressing, context, hotness.takeIrregularity(key)),
      prepare: this.prepare,
      breakpoints: this.#breakpoints,
      functionSize: this.#functionSize,
      cache,
      hotness,
    });
    for (const key of hotness.hotKeys()) {
      if (planner.isFull) break;
      // A key inside another function needs none of its own, unless the program is stuck there.
      if (key === current || !planner.covers(key)) planner.add(key);
      hotness.dequeue(key, planner.graphs.has(key));
    }
    if (planner.size === 0) return 0;
    if (!cache.hasRoomFor(planner)) {
      cache.clear();
      hotness.noteOverflow();
    }
    cache.add(planner);
    for (const nodes of planner.graphs.values()) {
      for (const { instruction } of nodes) {
        if (cache.sizeOf(instruction.key) === 0) hotness.noteInside(instruction.key, nodes.length);
      }
    }
    return planner.size;
  }
}

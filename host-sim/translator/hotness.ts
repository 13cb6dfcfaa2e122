import { DISPATCH_SLOTS, slotOf } from "./variables.js";

/** Hot keys wait for this many times `hotAfter` jumps between them, to share a module's cost. */
const BATCH_FACTOR = 10;
/** A function should get hot before its loops, which would otherwise be translated twice. */
const CALL_WEIGHT = 8;
/** In bytes. */
const CASE_REACH = 2048;
const MOST_CASES = 32;
/** A key inside a function waits `hotAfter` more jumps for each so many instructions of that. */
const INSTRUCTIONS_PER_WAIT = 20;
const MAX_DOUBLINGS = 12;
const IRREGULAR_AFTER = 8;
const RETRANSLATION_FACTOR = 100;
const PROVIDED_FOR = 0xffff;

/** What the interpreter has been running. Addresses that share a slot only make it less precise. */
export class Hotness {
  readonly #ran = new Uint8Array(DISPATCH_SLOTS);
  readonly #jumps = new Int32Array(DISPATCH_SLOTS);
  /** The end of the instruction that last jumped to a key. */
  readonly #sources = new Int32Array(DISPATCH_SLOTS);
  readonly #rewrites = new Uint8Array(DISPATCH_SLOTS);
  readonly #irregularities = new Uint16Array(DISPATCH_SLOTS);
  readonly #irregularAfter: number;
  readonly #queue = new Set<number>();
  #hotJumps = 0;
  readonly #maxHotAfter: number;
  #hotAfter: number;

  constructor(hotAfter: number) {
    this.#hotAfter = hotAfter;
    this.#irregularAfter = Math.min(hotAfter, IRREGULAR_AFTER);
    this.#maxHotAfter = hotAfter << MAX_DOUBLINGS;
  }

  /** Notes that the code in `[start, end)` has run. */
  noteBlock(start: number, end: number): void {
    for (let at = start; at !== end; at = (at + 2) | 0) this.#ran[slotOf(at)] = 1;
  }

  /** Notes that the instruction before `end` has jumped to a key. */
  noteSource(key: number, end: number): void {
    this.#sources[slotOf(key)] = end;
  }

  /** The nearby keys that the instruction before a key has jumped to, in order, unless they are many. */
  casesBefore(nextKey: number): number[] {
    const keys: number[] = [];
    for (let key = nextKey - CASE_REACH; key < nextKey + CASE_REACH; key += 2) {
      // A jump to the next instruction is never noted.
      const isCase =
        key === nextKey ? this.hasRun(key) : this.#sources[slotOf(key)] === (nextKey & ~1);
      if (isCase) keys.push(key | 0);
    }
    return keys.length <= MOST_CASES ? keys.sort((a, b) => a - b) : [];
  }

  hasRun(key: number): boolean {
    return this.#ran[slotOf(key)] === 1;
  }

  /** Whether an instruction that is being translated needs code for what is irregular. */
  takeIrregularity(key: number): boolean {
    const isIrregular = this.#irregularities[slotOf(key)] >= this.#irregularAfter;
    if (isIrregular) this.#irregularities[slotOf(key)] = PROVIDED_FOR;
    return isIrregular;
  }

  /** Tells whether exits from plain code have now cost about as much as translating it afresh. */
  noteIrregularity(key: number): boolean {
    const count = this.#irregularities[slotOf(key)];
    if (count === PROVIDED_FOR) return false;
    this.#irregularities[slotOf(key)] = count + 1;
    return count === Math.min(this.#hotAfter * RETRANSLATION_FACTOR, PROVIDED_FOR - 1);
  }

  /** Counts a jump to a key, and tells whether that is hot. */
  noteJump(key: number, isCall: boolean): boolean {
    const slot = slotOf(key);
    if (this.#jumps[slot] >= this.#hotAfter) return true;
    this.#jumps[slot] += isCall ? CALL_WEIGHT : 1;
    return false;
  }

  /** Queues a hot key, and tells whether the queue has waited long enough. */
  enqueue(key: number): boolean {
    this.#queue.add(key);
    if (++this.#hotJumps < this.#hotAfter * BATCH_FACTOR) return false;
    this.#hotJumps = 0;
    return true;
  }

  /** The queue, in order of address, which puts a function's start before its loops. */
  hotKeys(): Int32Array {
    return Int32Array.from(this.#queue).sort();
  }

  /** A key that was not translated has to get hot all over again. */
  dequeue(key: number, wasTranslated: boolean): void {
    this.#queue.delete(key);
    if (!wasTranslated) this.#jumps[slotOf(key)] = 0;
  }

  /**
   * After any exit, the interpreter passes keys inside a translated function. A second way in costs
   * about as much as the function did, so such a key must be that much hotter.
   */
  noteInside(key: number, functionSize: number): void {
    this.#jumps[slotOf(key)] = -((this.#hotAfter * functionSize) / INSTRUCTIONS_PER_WAIT);
  }

  /** More code is hot than the cache holds. Asking for more keeps it from being filled in vain. */
  noteOverflow(): void {
    this.#jumps.fill(0);
    this.#queue.clear();
    this.#hotAfter = Math.min(this.#hotAfter * 2, this.#maxHotAfter);
  }

  /** For a new program, which is not to be taken for one that rewrites itself. */
  forget(): void {
    for (const counts of [this.#jumps, this.#rewrites, this.#irregularities]) counts.fill(0);
    this.#queue.clear();
  }

  /** Code that keeps changing waits twice as long each time. */
  noteRewrite(key: number): void {
    const slot = slotOf(key);
    this.#jumps[slot] = Math.max(
      -this.#hotAfter * BATCH_FACTOR * 2 ** this.#rewrites[slot],
      -(2 ** 30),
    );
    if (this.#rewrites[slot] < MAX_DOUBLINGS) this.#rewrites[slot]++;
  }
}

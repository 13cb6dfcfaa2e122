import { ZERO_PAGE } from "../memory/boot-image.js";
import { type Memory, PAGE_SIZE } from "../memory/memory.js";
import type { Recordable, Snapshot } from "./recordable.js";
import { PageCopies } from "./page-copies.js";

interface Checkpoint {
  readonly time: number;
  readonly state: Snapshot;
  /** The pages that changed before the next checkpoint, as they were at this one. */
  readonly pages: PageCopies;
}

/** Beyond this, more would cost memory and cache and would not make going back noticeably faster. */
const MAX_CHECKPOINTS = 96;
/**
 * Rather than leave a gap that is longer than this many times its age, plus about a second's
 * instructions, history gives up its oldest part.
 */
const WIDEST_GAP = { perAge: 4, plus: 1e9 };
const PAGES_PER_SLAB = 64;

/**
 * Moments that the computer can be set back to. A page is copied only before its first change
 * after one. Old checkpoints are merged, so they grow sparser with age and reach far back.
 */
export class Checkpoints {
  /** While set, the oldest checkpoint is kept whatever it costs, because a search may need it. */
  pinned = false;
  /** The same for good, so that a recording can always be taken back to its start. */
  keepsOldest = false;
  readonly #list: Checkpoint[] = [];
  readonly #memory: Memory;
  readonly #sparePages: Uint8Array[] = [];
  readonly #spareSets: PageCopies[] = [];
  #copies = 0;
  readonly #computer: Recordable;
  readonly #room: () => number;

  /** `room` tells how many bytes the copies may take. */
  constructor(computer: Recordable, room: () => number) {
    this.#computer = computer;
    this.#room = room;
    this.#memory = computer.machine.memory;
    computer.image.beforeFirstWrite = (page) => this.#preserve(page);
  }

  get count(): number {
    return this.#list.length;
  }

  get bytes(): number {
    return this.#copies * PAGE_SIZE;
  }

  get oldestTime(): number | undefined {
    return this.#list[0]?.time;
  }

  get newestTime(): number | undefined {
    return this.#list.at(-1)?.time;
  }

  /** Returns how many pages had changed since the one before. */
  take(): number {
    const changed = this.#memory.takeDirtyPages().length;
    const state = this.#computer.save();
    const pages = this.#spareSets.pop() ?? new PageCopies(this.#memory.pageCount);
    this.#list.push({ time: state.machine.clock.now, state, pages });
    if (this.#list.length > MAX_CHECKPOINTS) this.#drop(this.#cheapestToDrop());
    return changed;
  }

  /** Goes back to the last checkpoint at `time` or earlier, and drops those after it. */
  rewind(time: number): void {
    this.#memory.takeDirtyPages();
    for (;;) {
      const checkpoint = this.#list[this.#list.length - 1];
      checkpoint.pages.forEach((page, contents) => this.#memory.restorePage(page, contents));
      this.#empty(checkpoint);
      if (checkpoint.time <= time) return this.#computer.restore(checkpoint.state);
      this.dropNewest();
    }
  }

  /** Drops the newest checkpoint. The one before it, if any, takes over its pages. */
  dropNewest(): void {
    this.#drop(this.#list.length - 1);
  }

  dropOldest(): void {
    this.#drop(0);
  }

  clear(): void {
    while (this.#list.length > 0) this.dropOldest();
  }

  /** Frees copies until they fit. If one checkpoint alone is too large, none remains. */
  makeRoom(needed: number): void {
    const isPinned = this.pinned || this.keepsOldest;
    while (this.bytes + needed > this.#room() && this.#list.length > (isPinned ? 1 : 0)) {
      const index = this.#cheapestToDrop();
      this.#drop(isPinned || this.#isWorthMerging(index) ? index : 0);
    }
  }

  #preserve(page: number): void {
    if (this.#list.length === 0) return;
    const contents = this.#memory.page(page);
    const isZero = Buffer.compare(contents, ZERO_PAGE) === 0;
    if (!isZero) this.makeRoom(PAGE_SIZE);
    const pages = this.#list.at(-1)?.pages;
    if (pages && !pages.has(page)) pages.add(page, isZero ? ZERO_PAGE : this.#copy(contents));
  }

  /** The checkpoint, other than the oldest, whose loss leaves the smallest gap for its age. */
  #cheapestToDrop(): number {
    let best = this.#list.length - 1;
    let narrowest = Infinity;
    for (let index = 1; index < this.#list.length - 1; index++) {
      const { gap, age } = this.#gapWithout(index);
      if (gap / (age + 1) >= narrowest) continue;
      narrowest = gap / (age + 1);
      best = index;
    }
    return best;
  }

  /** Merging frees only the pages that both checkpoints hold. */
  #isWorthMerging(index: number): boolean {
    if (index === 0) return false;
    const { gap, age } = this.#gapWithout(index);
    const [earlier, later] = [this.#list[index - 1].pages, this.#list[index].pages];
    let shared = 0;
    later.forEach((page) => (shared += Number(earlier.has(page))));
    const overlaps = shared * 2 >= Math.min(earlier.size, later.size);
    return overlaps && gap <= age * WIDEST_GAP.perAge + WIDEST_GAP.plus;
  }

  #gapWithout(index: number): { gap: number; age: number } {
    const { now } = this.#computer.machine.clock;
    const next = this.#list[index + 1]?.time ?? now;
    return { gap: next - this.#list[index - 1].time, age: now - next };
  }

  #drop(index: number): void {
    const [dropped] = this.#list.splice(index, 1);
    const previous = this.#list[index - 1]?.pages;
    dropped.pages.forEach((page, contents) => {
      if (previous && !previous.has(page)) previous.add(page, contents);
      else this.#release(contents);
    });
    dropped.pages.clear();
    this.#spareSets.push(dropped.pages);
  }

  #empty({ pages }: Checkpoint): void {
    pages.forEach((_, contents) => this.#release(contents));
    pages.clear();
  }

  #copy(contents: Uint8Array): Uint8Array {
    if (this.#sparePages.length === 0) {
      const slab = new ArrayBuffer(PAGES_PER_SLAB * PAGE_SIZE);
      for (let at = 0; at < slab.byteLength; at += PAGE_SIZE) {
        this.#sparePages.push(new Uint8Array(slab, at, PAGE_SIZE));
      }
    }
    const copy = this.#sparePages.pop() as Uint8Array;
    copy.set(contents);
    this.#copies++;
    return copy;
  }

  #release(contents: Uint8Array): void {
    if (contents === ZERO_PAGE) return;
    this.#sparePages.push(contents);
    this.#copies--;
  }
}

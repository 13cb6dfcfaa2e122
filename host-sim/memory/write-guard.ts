import { type Backing, PAGE_BITS, PAGE_SIZE, RESERVED_SIZE } from "./backing.js";
import { triggers, type Watchpoint } from "./watchpoints.js";

const CLOSED = 0;
const OPEN = 1;
const WORDS_PER_PAGE = PAGE_SIZE / 4;

export function pageOffset(page: number): number {
  return RESERVED_SIZE + page * PAGE_SIZE;
}

export function pageAt(offset: number): number {
  return (offset - RESERVED_SIZE) >> PAGE_BITS;
}

/**
 * A byte for each word of the backing store, which tells whether the program may simply store to it.
 * A word is closed while it is read-only, watched, translated or in a clean page. One test of one
 * byte thus covers all four, and data that merely shares a page with such a word stays fast.
 */
export class WriteGuard {
  readonly open: Uint8Array;
  beforeFirstWrite: ((page: number) => void) | undefined;
  /** Told the offset of a translated word that is about to change. */
  beforeCodeChange: ((offset: number) => void) | undefined;
  readonly #isDirty: Uint8Array;
  /** A growing array here would outlive collections, and V8 would answer with a larger heap. */
  readonly #dirtyPages: Int32Array;
  #dirtyCount = 0;
  /** For each page with translated code, which of its words that is. */
  readonly #code = new Map<number, Uint8Array>();
  readonly #backing: Backing;
  readonly #watchpoints: readonly Watchpoint[];

  constructor(backing: Backing, watchpoints: readonly Watchpoint[]) {
    this.#backing = backing;
    this.#watchpoints = watchpoints;
    this.open = backing.bytes.subarray(backing.guardOffset);
    this.#isDirty = new Uint8Array(backing.pageCount);
    this.#dirtyPages = new Int32Array(backing.pageCount);
  }

  /** Does what is due before `[start, end)` of the backing store changes. */
  prepareWrite(start: number, end: number): void {
    for (let page = pageAt(start); page <= pageAt(end - 1); page++) {
      this.forgetCode(page, (offset) => offset + 4 > start && offset < end);
      this.#markDirty(page);
    }
  }

  /**
   * Does what is due before the program stores to a closed word of RAM, and opens what it can.
   * Start-up code copies functions to RAM after each reset, which `changes` nothing.
   */
  prepareStore(offset: number, changes: boolean): void {
    const page = pageAt(offset);
    const wasClean = !this.#isDirty[page];
    const isCode = this.#code.get(page)?.[(offset >> 2) % WORDS_PER_PAGE];
    if (isCode && changes) this.prepareWrite(offset, offset + 1);
    else this.#markDirty(page);
    if (wasClean) this.#openPage(page);
    else if (!isCode || changes) this.#openUnwatched(offset & ~3, 4);
  }

  takeDirtyPages(): number[] {
    const pages = Array.from(this.#dirtyPages.subarray(0, this.#dirtyCount));
    this.#dirtyCount = 0;
    for (const page of pages) {
      this.#isDirty[page] = 0;
      this.#fill(CLOSED, pageOffset(page), pageOffset(page + 1));
    }
    return pages;
  }

  markCode(offset: number): void {
    const page = pageAt(offset);
    let words = this.#code.get(page);
    if (!words) this.#code.set(page, (words = new Uint8Array(WORDS_PER_PAGE)));
    words[(offset >> 2) % WORDS_PER_PAGE] = 1;
    this.open[offset >> 2] = CLOSED;
  }

  /** Reports and unmarks those translated words of a page that are about to change. */
  forgetCode(page: number, changes: (offset: number) => boolean): void {
    const words = this.#code.get(page);
    if (!words) return;
    for (let word = words.indexOf(1); word >= 0; word = words.indexOf(1, word + 1)) {
      const offset = pageOffset(page) + word * 4;
      if (!changes(offset)) continue;
      words[word] = 0;
      this.beforeCodeChange?.(offset);
    }
  }

  closeWatched(watchpoint: Watchpoint): void {
    if (watchpoint.kind === "read") return;
    for (const { start, size, offset } of this.#backing.regions) {
      const first = Math.max(watchpoint.start - start, 0);
      const end = Math.min(watchpoint.start + watchpoint.length - start, size);
      if (first < end) this.#fill(CLOSED, offset + first, offset + end);
    }
  }

  #markDirty(page: number): void {
    if (this.#isDirty[page]) return;
    this.beforeFirstWrite?.(page);
    this.#isDirty[page] = 1;
    this.#dirtyPages[this.#dirtyCount++] = page;
  }

  #openPage(page: number): void {
    const start = pageOffset(page);
    this.#openUnwatched(start, PAGE_SIZE);
    this.#code.get(page)?.forEach((isCode, word) => {
      if (isCode) this.open[(start >> 2) + word] = CLOSED;
    });
  }

  #openUnwatched(offset: number, size: number): void {
    this.#fill(OPEN, offset, offset + size);
    const address = this.#backing.addressOf(offset);
    for (const watchpoint of this.#watchpoints) {
      if (!triggers(watchpoint, address, size, true)) continue;
      const first = Math.max(watchpoint.start - address, 0);
      const end = Math.min(watchpoint.start + watchpoint.length - address, size);
      this.#fill(CLOSED, offset + first, offset + end);
    }
  }

  #fill(state: number, start: number, end: number): void {
    this.open.fill(state, start >> 2, (end + 3) >> 2);
  }
}

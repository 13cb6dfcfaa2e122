export interface LogEntry {
  readonly time: number;
}

/** About what an entry costs on the heap besides its data. */
const ENTRY_OVERHEAD = 256;

/** Entries in the order of their times, and what they cost. */
export class Log<Entry extends LogEntry> {
  readonly entries: Entry[] = [];
  bytes = 0;
  readonly #sizeOf: (entry: Entry) => number;

  /** `sizeOf` tells how many bytes of data an entry holds on to. */
  constructor(sizeOf: (entry: Entry) => number = () => 0) {
    this.#sizeOf = sizeOf;
  }

  append(entry: Entry): void {
    this.entries.push(entry);
    this.bytes += this.#sizeOf(entry) + ENTRY_OVERHEAD;
  }

  /** The index of the first entry at `time` or later. */
  indexAt(time: number): number {
    let low = 0;
    for (let high = this.entries.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.entries[middle].time < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The time of the first entry after `time`. */
  nextTime(time: number): number {
    return this.entries[this.indexAt(time + 1)]?.time ?? Infinity;
  }

  /** The last entry at `time` or earlier. */
  latest(time: number): Entry | undefined {
    return this.entries[this.indexAt(time + 1) - 1];
  }

  /** Removes and returns the entries from time `start` up to, but not at, time `end`. */
  remove(start: number, end: number): Entry[] {
    const first = this.indexAt(start);
    const count = this.indexAt(end) - first;
    const removed = count > 0 ? this.entries.splice(first, count) : [];
    for (const entry of removed) this.bytes -= this.#sizeOf(entry) + ENTRY_OVERHEAD;
    return removed;
  }
}

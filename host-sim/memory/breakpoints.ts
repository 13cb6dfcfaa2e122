const REACH_BITS = 6;
/** How many bytes ahead `isNear` looks, at least. */
export const REACH = 1 << REACH_BITS;
const FILTER_SIZE = 1 << 12;

const filterSlot = (address: number): number => (address >>> REACH_BITS) & (FILTER_SIZE - 1);

/** The addresses to stop at. They are never written to memory, so the program cannot see them. */
export class Breakpoints {
  onAdd: ((address: number) => void) | undefined;
  readonly #addresses = new Set<number>();
  /** For each stretch of `REACH` bytes, how many breakpoints are in it or in the next. */
  readonly #filter = new Int32Array(FILTER_SIZE);

  /** A quick test, which may say yes when there is none. */
  isNear(address: number): boolean {
    return this.#filter[filterSlot(address)] !== 0;
  }

  has(address: number): boolean {
    return this.isNear(address) && this.#addresses.has(address | 0);
  }

  add(address: number): void {
    if (this.has(address)) return;
    this.#addresses.add(address | 0);
    this.#count(address, 1);
    this.onAdd?.(address | 0);
  }

  delete(address: number): void {
    if (this.#addresses.delete(address | 0)) this.#count(address, -1);
  }

  clear(): void {
    for (const address of this.#addresses) this.delete(address);
  }

  #count(address: number, change: number): void {
    this.#filter[filterSlot(address)] += change;
    this.#filter[filterSlot(address - REACH)] += change;
  }
}

/**
 * Contents by page number. Unlike a `Map`, it keeps its storage when it is cleared, so that a long
 * run leaves no trail of large tables for the garbage collector.
 */
export class PageCopies {
  size = 0;
  /** A bit for each page. A machine whose RAM lies high has over 100,000. */
  readonly #isHeld: Uint8Array;
  readonly #pages: number[] = [];
  readonly #contents: Uint8Array[] = [];

  constructor(pageCount: number) {
    this.#isHeld = new Uint8Array(Math.ceil(pageCount / 8));
  }

  has(page: number): boolean {
    return (this.#isHeld[page >> 3] & (1 << (page & 7))) !== 0;
  }

  /** The page must not be there yet. */
  add(page: number, contents: Uint8Array): void {
    this.#isHeld[page >> 3] |= 1 << (page & 7);
    this.#pages[this.size] = page;
    this.#contents[this.size++] = contents;
  }

  forEach(visit: (page: number, contents: Uint8Array) => void): void {
    for (let index = 0; index < this.size; index++)
      visit(this.#pages[index], this.#contents[index]);
  }

  clear(): void {
    this.forEach((page) => (this.#isHeld[page >> 3] = 0));
    this.size = 0;
  }
}

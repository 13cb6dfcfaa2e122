/** Any typed array. */
export interface Sliceable<Self> {
  readonly length: number;
  subarray(start: number, end?: number): Self;
}

/**
 * Walks a typed array of back-to-back records, copying nothing. `sizeOf` gives the number of
 * elements in the record at `offset`. The walk ends when nothing is left, or the size is 0 or more
 * than what is left.
 *
 * `advance`, `start` and `end` allocate nothing. `for…of` yields each record as a subarray.
 */
export class PacketIterator<Buffer extends Sliceable<Buffer>> implements IterableIterator<Buffer> {
  #buffer: Buffer;
  readonly #sizeOf: (buffer: Buffer, offset: number) => number;
  #start = 0;
  #end = 0;

  constructor(buffer: Buffer, sizeOf: (buffer: Buffer, offset: number) => number) {
    this.#buffer = buffer;
    this.#sizeOf = sizeOf;
  }

  /** Where the current record starts. */
  get start(): number {
    return this.#start;
  }

  /** Where the current record ends, and the rest starts. */
  get end(): number {
    return this.#end;
  }

  /** How many elements have not been walked. */
  get remaining(): number {
    return this.#buffer.length - this.#end;
  }

  /** The elements that have not been walked, as a subarray. */
  rest(): Buffer {
    return this.#buffer.subarray(this.#end);
  }

  /** Moves to the next record. False if there is none. */
  advance(): boolean {
    this.#start = this.#end;
    if (this.remaining === 0) return false;
    const size = this.#sizeOf(this.#buffer, this.#start);
    if (!Number.isInteger(size) || size <= 0 || size > this.remaining) return false;
    this.#end += size;
    return true;
  }

  /** Starts again, on another buffer if one is given. */
  reset(buffer: Buffer = this.#buffer): void {
    this.#buffer = buffer;
    this.#start = 0;
    this.#end = 0;
  }

  /** The next record as a subarray. */
  next(): IteratorResult<Buffer, undefined> {
    return this.advance()
      ? { done: false, value: this.#buffer.subarray(this.#start, this.#end) }
      : { done: true, value: undefined };
  }

  /** Goes on from the current record. */
  [Symbol.iterator](): this {
    return this;
  }
}

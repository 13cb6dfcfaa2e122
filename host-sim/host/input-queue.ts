/** Bytes that wait for the program to read them. */
export class InputQueue {
  length = 0;
  /** A stack whose top is next, and then a list in the order of arrival. */
  #front: Uint8Array[] = [];
  readonly #back: Uint8Array[] = [];
  #ended = false;
  readonly #onInput: () => void;
  readonly #request: () => void;

  /** `onInput` is told when input or its end has come. `request` asks a source for more. */
  constructor(onInput: () => void, request: () => void = () => {}) {
    this.#onInput = onInput;
    this.#request = request;
  }

  /** Asks for input if none is queued. True if `take` now has an answer: bytes, or the end. */
  poll(): boolean {
    if (this.length === 0 && !this.#ended) this.#request();
    return this.length > 0 || this.#ended;
  }

  /** Removes up to `most` bytes of input, or else its end: on a terminal, more may follow. */
  take(most: number): Uint8Array {
    this.#ended &&= this.length > 0;
    const taken = new Uint8Array(Math.min(most, this.length));
    for (let filled = 0; filled < taken.length;) {
      const piece = this.#nextPiece();
      const used = piece.subarray(0, taken.length - filled);
      taken.set(used, filled);
      filled += used.length;
      this.giveBack(piece.subarray(used.length));
    }
    return taken;
  }

  /** Puts input back in front, as when the future that read it is abandoned. */
  giveBack(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#front.push(bytes);
    this.length += bytes.length;
  }

  /** Keeps `bytes`. */
  feed(bytes: Uint8Array): void {
    this.#back.push(bytes);
    this.length += bytes.length;
    this.#onInput();
  }

  end(): void {
    this.#ended = true;
    this.#onInput();
  }

  #nextPiece(): Uint8Array {
    if (this.#front.length === 0) this.#front = this.#back.splice(0).reverse();
    const piece = this.#front.pop() as Uint8Array;
    this.length -= piece.length;
    return piece;
  }
}

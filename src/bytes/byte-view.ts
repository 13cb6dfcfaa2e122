import { copy, matchText } from "./kernels.js";
import { min } from "./math.js";

/**
 * A movable window on `bytes[start..end)`. The stub reuses its views, so one that it hands you is
 * good only until your method returns.
 */
export class ByteView {
  /** The order in which `getWord` and `setWord` read the window. The stub sets the target's. */
  bigEndian = false;

  constructor(
    public bytes: Uint8Array,
    public start: number = 0,
    public end: number = bytes.length,
  ) {}

  /** The number of bytes in the window. */
  get length(): number {
    return this.end - this.start;
  }

  /** Reads the window as one integer and returns 32 unsigned bits of it. Word 0 is the lowest. */
  getWord(word: number = 0): number {
    let value = 0;
    for (let place = min(word * 4 + 4, this.length) - 1; place >= word * 4; place--) {
      value = (value << 8) | this.bytes[this.#indexOf(place)];
    }
    return value >>> 0;
  }

  /** Sets 32 bits of the integer in the window, or as many of them as it has. */
  setWord(value: number, word: number = 0): void {
    const stop = min(word * 4 + 4, this.length);
    for (let place = word * 4; place < stop; place++, value >>= 8) {
      this.bytes[this.#indexOf(place)] = value;
    }
  }

  /** Fills the window from `source[at..]`, as far as that goes. Returns the count. */
  copyFrom(source: Uint8Array, at: number = 0): number {
    const count = min(this.length, source.length - at);
    if (at < 0 || count <= 0) return 0;
    copy(source, at, at + count, this.bytes, this.start);
    return count;
  }

  /** Copies the window to `destination[at..]`. If it does not fit, copies nothing and says so. */
  copyTo(destination: Uint8Array, at: number = 0): boolean {
    const fits = at >= 0 && at + this.length <= destination.length;
    if (fits) copy(this.bytes, this.start, this.end, destination, at);
    return fits;
  }

  /** Whether the window holds exactly this ASCII text. */
  equals(text: string): boolean {
    return matchText(this.bytes, this.start, this.end, text) === this.end;
  }

  #indexOf(place: number): number {
    return this.bigEndian ? this.end - 1 - place : this.start + place;
  }
}

import { ByteView } from "./byte-view.js";
import { Char } from "./char.js";
import { copy, encodeText, formatHex } from "./kernels.js";

/** Builds text for the debugger without allocating. Text that finds no room is cut. */
export interface TextWriter {
  /** Adds a string as UTF-8, or the bytes of a view. */
  text(text: string | ByteView): this;
  /** Adds the text, if any, and a newline. */
  line(text?: string | ByteView): this;
  /** Adds a safe integer in decimal. */
  decimal(value: number): this;
  /** Adds 32 bits in hex with no prefix, padded with zeros to `width` digits, at most 8. */
  hex(value: number, width?: number): this;
}

const MAX_NUMBER_LENGTH = 17;

/** A `TextWriter` whose window is the text written and not yet consumed. */
export class TextBuffer extends ByteView implements TextWriter {
  /** How many bytes found no room since `clear`. */
  dropped = 0;
  readonly #digits = new Uint8Array(MAX_NUMBER_LENGTH);

  constructor(capacity: number) {
    super(new Uint8Array(capacity), 0, 0);
  }

  get room(): number {
    return this.bytes.length - this.end;
  }

  clear(): this {
    this.end = 0;
    this.dropped = 0;
    return this;
  }

  /** Removes the oldest bytes. */
  consume(count: number): void {
    copy(this.bytes, count, this.end, this.bytes, 0);
    this.end -= count;
  }

  byte(byte: number): this {
    if (this.room > 0) this.bytes[this.end++] = byte;
    else this.dropped++;
    return this;
  }

  text(text: string | ByteView): this {
    if (typeof text !== "string") return this.#append(text.bytes, text.start, text.end);
    return this.#growTo(encodeText(text, this.bytes, this.end, this.bytes.length));
  }

  line(text: string | ByteView = ""): this {
    return this.text(text).byte(Char.Newline);
  }

  decimal(value: number): this {
    if (value < 0) this.byte(Char.Minus);
    let at = MAX_NUMBER_LENGTH;
    let rest = Math.trunc(Math.abs(value));
    do {
      this.#digits[--at] = Char.Zero + (rest % 10);
      rest = Math.floor(rest / 10);
    } while (rest > 0 && at > 0);
    return this.#append(this.#digits, at, MAX_NUMBER_LENGTH);
  }

  hex(value: number, width: number = 1): this {
    const digits = Math.max(1, Math.min(width, 8));
    return this.#append(this.#digits, 0, formatHex(value, digits, this.#digits, 0));
  }

  /** Adds 64 bits in hex, with no leading zeros. */
  wideHex(high: number, low: number): this {
    return high ? this.hex(high).hex(low, 8) : this.hex(low);
  }

  #append(from: Uint8Array, start: number, end: number): this {
    copy(from, start, Math.min(end, start + this.room), this.bytes, this.end);
    return this.#growTo(this.end + end - start);
  }

  #growTo(wanted: number): this {
    this.end = Math.min(wanted, this.bytes.length);
    this.dropped += wanted - this.end;
    return this;
  }
}

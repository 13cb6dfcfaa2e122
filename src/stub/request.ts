import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { find, fromHex, matchText, parseHex, skipHex, unescape } from "../bytes/kernels.js";
import { max } from "../bytes/math.js";
import type { Address } from "./address.js";

/**
 * A cursor over the request's unread part. A field that is missing or wrong sets `malformed` and reads as
 * 0, so a handler reads every field and then checks once, before it acts.
 */
export class Request extends ByteView {
  malformed = false;

  /** Consumes this byte if it is next. */
  take(char: number): boolean {
    if (this.start === this.end || this.bytes[this.start] !== char) return false;
    this.start++;
    return true;
  }

  /** Consumes this byte, which must be next. */
  expect(char: number): this {
    if (!this.take(char)) this.malformed = true;
    return this;
  }

  /** An unsigned hex number of up to 32 bits. */
  number(): number {
    const start = this.#takeDigits(8);
    return parseHex(this.bytes, start, this.start);
  }

  /** An unsigned hex number of up to 128 bits. */
  address(into: Address): Address {
    const start = this.#takeDigits(32);
    if (this.start - start <= 8) return into.set(parseHex(this.bytes, start, this.start));
    into.set(this.#wordOf(start, 0), this.#wordOf(start, 8));
    into.third = this.#wordOf(start, 16);
    into.fourth = this.#wordOf(start, 24);
    return into;
  }

  /** Whether a field was wrong or something is left over. */
  failed(): boolean {
    return this.malformed || this.start < this.end;
  }

  /** Consumes a run of hex digits, and returns where the last `most` of them start. */
  #takeDigits(most: number): number {
    let start = this.start;
    const end = skipHex(this.bytes, start, this.end);
    this.start = end;
    if (start === end) this.malformed = true;
    for (; start < end - most; start++) if (this.bytes[start] !== Char.Zero) this.malformed = true;
    return start;
  }

  /** The value of up to eight of the digits just consumed, leaving out the last `skipped`. */
  #wordOf(start: number, skipped: number): number {
    const end = max(start, this.start - skipped);
    return parseHex(this.bytes, max(start, end - 8), end);
  }

  /** Consumes this ASCII text if it is next. */
  takeText(text: string): boolean {
    const end = matchText(this.bytes, this.start, this.end, text);
    if (end >= 0) this.start = end;
    return end >= 0;
  }

  /** Decodes the rest from hex, and leaves the window on the bytes. */
  hexRest(): this {
    const end = fromHex(this.bytes, this.start, this.end);
    if (end < 0) this.malformed = true;
    else this.end = end;
    return this;
  }

  /** Unescapes the rest in place, and leaves the window on the bytes. False if an escape is cut off. */
  takeBinary(): boolean {
    const end = unescape(this.bytes, this.start, this.end);
    if (end < 0) this.malformed = true;
    else this.end = end;
    return end >= 0;
  }

  /** Decodes the next run of hex digits in place, and points `into` at the bytes. */
  takeHex(into: ByteView): ByteView {
    into.bytes = this.bytes;
    into.start = this.start;
    this.start = skipHex(this.bytes, this.start, this.end);
    into.end = fromHex(this.bytes, into.start, this.start);
    if (into.end < 0) {
      this.malformed = true;
      into.end = into.start;
    }
    return into;
  }

  /** Points `into` at all that comes before `separator`, and consumes both. */
  takeField(separator: number, into: ByteView): this {
    into.bytes = this.bytes;
    into.start = this.start;
    into.end = find(this.bytes, this.start, this.end, separator, separator);
    this.start = into.end;
    return this.expect(separator);
  }

  /** A `0` or `1`. */
  takeFlag(): boolean {
    const value = this.number();
    if (value > 1) this.malformed = true;
    return value === 1;
  }

  /** Whether the `;`-separated list of a `qSupported` has this feature. It consumes nothing. */
  offers(feature: string): boolean {
    for (let start = this.start; start < this.end;) {
      const end = find(this.bytes, start, this.end, Char.Semicolon, Char.Semicolon);
      if (matchText(this.bytes, start, end, feature) === end) return true;
      start = end + 1;
    }
    return false;
  }
}

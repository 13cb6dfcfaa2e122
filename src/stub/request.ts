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
    return parseHex(this.bytes, takeDigits(this, 8), this.start);
  }

  /** An unsigned hex number of up to 128 bits. */
  address(into: Address): Address {
    const start = takeDigits(this, 32);
    if (this.start - start <= 8) return into.set(parseHex(this.bytes, start, this.start));
    into.set(wordOf(this, start, 0), wordOf(this, start, 8));
    into.third = wordOf(this, start, 16);
    into.fourth = wordOf(this, start, 24);
    return into;
  }

  /** Decodes the rest from hex, and leaves the window on the bytes. */
  hexRest(): this {
    const end = fromHex(this.bytes, this.start, this.end);
    if (end < 0) this.malformed = true;
    else this.end = end;
    return this;
  }

  /** Whether a field was wrong or something is left over. */
  failed(): boolean {
    return this.malformed || this.start < this.end;
  }
}

/** Consumes a run of hex digits, and returns where the last `most` of them start. */
function takeDigits(request: Request, most: number): number {
  let start = request.start;
  const end = (request.start = skipHex(request.bytes, start, request.end));
  if (start === end) request.malformed = true;
  while (start < end - most) if (request.bytes[start++] !== Char.Zero) request.malformed = true;
  return start;
}

/** The value of up to eight of the digits just consumed, leaving out the last `skipped`. */
function wordOf(request: Request, start: number, skipped: number): number {
  const end = max(start, request.start - skipped);
  return parseHex(request.bytes, max(start, end - 8), end);
}

// These are not methods, so that a stub that needs none of them does not carry them.

/** Consumes this ASCII text if it is next. */
export function takeText(request: Request, text: string): boolean {
  const end = matchText(request.bytes, request.start, request.end, text);
  if (end >= 0) request.start = end;
  return end >= 0;
}

/** Decodes the next run of hex digits in place, and points `into` at the bytes. */
export function takeHex(request: Request, into: ByteView): ByteView {
  into.bytes = request.bytes;
  into.start = request.start;
  request.start = skipHex(request.bytes, request.start, request.end);
  into.end = fromHex(request.bytes, into.start, request.start);
  if (into.end < 0) {
    request.malformed = true;
    into.end = into.start;
  }
  return into;
}

/** Unescapes the rest in place, and leaves the window on the bytes. False if an escape is cut off. */
export function takeBinary(request: Request): boolean {
  const end = unescape(request.bytes, request.start, request.end);
  if (end < 0) request.malformed = true;
  else request.end = end;
  return end >= 0;
}

/** A `0` or `1`. */
export function takeFlag(request: Request): boolean {
  const value = request.number();
  if (value > 1) request.malformed = true;
  return value === 1;
}

/** Whether the `;`-separated list in the request has this item. It consumes nothing. */
export function offers(request: Request, item: string): boolean {
  for (let start = request.start; start < request.end;) {
    const end = find(request.bytes, start, request.end, Char.Semicolon, Char.Semicolon);
    if (matchText(request.bytes, start, end, item) === end) return true;
    start = end + 1;
  }
  return false;
}

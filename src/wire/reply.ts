import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { digest, encodeRuns, encodeText, escape, formatHex, toHex } from "../bytes/kernels.js";
import { min } from "../bytes/math.js";

/** The body follows one byte for an ack or nack, which can then share its write, and the opener. */
const BODY_START = 2;
/** Room past the limit, so that a number or the trailer needs no check before it is written. */
const SLACK = 12;

/**
 * Builds one outgoing frame. The window is its body. What does not fit leaves `room` negative, and
 * the session sends an error in its place.
 */
export class Reply extends ByteView {
  /** Where the body must end. */
  readonly limit: number;

  constructor(capacity: number) {
    super(new Uint8Array(BODY_START + capacity + SLACK), BODY_START, BODY_START);
    this.limit = BODY_START + capacity;
  }

  get room(): number {
    return this.limit - this.end;
  }

  clear(): this {
    this.end = BODY_START;
    return this;
  }

  /** Adds protocol text, which must hold none of `#$}*`. */
  text(text: string): this {
    this.end = encodeText(text, this.bytes, this.end, this.limit);
    return this;
  }

  /** Adds 32 bits in hex. */
  number(value: number, width: number = 1): this {
    if (this.end <= this.limit) this.end = formatHex(value, width, this.bytes, this.end);
    return this;
  }

  /** Adds two digits for each byte of `data`, which may lie at this reply's end. */
  hexBytes(data: ByteView): this {
    const end = this.end + ((data.end - data.start) << 1);
    if (end <= this.limit) toHex(data.bytes, data.start, data.end, this.bytes, this.end);
    this.end = end;
    return this;
  }

  /** Adds as much of `from[start..end)` as fits, escaped, and returns the index reached. */
  binary(from: Uint8Array, start: number, end: number): number {
    for (;;) {
      // Any byte may need an escape, so each turn takes only what is sure to fit.
      const count = min(end - start, this.room >> 1);
      if (count <= 0) return start;
      this.end = escape(from, start, start + count, this.bytes, this.end);
      start += count;
    }
  }

  /** Frames the body, and returns where the frame ends. */
  frame(opener: number): number {
    const bytes = this.bytes;
    const end = encodeRuns(bytes, BODY_START, this.end);
    bytes[BODY_START - 1] = opener;
    bytes[end] = Char.Hash;
    return formatHex(digest(bytes, BODY_START, end) & 0xff, 2, bytes, end + 1);
  }
}

import { textBytes } from "../../../src/bytes/text.js";

declare function native(name: string): never;

const enum Utf8 {
  ByteOrderMark = 0xfeff,
}

/** Turns text into UTF-8. */
export class TextEncoder {
  get encoding(): "utf-8" {
    return "utf-8";
  }

  encode(text: string = ""): Uint8Array {
    // By code points, so that only half of a pair on its own is a surrogate here.
    return textBytes(String(text).replace(/[\ud800-\udfff]/gu, "\ufffd"));
  }

  /** Writes as many whole characters as fit, and counts their UTF-16 units and their bytes. */
  encodeInto(text: string, into: Uint8Array): { read: number; written: number } {
    const bytes = this.encode(text);
    let written = Math.min(bytes.length, into.length);
    while ((bytes[written] & 0xc0) === 0x80) written--;
    into.set(bytes.subarray(0, written));
    let read = 0;
    for (let at = 0; at < written; at++) {
      if ((bytes[at] & 0xc0) !== 0x80) read += bytes[at] >= 0xf0 ? 2 : 1;
    }
    return { read, written };
  }
}

/** Turns UTF-8 into text. It knows no other encoding. */
export class TextDecoder {
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  /** The start of a character that the last piece of a stream ended in. */
  #held: Uint8Array | undefined;
  #hasStarted = false;

  constructor(label: string = "utf-8", options: { fatal?: boolean; ignoreBOM?: boolean } = {}) {
    if (!["utf-8", "utf8", "unicode-1-1-utf-8"].includes(label.trim().toLowerCase())) {
      throw new RangeError(`A board decodes only UTF-8, not ${label}`);
    }
    this.fatal = Boolean(options.fatal);
    this.ignoreBOM = Boolean(options.ignoreBOM);
  }

  get encoding(): "utf-8" {
    return "utf-8";
  }

  /** With `stream`, a character that is cut off at the end is kept for the next call. */
  decode(input?: ArrayBufferLike | ArrayBufferView, options: { stream?: boolean } = {}): string {
    let bytes = ArrayBuffer.isView(input)
      ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
      : new Uint8Array(input ?? new ArrayBuffer(0));
    if (!ArrayBuffer.isView(input) && input !== undefined && !(input instanceof ArrayBuffer)) {
      throw new TypeError("decode takes an ArrayBuffer, a typed array or a DataView");
    }
    if (this.#held) {
      const joined = new Uint8Array(this.#held.length + bytes.length);
      joined.set(this.#held);
      joined.set(bytes, this.#held.length);
      bytes = joined;
    }
    const wholeLength: (bytes: Uint8Array, start: number, end: number) => number =
      native("xs_text_whole_length");
    const decode: (bytes: Uint8Array, start: number, end: number, fatal: boolean) => string =
      native("xs_text_decode");
    const end = options.stream ? wholeLength(bytes, 0, bytes.length) : bytes.length;
    const dropsMark = !this.#hasStarted && !this.ignoreBOM;
    this.#held = end < bytes.length ? bytes.slice(end) : undefined;
    this.#hasStarted = Boolean(options.stream) && (this.#hasStarted || end > 0);
    const text = decode(bytes, 0, end, this.fatal);
    return dropsMark && text.charCodeAt(0) === Utf8.ByteOrderMark ? text.slice(1) : text;
  }
}

const ENOUGH_TO_DETECT = 4;

/** The encoding that a file's first bytes show. Our formats start in ASCII, so NULs mean UTF-16. */
function detectEncoding([first, second, third, fourth]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first !== 0 && second === 0 && fourth === 0) return "utf-16le";
  if (first === 0 && second !== 0 && third === 0) return "utf-16be";
  return "utf-8";
}

/**
 * Decodes a user's text file as it streams in, however it was saved: UTF-8 or UTF-16, with or
 * without a byte-order mark. Every line ending comes out as `\n`.
 */
export class TextFileDecoder {
  #decoder: InstanceType<typeof TextDecoder> | undefined;
  #head: Uint8Array = new Uint8Array(0);
  #afterReturn = false;

  /** The text of the next bytes. Pass `last` with the final ones, which may be none. */
  decode(bytes: Uint8Array, last = false): string {
    if (!this.#decoder) {
      this.#head = Buffer.concat([this.#head, bytes]);
      bytes = this.#head;
      if (bytes.length < ENOUGH_TO_DETECT && !last) return "";
      this.#decoder = new TextDecoder(detectEncoding(bytes));
    }
    const text = this.#decoder.decode(bytes, { stream: !last });
    const start = this.#afterReturn && text.startsWith("\n") ? 1 : 0;
    if (text !== "") this.#afterReturn = text.endsWith("\r");
    return text.slice(start).replace(/\r\n?/g, "\n");
  }
}

/** The text of a whole file, as `TextFileDecoder` reads it. */
export function decodeTextFile(bytes: Uint8Array): string {
  return new TextFileDecoder().decode(bytes, true);
}

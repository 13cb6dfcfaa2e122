/** The bytes do not hold what their format says. */
export class MalformedData extends Error {}

const LONGEST_STRING = 1 << 16;
const LONGEST_LEB128 = 10;

/** Reads little-endian values in turn. To go past the end throws `MalformedData`. */
export class ByteCursor {
  constructor(
    readonly bytes: Buffer,
    public offset = 0,
    readonly end = bytes.length,
  ) {
    if (!(offset >= 0)) throw new MalformedData("an offset is negative");
  }

  get atEnd(): boolean {
    return this.offset >= this.end;
  }

  /** Returns the offset before the move. */
  skip(count: number): number {
    const start = this.offset;
    if (!(count >= 0 && start + count <= this.end)) throw new MalformedData("a part is cut short");
    this.offset = start + count;
    return start;
  }

  /** A cursor over the next bytes, with the same offsets. This one moves past them. */
  split(count: number): ByteCursor {
    return new ByteCursor(this.bytes, this.skip(count), this.offset);
  }

  take(count: number): Buffer {
    return this.bytes.subarray(this.skip(count), this.offset);
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  /** An unsigned integer. One of over 53 bits is rounded. */
  unsigned(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let at = start + size - 1; at >= start; at--) value = value * 256 + this.bytes[at];
    return value;
  }

  uleb128(): number {
    let value = 0;
    for (let count = 0, scale = 1; count < LONGEST_LEB128; count++, scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw new MalformedData("a number is too long");
  }

  sleb128(): number {
    const start = this.offset;
    const value = this.uleb128();
    return this.bytes[this.offset - 1] & 0x40 ? value - 128 ** (this.offset - start) : value;
  }

  /** Moves past a string that ends in NUL, and returns where it starts. */
  skipString(): number {
    const limit = Math.min(this.end, this.offset + LONGEST_STRING);
    let at = this.offset;
    while (at < limit && this.bytes[at] !== 0) at++;
    if (at >= limit) throw new MalformedData("a string has no end");
    return this.skip(at + 1 - this.offset);
  }

  string(): string {
    return this.bytes.toString("utf8", this.skipString(), this.offset - 1);
  }
}

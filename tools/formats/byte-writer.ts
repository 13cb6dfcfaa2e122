/** Builds a little-endian binary file, from start to end. */
export class ByteWriter {
  readonly #bytes: number[] = [];

  get length(): number {
    return this.#bytes.length;
  }

  u8(...values: number[]): this {
    for (const value of values) this.#bytes.push(value & 0xff);
    return this;
  }

  u16(...values: number[]): this {
    for (const value of values) this.u8(value, value >> 8);
    return this;
  }

  u32(...values: number[]): this {
    for (const value of values) this.u16(value, value >> 16);
    return this;
  }

  /** An unsigned LEB128 number of up to 32 bits. */
  uleb(value: number): this {
    for (; value > 0x7f; value >>>= 7) this.u8(value | 0x80);
    return this.u8(value);
  }

  /** A signed LEB128 number of up to 32 bits. */
  sleb(value: number): this {
    for (; value < -0x40 || value > 0x3f; value >>= 7) this.u8(value | 0x80);
    return this.u8(value & 0x7f);
  }

  bytes(bytes: Uint8Array): this {
    for (const byte of bytes) this.#bytes.push(byte);
    return this;
  }

  /** UTF-8, and a zero byte. */
  string(text: string): this {
    return this.bytes(Buffer.from(text)).u8(0);
  }

  /** Adds zeros up to a multiple of `size`. */
  align(size: number): this {
    while (this.length % size !== 0) this.u8(0);
    return this;
  }

  /** Replaces a word that was written earlier. */
  setU32(offset: number, value: number): void {
    for (let index = 0; index < 4; index++)
      this.#bytes[offset + index] = (value >> (index * 8)) & 0xff;
  }

  /** Adds a word with the length of what `write` then adds. */
  withLength(write: () => void): this {
    const offset = this.length;
    this.u32(0);
    write();
    this.setU32(offset, this.length - offset - 4);
    return this;
  }

  finish(): Uint8Array {
    return Uint8Array.from(this.#bytes);
  }
}

import { ByteView } from "../../bytes/byte-view.js";
import { Char } from "../../bytes/char.js";
import { encodeText, find } from "../../bytes/kernels.js";
import { TextBuffer } from "../../bytes/text-buffer.js";
import { textBytes } from "../../bytes/text.js";
import { Request } from "../../stub/request.js";
import { Int64 } from "./int64.js";
import type { TargetReader } from "./target-reader.js";

const MAX_OUTPUT_LENGTH = 512;
const BACKSLASH = 0x5c;

/** C's `printf` for `dprintf`: integers, characters, pointers and strings, with all their flags. */
export class Printf {
  readonly output = new TextBuffer(MAX_OUTPUT_LENGTH);
  readonly #format = new Request(new Uint8Array(0));
  /** One conversion's characters, without prefix or padding. */
  readonly #field = new ByteView(new Uint8Array(MAX_OUTPUT_LENGTH));
  readonly #escapeLetters = textBytes("abefnrtv");
  readonly #escapeValues = textBytes("\x07\b\x1b\f\n\r\t\v");
  readonly #base = new Int64();
  readonly #digit = new Int64();
  readonly #reader: TargetReader;
  #leftAligned = false;
  #zeroPadded = false;
  #alternate = false;
  #positiveSign = "";
  #width = 0;
  #precision = -1;

  constructor(reader: TargetReader) {
    this.#reader = reader;
  }

  /** Formats into `output`. gdb sends the format as it was typed, backslashes and all. */
  run(
    code: Uint8Array,
    start: number,
    end: number,
    args: readonly Int64[],
    top: number,
    count: number,
  ): boolean {
    const format = this.#format;
    const output = this.output.clear();
    format.bytes = code;
    format.start = start;
    format.end = end;
    let used = 0;
    for (let byte = this.#next(); byte !== 0; byte = this.#next()) {
      if (byte === BACKSLASH) output.byte(this.#escape());
      else if (byte !== Char.Percent || format.take(Char.Percent)) output.byte(byte);
      else if (used === count || !this.#convert(args[top - used])) return false;
      else used++;
    }
    return true;
  }

  #next(): number {
    const format = this.#format;
    return format.start < format.end ? format.bytes[format.start++] : 0;
  }

  #digits(base: number, most: number): number {
    const format = this.#format;
    let value = 0;
    for (; most > 0 && format.start < format.end; most--, format.start++) {
      const digit = format.bytes[format.start] - Char.Zero;
      if (digit < 0 || digit >= base) break;
      value = Math.min(value * base + digit, MAX_OUTPUT_LENGTH);
    }
    return value;
  }

  #escape(): number {
    const start = this.#format.start;
    const octal = this.#digits(8, 3);
    if (this.#format.start > start) return octal;
    const letter = this.#next();
    const index = this.#escapeLetters.indexOf(letter);
    return index < 0 ? letter : this.#escapeValues[index];
  }

  /** Reads the flags, width, precision and size, and returns the argument's bits. */
  #takeSpecification(): number {
    const format = this.#format;
    this.#leftAligned = false;
    this.#zeroPadded = false;
    this.#alternate = false;
    this.#positiveSign = "";
    for (;;) {
      if (format.take(Char.Minus)) this.#leftAligned = true;
      else if (format.take(Char.Zero)) this.#zeroPadded = true;
      else if (format.take(Char.Hash)) this.#alternate = true;
      else if (format.take(Char.Plus)) this.#positiveSign = "+";
      else if (format.take(Char.Space)) this.#positiveSign ||= " ";
      else break;
    }
    this.#width = this.#digits(10, Infinity);
    this.#precision = format.take(Char.Dot) ? this.#digits(10, Infinity) : -1;
    if (format.takeText("ll")) return 64;
    if (format.takeText("l") || format.takeText("z")) return this.#addressBits();
    if (format.takeText("h")) return format.takeText("h") ? 8 : 16;
    return 32;
  }

  #addressBits(): number {
    return Math.max(32, this.#reader.target.architecture.addressBits);
  }

  #convert(value: Int64): boolean {
    const format = this.#format;
    const bits = this.#takeSpecification();
    const prefixed = this.#alternate && !value.extend(bits, false).isZero();
    if (format.takeText("d") || format.takeText("i")) {
      const negative = value.extend(bits, true).high < 0;
      this.#integer(negative ? value.negate() : value, 64, 10, negative ? "-" : this.#positiveSign);
    } else if (format.takeText("u")) this.#integer(value, bits, 10, "");
    else if (format.takeText("o")) this.#integer(value, bits, 8, "");
    else if (format.takeText("x")) this.#integer(value, bits, 16, prefixed ? "0x" : "");
    else if (format.takeText("X")) this.#integer(value, bits, 16, prefixed ? "0X" : "", true);
    else if (format.takeText("p")) this.#integer(value, this.#addressBits(), 16, "0x");
    else if (format.takeText("s")) this.#string(value);
    else if (format.takeText("c")) {
      this.#fieldOf(1).bytes[0] = value.low;
      this.#emit("", 0);
    } else return false;
    return true;
  }

  #fieldOf(length: number): ByteView {
    this.#field.start = 0;
    this.#field.end = length;
    return this.#field;
  }

  #integer(
    value: Int64,
    bits: number,
    base: number,
    prefix: string,
    upperCase: boolean = false,
  ): void {
    const field = this.#fieldOf(MAX_OUTPUT_LENGTH);
    field.start = field.end;
    this.#base.set(base, 0);
    for (value.extend(bits, false); !value.isZero();) {
      value.divide(this.#base, this.#digit);
      const digit = this.#digit.low;
      field.bytes[--field.start] = digit + (digit < 10 ? Char.Zero : upperCase ? 0x37 : 0x57);
    }
    const fills = this.#zeroPadded && !this.#leftAligned && this.#precision < 0;
    const prefixLength = prefix === "" ? 0 : prefix === "0x" || prefix === "0X" ? 2 : 1;
    const digits =
      this.#precision >= 0 ? this.#precision : Math.max(1, fills ? this.#width - prefixLength : 0);
    // In octal, `#` asks for a leading zero, which padding can supply.
    const least = base === 8 && this.#alternate ? Math.max(digits, field.length + 1) : digits;
    while (field.length < least) field.bytes[--field.start] = Char.Zero;
    this.#emit(prefix, prefixLength);
  }

  #string(pointer: Int64): void {
    const field = this.#fieldOf(this.#precision < 0 ? MAX_OUTPUT_LENGTH : this.#precision);
    const wanted = field.end;
    const isNull = pointer.isZero();
    const count = isNull ? 0 : this.#reader.readBytes(this.#reader.addressOf(pointer), field);
    field.end =
      count === 0 && wanted > 0
        ? encodeText(isNull ? "(null)" : "(bad address)", field.bytes, 0, MAX_OUTPUT_LENGTH)
        : find(field.bytes, 0, count, 0, 0);
    this.#emit("", 0);
  }

  #emit(prefix: string, prefixLength: number): void {
    const output = this.output;
    const padding = this.#width - prefixLength - this.#field.length;
    if (!this.#leftAligned) this.#pad(padding);
    output.text(prefix).text(this.#field);
    if (this.#leftAligned) this.#pad(padding);
  }

  #pad(count: number): void {
    for (; count > 0; count--) this.output.byte(Char.Space);
  }
}

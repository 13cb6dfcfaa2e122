import { InputError } from "../../hal/node/input-error.js";
import { hex } from "../../tools/formats/hex.js";
import type { ProgramSymbol } from "../../tools/formats/symbols.js";
import { covers, type Span } from "../memory/span.js";
import type { Computer } from "../platforms/computer.js";

/** An address, or the name of a function, variable or label in the ELF file. */
export type Location = string | number;

const INTEGER_SIZES = [1, 2, 4, 8];

/** `value` as an unsigned integer of `size` bytes. It may be signed, and a fraction is dropped. */
export function toUnsigned(what: string, value: number | bigint, size: number): bigint {
  const bits = 8 * size;
  const isExact = typeof value === "bigint" || Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (isExact) {
    const integer = typeof value === "bigint" ? value : BigInt(Math.trunc(value));
    const unsigned = BigInt.asUintN(bits, integer);
    if (unsigned === integer || BigInt.asIntN(bits, integer) === integer) return unsigned;
  }
  const advice = size === 8 && !isExact ? "; give a bigint" : "";
  throw new InputError(`${value} does not fit the ${bits} bits of ${what}${advice}`);
}

export function toWord(what: string, value: number): number {
  return Number(toUnsigned(what, value, 4));
}

export function describeLocation(location: Location): string {
  return typeof location === "string" ? location : hex(location);
}

/** A test's view of the program's symbols and memory. */
export class MemoryAccess {
  readonly #computer: Computer;

  constructor(computer: Computer) {
    this.#computer = computer;
  }

  symbol(name: string): ProgramSymbol {
    const { program } = this.#computer;
    const symbol = program?.symbols.find(name);
    if (symbol) return symbol;
    throw new InputError(
      `${program?.path} has no symbol ${name}; check the name, and that it is not inlined or stripped`,
    );
  }

  /** A code address, with bit 0 set if it was given so or the ELF file has Thumb code there. */
  codeAt(location: Location): number {
    const address =
      typeof location === "string" ? this.symbol(location).address : toWord("an address", location);
    return this.#computer.program?.symbols.instructionSetAt(address) === "thumb"
      ? (address | 1) >>> 0
      : address;
  }

  read(location: Location, length?: number): Buffer {
    const { start, size } = this.#span(location);
    if (length === undefined && size === 0) {
      throw new InputError(`the size of ${location} is not known; give a length`);
    }
    const count = length ?? size;
    if (!Number.isInteger(count) || count < 0) {
      throw new InputError(`cannot read ${length} bytes; give a whole number`);
    }
    this.#checkMapped({ start, size: count });
    const bytes = Buffer.alloc(count);
    this.#computer.machine.memory.read(start, bytes);
    return bytes;
  }

  write(location: Location, bytes: Uint8Array): void {
    const { start, size } = this.#span(location);
    if (size > 0 && bytes.length > size) {
      throw new InputError(`${location} has ${size} bytes, so ${bytes.length} do not fit`);
    }
    this.#checkMapped({ start, size: bytes.length });
    this.#computer.history.write(start, Uint8Array.from(bytes));
  }

  /** `usualSize` is for a location that is no variable of an integer's size. */
  readUnsigned(location: Location, usualSize: number): bigint {
    const bytes = this.read(location, this.#integerSize(location, usualSize));
    return Buffer.concat([bytes], 8).readBigUInt64LE();
  }

  writeInteger(location: Location, value: number | bigint): void {
    const size = this.#integerSize(location, typeof value === "bigint" ? 8 : 4);
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(toUnsigned(describeLocation(location), value, size));
    this.write(location, bytes.subarray(0, size));
  }

  #span(location: Location): Span {
    if (typeof location !== "string") return { start: location, size: 0 };
    const { address, size } = this.symbol(location);
    return { start: address, size };
  }

  #integerSize(location: Location, usualSize: number): number {
    const { size } = this.#span(location);
    return INTEGER_SIZES.includes(size) ? size : Math.min(size || usualSize, usualSize);
  }

  #checkMapped(span: Span): void {
    const { regions, devices } = this.#computer.machine.memory;
    if (Number.isInteger(span.start) && covers([...regions, ...devices], span)) return;
    throw new InputError(`the ${span.size} bytes at ${hex(span.start)} are not all mapped`);
  }
}

import { inflateSync } from "node:zlib";
import { InputError } from "../../hal/node/input-error.js";
import { type ArmCpu, readArmCpu } from "./arm-attributes.js";
import { MalformedData } from "./byte-cursor.js";
import { DebugInfo } from "./dwarf/debug-info.js";
import type { Segment } from "./segment.js";
import { isMappingSymbol, type ProgramSymbol, SymbolTable } from "./symbols.js";

/** A linked, 32-bit, little-endian ARM program. */
export interface Elf {
  /** Bit 0 is set if it starts in Thumb state. */
  readonly entry: number;
  readonly segments: readonly Segment[];
  readonly symbols: SymbolTable;
  readonly debugInfo: DebugInfo;
  /** What it was compiled for, if the file says. */
  readonly cpu: ArmCpu | undefined;
}

interface Section {
  readonly nameOffset: number;
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const HEADER_SIZE = 52;
const SEGMENT_HEADER_SIZE = 32;
const SECTION_HEADER_SIZE = 40;
const SYMBOL_SIZE = 16;
const LONGEST_NAME = 4096;
const ET_REL = 1;
const ET_EXEC = 2;
const ET_DYN = 3;
const EM_ARM = 40;
const PT_LOAD = 1;
const PT_INTERP = 3;
const PF_X = 1;
const PF_W = 2;
const SHT_SYMTAB = 2;
const SHT_ARM_ATTRIBUTES = 0x70000003;
const SHF_ALLOC = 2;
const SHF_COMPRESSED = 0x800;
const COMPRESSION_HEADER_SIZE = 12;
const LARGEST_INFLATED = 256 << 20;
const SHN_ABS = 0xfff1;
const STT_FUNC = 2;
/** By STT_*. */
const SYMBOL_KINDS = ["label", "object", "function"] as const;
const STB_LOCAL = 0;

const OTHER_MACHINES: Readonly<Record<number, string>> = {
  3: "x86",
  8: "MIPS",
  20: "PowerPC",
  21: "PowerPC",
  62: "x86-64",
  83: "AVR",
  94: "Xtensa",
  105: "MSP430",
  183: "AArch64",
  243: "RISC-V",
};

export function isElf(bytes: Uint8Array): boolean {
  return bytes.length >= MAGIC.length && MAGIC.every((byte, index) => bytes[index] === byte);
}

/** Reads an ELF file, or throws an `InputError` that calls it `name`. Segments share `bytes`. */
export function readElf(bytes: Uint8Array, name: string): Elf {
  if (!isElf(bytes)) throw new InputError(`${name} is not an ELF file; pass the linker's output`);
  const file = new ElfFile(bytes, name);
  const header = file.part(0, HEADER_SIZE);
  checkKind(header, name);
  const segments = readSegments(file, header);
  const sections = readSections(file, header);
  const attributes = sections.find((section) => section.type === SHT_ARM_ATTRIBUTES);
  const symbols = new SymbolTable(readSymbols(file, sections));
  const names = sections.at(header.readUInt16LE(50));
  return {
    entry: header.readUInt32LE(24),
    segments,
    symbols,
    debugInfo: new DebugInfo((wanted) => readNamed(file, sections, names, wanted), symbols),
    cpu: attributes && readArmCpu(file.part(attributes.offset, attributes.size)),
  };
}

/** Hands out parts of the file, each checked against its length. */
class ElfFile {
  readonly #bytes: Buffer;

  constructor(
    bytes: Uint8Array,
    readonly name: string,
  ) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get length(): number {
    return this.#bytes.length;
  }

  part(offset: number, size: number): Buffer {
    if (size > 0 && offset + size > this.#bytes.length) {
      throw new InputError(
        `${this.name} is truncated: it has ${this.#bytes.length} bytes of at least ` +
          `${offset + size}; copy or build it again`,
      );
    }
    return this.#bytes.subarray(offset, offset + size);
  }

  table(offset: number, count: number, stride: number, entrySize: number): Buffer[] {
    if (count > 0 && stride < entrySize) throw this.damaged("a table's entries are too short");
    const whole = this.part(offset, count * stride);
    return Array.from({ length: count }, (_, row) =>
      whole.subarray(row * stride, (row + 1) * stride),
    );
  }

  damaged(how: string): InputError {
    return new InputError(`${this.name} is damaged: ${how}; copy or build it again`);
  }
}

function checkKind(header: Buffer, name: string): void {
  const bigEndian = header[5] === 2;
  const machine = bigEndian ? header.readUInt16BE(18) : header.readUInt16LE(18);
  const type = header.readUInt16LE(16);
  const refuse = (problem: string): never => {
    throw new InputError(`${name} ${problem}`);
  };
  if (machine !== EM_ARM || header[4] !== 1) {
    const cpu = OTHER_MACHINES[machine] ?? `another CPU (ELF machine ${machine})`;
    refuse(`is built for ${cpu}, not 32-bit ARM; compile it with arm-none-eabi-gcc`);
  }
  if (bigEndian) refuse("is big-endian; compile it with -mlittle-endian");
  if (type === ET_REL) refuse("is a relocatable object file; link it into a program first");
  if (type === ET_DYN) refuse("is a shared or position-independent file; link it with -static");
  if (type !== ET_EXEC) refuse(`is not a program (ELF type ${type}); pass the linker's output`);
}

function readSegments(file: ElfFile, header: Buffer): Segment[] {
  const rows = file.table(
    header.readUInt32LE(28),
    header.readUInt16LE(44),
    header.readUInt16LE(42),
    SEGMENT_HEADER_SIZE,
  );
  if (rows.some((row) => row.readUInt32LE(0) === PT_INTERP)) {
    throw new InputError(
      `${file.name} needs an operating system's dynamic linker; compile it with arm-none-eabi-gcc`,
    );
  }
  const segments = rows
    .filter((row) => row.readUInt32LE(0) === PT_LOAD && row.readUInt32LE(20) > 0)
    .map((row) => ({
      address: row.readUInt32LE(12),
      bytes: file.part(row.readUInt32LE(4), row.readUInt32LE(16)),
      runAddress: row.readUInt32LE(8),
      runSize: row.readUInt32LE(20),
      // Link scripts reserve a heap or a stack with an empty section, which has no flag for it.
      writable: (row.readUInt32LE(24) & PF_W) !== 0 || row.readUInt32LE(16) === 0,
      executable: (row.readUInt32LE(24) & PF_X) !== 0,
    }));
  for (const { address, bytes, runAddress, runSize } of segments) {
    if (bytes.length > runSize) throw file.damaged("a segment holds more than its size");
    if (Math.max(address + bytes.length, runAddress + runSize) > 2 ** 32) {
      throw file.damaged("a segment ends beyond 4 GiB");
    }
  }
  // Else a small file could ask for the same bytes to be copied for minutes on end.
  if (segments.reduce((total, { bytes }) => total + bytes.length, 0) > 2 * file.length) {
    throw file.damaged("its segments hold the same bytes many times");
  }
  if (segments.every((segment) => segment.bytes.length === 0)) {
    throw new InputError(`${file.name} has nothing to load; pass the program, not its debug file`);
  }
  return segments;
}

function readSections(file: ElfFile, header: Buffer): Section[] {
  return file
    .table(
      header.readUInt32LE(32),
      header.readUInt16LE(48),
      header.readUInt16LE(46),
      SECTION_HEADER_SIZE,
    )
    .map((row) => ({
      nameOffset: row.readUInt32LE(0),
      type: row.readUInt32LE(4),
      flags: row.readUInt32LE(8),
      address: row.readUInt32LE(12),
      offset: row.readUInt32LE(16),
      size: row.readUInt32LE(20),
      link: row.readUInt32LE(24),
    }));
}

/** The program runs without its debug sections, so damage to one is no `InputError`. */
function readNamed(
  file: ElfFile,
  sections: readonly Section[],
  names: Section | undefined,
  name: string,
): Buffer {
  try {
    const table = file.part(names?.offset ?? 0, names?.size ?? 0);
    const section = sections.find(
      ({ nameOffset: at }) => table.toString("latin1", at, at + name.length + 1) === `${name}\0`,
    );
    const bytes = file.part(section?.offset ?? 0, section?.size ?? 0);
    if (!section || !(section.flags & SHF_COMPRESSED)) return bytes;
    const compressed = bytes.subarray(COMPRESSION_HEADER_SIZE);
    return inflateSync(compressed, { maxOutputLength: LARGEST_INFLATED });
  } catch (cause) {
    throw new MalformedData(`${name} cannot be read`, { cause });
  }
}

/** Checks the tables now, and leaves the decoding until a symbol is wanted. */
function readSymbols(file: ElfFile, sections: readonly Section[]): () => ProgramSymbol[] {
  const table = sections.find((section) => section.type === SHT_SYMTAB);
  if (!table) return () => [];
  if (table.link >= sections.length) throw file.damaged("its symbols have no names");
  const rows = file.part(table.offset, table.size);
  const names = file.part(sections[table.link].offset, sections[table.link].size);
  return () => {
    const symbols: ProgramSymbol[] = [];
    // Names may share bytes, so a small file could otherwise ask for gigabytes of them.
    let nameRoom = 4 * file.length;
    for (let at = 0; at + SYMBOL_SIZE <= rows.length && nameRoom > 0; at += SYMBOL_SIZE) {
      const type = rows[at + 12] & 15;
      const sectionIndex = rows.readUInt16LE(at + 14);
      const text = names.subarray(rows.readUInt32LE(at)).subarray(0, LONGEST_NAME);
      const name = text.toString("utf8", 0, Math.max(text.indexOf(0), 0));
      nameRoom -= name.length;
      if (type > STT_FUNC || sectionIndex === 0 || name === "") continue;
      const value = rows.readUInt32LE(at + 4);
      const thumb = type === STT_FUNC && (value & 1) === 1;
      const section = sections.at(sectionIndex);
      // Those of a debug section have offsets for addresses, which could pass for those of flash.
      if (section && isMappingSymbol(name) && !(section.flags & SHF_ALLOC)) continue;
      const restOfSection = section ? section.address + section.size - value : 0;
      symbols.push({
        name,
        kind: type === 0 && sectionIndex === SHN_ABS ? "constant" : SYMBOL_KINDS[type],
        address: thumb ? value - 1 : value,
        size: isMappingSymbol(name) ? restOfSection : rows.readUInt32LE(at + 8),
        thumb,
        global: rows[at + 12] >> 4 !== STB_LOCAL,
      });
    }
    return symbols;
  };
}

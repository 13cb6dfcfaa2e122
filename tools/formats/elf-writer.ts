import { ByteWriter } from "./byte-writer.js";

/** A section that has a place in the target's memory. */
export interface MemorySection {
  readonly name: string;
  readonly kind: "code" | "data";
  readonly address: number;
  /** The bytes to load, or the size of a section that has none. */
  readonly contents: Uint8Array | number;
}

/** A name for memory, or for a plain number if no section holds the address. */
export interface ElfSymbol {
  readonly name: string;
  readonly address: number;
  readonly size: number;
}

/** An executable for a Cortex-M with software floating point. All of its code is Thumb. */
export interface ElfContents {
  readonly entry: number;
  readonly sections: readonly MemorySection[];
  readonly symbols: readonly ElfSymbol[];
  /** The sections that only tools read, by name. */
  readonly debugSections: Readonly<Record<string, Uint8Array>>;
}

interface Section {
  readonly name: string;
  readonly type: number;
  readonly contents: Uint8Array | number;
  readonly flags?: number;
  readonly address?: number;
  readonly link?: number;
}

const IDENTITY = [0x7f, 0x45, 0x4c, 0x46, 1, 1, 1];
const HEADER_SIZE = 52;
const SEGMENT_HEADER_SIZE = 32;
const SECTION_HEADER_SIZE = 40;
const SYMBOL_SIZE = 16;
const ET_EXEC = 2;
const EM_ARM = 40;
const EF_ARM_EABI5_SOFT_FLOAT = 0x0500_0200;
const PT_LOAD = 1;
const PF_X = 1;
const PF_W = 2;
const PF_R = 4;
const SHT_PROGBITS = 1;
const SHT_SYMTAB = 2;
const SHT_STRTAB = 3;
const SHT_NOBITS = 8;
const SHF_WRITE = 1;
const SHF_ALLOC = 2;
const SHF_EXECINSTR = 4;
const SHN_ABS = 0xfff1;
const STT_OBJECT = 1;
const STT_FUNC = 2;
const STB_GLOBAL = 1;
const THUMB_BIT = 1;

function sizeOf({ contents }: Pick<Section, "contents">): number {
  return typeof contents === "number" ? contents : contents.length;
}

function addString(table: ByteWriter, text: string): number {
  const offset = table.length;
  table.string(text);
  return offset;
}

function symbolTable({ sections, symbols }: ElfContents, names: ByteWriter): Uint8Array {
  const table = new ByteWriter().bytes(new Uint8Array(SYMBOL_SIZE));
  for (const { name, address, size } of symbols) {
    const index = sections.findIndex(
      (section) =>
        size > 0 && address >= section.address && address - section.address < sizeOf(section),
    );
    const isCode = sections[index]?.kind === "code";
    table.u32(addString(names, name), isCode ? address + THUMB_BIT : address, size);
    table.u8((STB_GLOBAL << 4) | (isCode ? STT_FUNC : STT_OBJECT), 0);
    table.u16(index < 0 ? SHN_ABS : index + 1);
  }
  return table.finish();
}

/** All sections but the null one. The last holds the names, of symbols and of sections alike. */
function listSections(elf: ElfContents): { sections: Section[]; nameOffsets: number[] } {
  const names = new ByteWriter().u8(0);
  const sections: Section[] = elf.sections.map((section) => ({
    ...section,
    type: typeof section.contents === "number" ? SHT_NOBITS : SHT_PROGBITS,
    flags: SHF_ALLOC | (section.kind === "code" ? SHF_EXECINSTR : SHF_WRITE),
  }));
  for (const [name, contents] of Object.entries(elf.debugSections)) {
    if (contents.length > 0) sections.push({ name, type: SHT_PROGBITS, contents });
  }
  const link = sections.length + 2;
  sections.push({ name: ".symtab", type: SHT_SYMTAB, contents: symbolTable(elf, names), link });
  const nameOffsets = [...sections, { name: ".strtab" }].map(({ name }) => addString(names, name));
  sections.push({ name: ".strtab", type: SHT_STRTAB, contents: names.finish() });
  return { sections, nameOffsets };
}

/** Writes a 32-bit little-endian ARM executable. */
export function writeElf(elf: ElfContents): Uint8Array {
  const { sections, nameOffsets } = listSections(elf);
  const bodyStart = HEADER_SIZE + elf.sections.length * SEGMENT_HEADER_SIZE;
  const body = new ByteWriter();
  const offsets = sections.map(({ contents }) => {
    const offset = bodyStart + body.length;
    if (typeof contents !== "number") body.bytes(contents).align(4);
    return offset;
  });

  const file = new ByteWriter().u8(...IDENTITY).align(16);
  file.u16(ET_EXEC, EM_ARM).u32(1, elf.entry + THUMB_BIT, HEADER_SIZE, bodyStart + body.length);
  file.u32(EF_ARM_EABI5_SOFT_FLOAT).u16(HEADER_SIZE, SEGMENT_HEADER_SIZE, elf.sections.length);
  file.u16(SECTION_HEADER_SIZE, sections.length + 1, sections.length);
  elf.sections.forEach((section, index) => {
    const { address, contents, kind } = section;
    const fileSize = typeof contents === "number" ? 0 : contents.length;
    file.u32(PT_LOAD, offsets[index], address, address, fileSize, sizeOf(section));
    file.u32(PF_R | (kind === "code" ? PF_X : PF_W), 4);
  });
  file.bytes(body.finish()).bytes(new Uint8Array(SECTION_HEADER_SIZE));
  sections.forEach((section, index) => {
    const { type, flags = 0, address = 0, link = 0 } = section;
    const isSymbols = type === SHT_SYMTAB;
    file.u32(nameOffsets[index], type, flags, address, offsets[index], sizeOf(section), link);
    file.u32(isSymbols ? 1 : 0, 4, isSymbols ? SYMBOL_SIZE : 0);
  });
  return file.finish();
}

// DWARF 4's sections other than .debug_info. Each function adds to one, and returns the offset.

import type { ByteWriter } from "../byte-writer.js";
import { FrameOp, LineExtendedOp, LineOp } from "./constants.js";

export interface CodeRange {
  readonly start: number;
  readonly end: number;
}

/** The code from `address` up to the next row's is this line's. */
export interface LineStart {
  readonly address: number;
  readonly line: number;
}

/** How many operands each standard opcode takes. */
const OPCODE_LENGTHS = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1];
const CIE_ID = 0xffff_ffff;
/** In a range or location list, this takes the place of a start, and a base address follows. */
const BASE_ADDRESS_SELECTION = 0xffff_ffff;

/** Adds a program to .debug_line, for code from one file. The rows ascend, and end at `end`. */
export function addLineProgram(
  section: ByteWriter,
  file: string,
  rows: readonly LineStart[],
  end: number,
): number {
  const offset = section.length;
  section.withLength(() => {
    section.u16(4).withLength(() => {
      // Instructions count in bytes, each row is a statement, and no special opcode is used.
      section.u8(1, 1, 1, 0, 1, OPCODE_LENGTHS.length + 1, ...OPCODE_LENGTHS);
      // There are no include directories, and the file has no time or size.
      section.u8(0).string(file).u8(0, 0, 0).u8(0);
    });
    if (rows.length === 0) return;
    let last = { address: rows[0].address, line: 1 };
    section.u8(LineOp.Extended, 5, LineExtendedOp.SetAddress).u32(last.address);
    for (const row of rows) {
      section.u8(LineOp.AdvancePc).uleb(row.address - last.address);
      section.u8(LineOp.AdvanceLine).sleb(row.line - last.line);
      section.u8(LineOp.Copy);
      last = row;
    }
    section.u8(LineOp.AdvancePc).uleb(end - last.address);
    section.u8(LineOp.Extended, 1, LineExtendedOp.EndSequence);
  });
  return offset;
}

/** Adds a list to .debug_ranges. */
export function addRangeList(section: ByteWriter, ranges: readonly CodeRange[]): number {
  const offset = section.length;
  section.u32(BASE_ADDRESS_SELECTION, 0);
  for (const { start, end } of ranges) section.u32(start, end);
  section.u32(0, 0);
  return offset;
}

/** Adds a list to .debug_loc, for a variable that has a location only in one range. */
export function addLocationList(
  section: ByteWriter,
  { start, end }: CodeRange,
  expression: ByteWriter,
): number {
  const offset = section.length;
  section.u32(BASE_ADDRESS_SELECTION, 0, start, end);
  section.u16(expression.length).bytes(expression.finish()).u32(0, 0);
  return offset;
}

/** Adds entries to .debug_frame, by which all of these ranges unwind with the same instructions. */
export function addFrameRule(
  section: ByteWriter,
  ranges: readonly CodeRange[],
  returnRegister: number,
  instructions: ByteWriter,
): void {
  const common = section.length;
  section.withLength(() => {
    // Version 1, no augmentation, and offsets count in bytes.
    section.u32(CIE_ID).u8(1).string("").uleb(1).sleb(-1).u8(returnRegister);
    section.bytes(instructions.finish());
    while (section.length % 4 !== 0) section.u8(FrameOp.Nop);
  });
  for (const { start, end } of ranges) {
    section.withLength(() => section.u32(common, start, end - start));
  }
}

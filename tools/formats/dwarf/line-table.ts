// A unit's line number program in `.debug_line`.

import { type AddressRange, indexAtOrBelow } from "../address-ranges.js";
import { type ByteCursor, MalformedData } from "../byte-cursor.js";
import { Attribute, LineContent, LineExtendedOp, LineOp } from "./constants.js";
import { ADDRESS_SIZE, readForm, type UnitFormat } from "./forms.js";
import { splitContribution } from "./sections.js";
import type { Unit } from "./unit.js";

export interface SourceFile {
  /** As the compiler was given it. */
  readonly name: string;
  /** With the folder that the compiler ran in. */
  readonly path: string;
}

export interface SourceLine {
  readonly file: SourceFile;
  readonly line: number;
}

export interface LineRow extends SourceLine {
  readonly address: number;
  /** Whether a statement starts here, as opposed to a part of one that was moved. */
  readonly isStatement: boolean;
}

/** The rows of one stretch of code, in the order of their addresses. */
export interface LineSequence extends AddressRange {
  readonly rows: readonly LineRow[];
}

export interface LineTable {
  /** By the numbers that the unit uses for them. */
  readonly files: readonly (SourceFile | undefined)[];
  readonly sequences: readonly LineSequence[];
}

interface ProgramRules {
  readonly instructionSize: number;
  readonly startsStatements: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode has, from 1. Special opcodes come after them. */
  readonly operandCounts: Uint8Array;
}

interface PathEntry {
  readonly name: string;
  readonly folder: number;
}

const ABSOLUTE = /^([a-z]:)?[\\/]/i;

function within(folder: string, path: string): string {
  return folder === "" || ABSOLUTE.test(path) ? path : `${folder.replace(/\/$/, "")}/${path}`;
}

export function readLineTable(unit: Unit): LineTable | undefined {
  const offset = unit.number(unit.root, Attribute.StmtList);
  if (offset === undefined) return undefined;
  const { body, offsetSize } = splitContribution(unit.sections.cursor("line", offset));
  unit.sections.spend(body.end - offset);
  const version = body.unsigned(2);
  if (version < 2 || version > 5) throw new MalformedData("a line table has an unknown version");
  if (version >= 5) body.skip(2);
  const header = body.split(body.unsigned(offsetSize));
  const rules = readRules(header, version);
  const files = readFiles(header, unit, { version, offsetSize });
  return { files, sequences: runProgram(body, rules, files) };
}

function readRules(header: ByteCursor, version: number): ProgramRules {
  const instructionSize = header.byte();
  if (version >= 4) header.skip(1);
  const startsStatements = header.byte() !== 0;
  const lineBase = header.take(1).readInt8();
  const lineRange = header.byte();
  if (lineRange === 0) throw new MalformedData("a line table has no line range");
  const operandCounts = header.take(header.byte() - 1);
  return { instructionSize, startsStatements, lineBase, lineRange, operandCounts };
}

function readFiles(header: ByteCursor, unit: Unit, format: UnitFormat): LineTable["files"] {
  const workingFolder = unit.string(unit.root, Attribute.CompDir) ?? "";
  const isListed = format.version >= 5;
  const folders = isListed ? readPathList(header, unit, format) : readOldFolders(header);
  const files = isListed ? readPathList(header, unit, format) : readOldFiles(header);
  // Folder 0 is the working folder, and before version 5 there is no file 0.
  const sources = files.map((file) => {
    const name = within(file.folder === 0 ? "" : (folders[file.folder]?.name ?? ""), file.name);
    return { name, path: within(workingFolder, name) };
  });
  return isListed ? sources : [undefined, ...sources];
}

function readOldFolders(header: ByteCursor): PathEntry[] {
  const folders = [{ name: "", folder: 0 }];
  for (let name = header.string(); name; name = header.string()) folders.push({ name, folder: 0 });
  return folders;
}

function readOldFiles(header: ByteCursor): PathEntry[] {
  const files: PathEntry[] = [];
  for (let name = header.string(); name; name = header.string()) {
    files.push({ name, folder: header.uleb128() });
    // Its time and its size.
    header.uleb128();
    header.uleb128();
  }
  return files;
}

function readPathList(header: ByteCursor, unit: Unit, format: UnitFormat): PathEntry[] {
  const fields = Array.from({ length: header.byte() }, () => [header.uleb128(), header.uleb128()]);
  const entries: PathEntry[] = [];
  for (let count = header.uleb128(); count > 0; count--) {
    unit.sections.spend(1 + fields.length);
    const entry = { name: "", folder: 0 };
    for (const [content, form] of fields) {
      const value = readForm(header, form, format);
      if (content === LineContent.DirectoryIndex) entry.folder = value;
      if (content === LineContent.Path) {
        entry.name = unit.resolveString({ form, value }, "line") ?? "";
      }
    }
    entries.push(entry);
  }
  return entries;
}

function runProgram(
  program: ByteCursor,
  rules: ProgramRules,
  files: LineTable["files"],
): LineSequence[] {
  const sequences: LineSequence[] = [];
  while (!program.atEnd) {
    const sequence = runSequence(program, rules, files);
    if (sequence && sequence.start < sequence.end) sequences.push(sequence);
  }
  return sequences;
}

function runSequence(
  program: ByteCursor,
  { instructionSize, startsStatements, lineBase, lineRange, operandCounts }: ProgramRules,
  files: LineTable["files"],
): LineSequence | undefined {
  const firstSpecial = operandCounts.length + 1;
  const advanceOf = (op: number): number =>
    Math.floor((op - firstSpecial) / lineRange) * instructionSize;
  const rows: LineRow[] = [];
  let start: number | undefined;
  let address = 0;
  let line = 1;
  let file = files[1];
  let isStatement = startsStatements;

  // Line 0 marks code of no line. As in gdb, that counts as part of the line before it.
  function addRow(): void {
    start ??= address;
    if (file && line > 0) rows.push({ address, file, line, isStatement });
  }

  while (!program.atEnd) {
    const op = program.byte();
    if (op >= firstSpecial) {
      address += advanceOf(op);
      line += lineBase + ((op - firstSpecial) % lineRange);
      addRow();
    } else if (op === LineOp.Extended) {
      const operation = program.split(program.uleb128());
      const kind = operation.atEnd ? 0 : operation.byte();
      if (kind === LineExtendedOp.EndSequence)
        return { start: start ?? address, end: address, rows };
      if (kind === LineExtendedOp.SetAddress)
        address = (operation.unsigned(ADDRESS_SIZE) & ~1) >>> 0;
    } else if (op === LineOp.Copy) addRow();
    else if (op === LineOp.AdvancePc) address += program.uleb128() * instructionSize;
    else if (op === LineOp.AdvanceLine) line += program.sleb128();
    else if (op === LineOp.SetFile) file = files[program.uleb128()];
    else if (op === LineOp.NegateStmt) isStatement = !isStatement;
    else if (op === LineOp.ConstAddPc) address += advanceOf(255);
    else if (op === LineOp.FixedAdvancePc) address += program.unsigned(2);
    else for (let count = operandCounts[op - 1]; count > 0; count--) program.uleb128();
  }
  return undefined;
}

/** Of several rows at one address, gdb shows the last that starts a statement, and so does this. */
export function rowAt({ rows }: LineSequence, address: number): LineRow | undefined {
  const last = indexAtOrBelow(rows, address, (row) => row.address);
  for (let index = last; index >= 0 && rows[index].address === rows[last].address; index--) {
    if (rows[index].isStatement) return rows[index];
  }
  return rows[last];
}

import { statSync } from "node:fs";
import { InputError } from "../../hal/node/input-error.js";
import { readInputFile } from "../../hal/node/input-file.js";
import { decodeTextFile } from "../../hal/node/text-decoder.js";
import type { ArmCpu } from "./arm-attributes.js";
import { DebugInfo } from "./dwarf/debug-info.js";
import { readElf } from "./elf.js";
import { identifyFormat, type ProgramFormat } from "./identify.js";
import { readIntelHex } from "./intel-hex.js";
import { readSRecords } from "./s-records.js";
import { plainSegment, type Segment } from "./segment.js";
import { SymbolTable } from "./symbols.js";

/** A program for the simulator. */
export interface Program {
  readonly path: string;
  /** When its file was last changed. */
  readonly stamp?: number;
  /** All of that file. */
  readonly file: Buffer;
  readonly format: ProgramFormat;
  /** Bit 0 is set if it starts in Thumb state. */
  readonly entry: number;
  readonly segments: readonly Segment[];
  readonly symbols: SymbolTable;
  readonly debugInfo: DebugInfo;
  /** What it was compiled for, if the file says. */
  readonly cpu?: ArmCpu;
}

/** Reads an ELF, Intel HEX or S-record file or, given `loadAddress`, a raw image. */
export function loadProgram(path: string, loadAddress?: number): Program {
  return { ...readProgram(readInputFile(path), path, loadAddress), stamp: stampOf(path) };
}

/** The same for a file that is in memory. */
export function readProgram(bytes: Buffer, path: string, loadAddress?: number): Program {
  const format = identifyFormat(bytes, path);
  const source = { path, file: bytes, format };
  if (format !== "raw" && loadAddress !== undefined) {
    throw new InputError(`${path} holds its own addresses; leave out --load-address`);
  }
  if (format === "elf") return { ...source, ...readElf(bytes, path) };
  const symbols = new SymbolTable();
  const debugInfo = new DebugInfo(() => Buffer.alloc(0), symbols);
  if (format !== "raw") {
    const read = format === "hex" ? readIntelHex : readSRecords;
    const { segments, entry = segments[0].address } = read(decodeTextFile(bytes), path);
    return { ...source, entry, segments, symbols, debugInfo };
  }
  if (loadAddress === undefined) {
    throw new InputError(
      `${path} is not an ELF, Intel HEX or S-record file; if it is a raw image, give --load-address`,
    );
  }
  if (!Number.isInteger(loadAddress) || loadAddress < 0) {
    throw new InputError(`${path} cannot be loaded at ${loadAddress}; give a 32-bit address`);
  }
  if (loadAddress + bytes.length > 2 ** 32) {
    throw new InputError(`${path} would end beyond 4 GiB; give a lower --load-address`);
  }
  const segments = [plainSegment(loadAddress, bytes)];
  return { ...source, entry: loadAddress, segments, symbols, debugInfo };
}

/** The program as its file now is, or as it was if that is gone. */
export function reloadIfChanged(program: Program): Program {
  if ((stampOf(program.path) ?? program.stamp) === program.stamp) return program;
  return loadProgram(program.path, program.format === "raw" ? program.entry : undefined);
}

function stampOf(path: string): number | undefined {
  const status = statSync(path, { throwIfNoEntry: false });
  return status?.isFile() ? status.mtimeMs : undefined;
}

import { statSync } from "node:fs";
import { InputError } from "../../hal/node/input-error.js";
import { readInputFile } from "../../hal/node/input-file.js";
import { decodeText } from "../../hal/node/text-decoder.js";
import { type Elf, isElf, readElf } from "./elf.js";
import { readIntelHex } from "./intel-hex.js";
import { plainSegment, type Segment } from "./segment.js";
import { SymbolTable } from "./symbols.js";

/** A program for the ARMv4T machine. */
export interface Program {
  readonly path: string;
  /** When its file was last changed. */
  readonly stamp: number | undefined;
  readonly format: "elf" | "hex" | "raw";
  /** Bit 0 is set if it starts in Thumb state. */
  readonly entry: number;
  readonly segments: readonly Segment[];
  readonly symbols: SymbolTable;
}

const SNIFFED_BYTES = 4096;

/** Reads an ELF or Intel HEX file or, given `loadAddress`, a raw image. */
export function loadProgram(path: string, loadAddress?: number): Program {
  const bytes = readInputFile(path);
  const stamp = stampOf(path);
  const looksHex = /^\s*:[0-9a-f]{8}/i.test(decodeText(bytes.subarray(0, SNIFFED_BYTES)));
  const format = isElf(bytes) ? "elf" : looksHex || /\.i?hex$/i.test(path) ? "hex" : "raw";
  if (format !== "raw" && loadAddress !== undefined) {
    throw new InputError(`${path} holds its own addresses; leave out --load-address`);
  }
  if (format === "elf") return { path, stamp, format, ...forArmv4t(readElf(bytes, path), path) };
  const symbols = new SymbolTable();
  if (format === "hex") {
    const { segments, entry = segments[0].address } = readIntelHex(decodeText(bytes), path);
    return { path, stamp, format, entry, segments, symbols };
  }
  if (loadAddress === undefined) {
    throw new InputError(
      `${path} is not an ELF or Intel HEX file; if it is a raw image, give --load-address`,
    );
  }
  if (loadAddress + bytes.length > 2 ** 32) {
    throw new InputError(`${path} would end beyond 4 GiB; give a lower --load-address`);
  }
  const segments = [plainSegment(loadAddress, bytes)];
  return { path, stamp, format, entry: loadAddress, segments, symbols };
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

function forArmv4t(elf: Elf, path: string): Elf {
  const { cpu } = elf;
  if (cpu?.cortexM) {
    throw new InputError(
      `${path} is built for a Cortex-M (${cpu.architecture}), and this machine is an ARMv4T; ` +
        "compile it with -mcpu=arm7tdmi, or load it into `xs-gdbstub board`",
    );
  }
  if (cpu && !cpu.withinArmv4t) {
    throw new InputError(
      `${path} is built for ${cpu.architecture}, and this machine is an ARMv4T; ` +
        "compile it with -mcpu=arm7tdmi",
    );
  }
  if (cpu?.usesFpu) {
    throw new InputError(
      `${path} is built for an FPU, and this machine has none; compile it with -mfloat-abi=soft`,
    );
  }
  return elf;
}

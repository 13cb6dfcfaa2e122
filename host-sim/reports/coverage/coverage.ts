import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { fileError } from "../../../hal/node/file-error.js";
import { InputError } from "../../../hal/node/input-error.js";
import { addFunction, addLine, countRun, emptyCoverage } from "../../../tools/formats/lcov.js";
import { readTracefile, type Tracefile, writeTracefile } from "../../../tools/formats/lcov.js";
import type { Program } from "../../../tools/formats/program.js";
import { exclusively, writeWhole } from "../../host/output-file.js";
import type { Computer } from "../../platforms/computer.js";
import { ExecutedCode } from "./executed-code.js";
import { findSources, type Source } from "./sources.js";

/** The coverage that a file holds already, if it exists. */
export function readEarlierCoverage(path: string): Tracefile {
  try {
    const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
    return readTracefile(isFile ? readFileSync(path, "utf8") : "", path);
  } catch (error) {
    throw fileError(error, `read ${path}`);
  }
}

function describeShare(items: readonly { count: number }[], noun: string): string {
  const run = countRun(items);
  // It is rounded down, so that 100% means all.
  const share =
    items.length > 0 ? ` (${(Math.floor((1000 * run) / items.length) / 10).toFixed(1)}%)` : "";
  return `${run} of ${items.length} ${noun}${share}`;
}

/** The lines and functions that one run reaches. Each counts once, however often it is reached. */
export class Coverage {
  readonly #executed: ExecutedCode;
  readonly #sources: readonly Source[];
  /** For each file that it has been saved to: the lines and functions that it has counted there. */
  readonly #counted = new Map<string, Set<readonly number[]>>();

  /** Make it before the computer runs. */
  constructor(computer: Computer) {
    const program = computer.program as Program;
    this.#sources = findSources(program);
    if (program.debugInfo.isDamaged) {
      throw new InputError(`${program.path} has damaged debug information; copy or build it again`);
    }
    if (this.#sources.length === 0) {
      throw new InputError(
        `${program.path} names no source file that is on this computer, so it has no coverage; ` +
          "pass an ELF file that was compiled here with -g",
      );
    }
    this.#executed = new ExecutedCode(computer.machine);
  }

  /** Adds it to an lcov file. Returns a line that sums up all that the file then holds. */
  save(path: string): string {
    const counted = new Set(this.#counted.get(resolve(path)));
    const files = exclusively(path, () => {
      const tracefile = readEarlierCoverage(path);
      if (tracefile.size === 0) counted.clear();
      for (const source of this.#sources) this.#add(source, tracefile, counted);
      writeWhole(path, [writeTracefile(tracefile)]);
      return [...tracefile.values()];
    });
    this.#counted.set(resolve(path), counted);
    const lines = files.flatMap((file) => [...file.lines.values()]);
    const functions = files.flatMap((file) => [...file.functions.values()]);
    return `${describeShare(lines, "lines")} and ${describeShare(functions, "functions")}`;
  }

  #add(source: Source, tracefile: Tracefile, counted: Set<readonly number[]>): void {
    const countOf = (addresses: readonly number[]): number => {
      if (counted.has(addresses) || !addresses.some((each) => this.#executed.has(each))) return 0;
      counted.add(addresses);
      return 1;
    };
    const earlier = tracefile.get(source.path) ?? emptyCoverage();
    const wasEdited = [...earlier.lines].some(
      ([line, { checksum }]) => checksum && checksum !== source.checksumOf(line),
    );
    const file = wasEdited ? emptyCoverage() : earlier;
    tracefile.set(source.path, file);
    for (const [line, addresses] of source.lines) {
      addLine(file, line, { count: countOf(addresses), checksum: source.checksumOf(line) });
    }
    for (const [name, { line, addresses }] of source.functions) {
      addFunction(file, name, line, countOf(addresses));
    }
  }
}

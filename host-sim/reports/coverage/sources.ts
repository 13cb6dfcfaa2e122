import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { SourceFile } from "../../../tools/formats/dwarf/line-table.js";
import type { Program } from "../../../tools/formats/program.js";

/** A source file, and where in the program its lines and functions start. */
export class Source {
  /** The addresses at which a statement of each line starts. */
  readonly lines = new Map<number, number[]>();
  readonly functions = new Map<string, { line: number; addresses: number[] }>();
  readonly #text: readonly string[];

  constructor(readonly path: string) {
    this.#text = readFileSync(path, "latin1").split(/\r?\n/);
  }

  /** As lcov has it: MD5 in Base64, with no padding. */
  checksumOf(line: number): string {
    const hash = createHash("md5").update(this.#text[line - 1] ?? "", "latin1");
    return hash.digest("base64").replace(/=+$/, "");
  }

  addStatement(line: number, address: number): void {
    if (!this.lines.get(line)?.push(address)) this.lines.set(line, [address]);
  }

  addFunction(linkageName: string, line: number, addresses: readonly number[]): void {
    // Lambdas and static overloads may have only a plain name. lcov ends a name at a comma.
    const plain = linkageName.replace(/[,\r\n]/g, ";");
    const isTaken = (this.functions.get(plain)?.line ?? line) !== line;
    const name = isTaken ? `${plain}:${line}` : plain;
    if (!this.functions.has(name)) this.functions.set(name, { line, addresses: [] });
    this.functions.get(name)?.addresses.push(...addresses);
  }
}

function openSource(path: string): Source | undefined {
  const isUsable = existsSync(path) && !/[\r\n]/.test(path) && statSync(path).isFile();
  return isUsable ? new Source(path) : undefined;
}

/** Those that are on this computer. That leaves out the C library, which `genhtml` could not show. */
export function findSources({ debugInfo }: Program): Source[] {
  const byPath = new Map<string, Source | undefined>();
  const byFile = new Map<SourceFile, Source | undefined>();
  function sourceOf(file: SourceFile): Source | undefined {
    if (!byFile.has(file)) {
      const path = resolve(file.path);
      if (!byPath.has(path)) byPath.set(path, openSource(path));
      byFile.set(file, byPath.get(path));
    }
    return byFile.get(file);
  }

  for (const { rows, end } of debugInfo.sequences) {
    for (const { file, line, address, isStatement } of rows) {
      if (isStatement && address < end) sourceOf(file)?.addStatement(line, address);
    }
  }
  const copies = debugInfo.functionCopies(({ file }) => sourceOf(file) !== undefined);
  for (const { linkageName, declaration, ranges } of copies) {
    const starts = ranges.map(({ start }) => start);
    sourceOf(declaration.file)?.addFunction(linkageName, declaration.line, starts);
  }
  return [...byPath.values()].flatMap((source) => (source?.lines.size ? source : []));
}

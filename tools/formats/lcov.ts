// lcov's tracefiles, as geninfo(1) describes them.

import { InputError } from "../../hal/node/input-error.js";

export interface LineCount {
  count: number;
  /** Of the line's text. */
  checksum?: string;
}

/** What is known of one source file. */
export interface FileCoverage {
  readonly lines: Map<number, LineCount>;
  readonly functions: Map<string, { line: number; count: number }>;
  /** Entries of other tools, such as branches, which are kept as they are. */
  readonly others: string[];
}

/** By the path of the source file. */
export type Tracefile = Map<string, FileCoverage>;

/** Totals are worked out afresh, and a test's name has no meaning once runs are added up. */
const DERIVED = /^(TN|FNF|FNH|LF|LH):|^$/;

export function emptyCoverage(): FileCoverage {
  return { lines: new Map(), functions: new Map(), others: [] };
}

export function addLine({ lines }: FileCoverage, line: number, added: LineCount): void {
  const earlier = lines.get(line);
  const checksum = added.checksum ?? earlier?.checksum;
  lines.set(line, { count: (earlier?.count ?? 0) + added.count, checksum });
}

export function addFunction(file: FileCoverage, name: string, line: number, count: number): void {
  const earlier = file.functions.get(name) ?? { line, count: 0 };
  file.functions.set(name, { line: line || earlier.line, count: earlier.count + count });
}

function readEntry(file: FileCoverage, entry: string): void {
  const line = /^DA:(\d+),(\d+)(?:,(.+))?$/.exec(entry);
  const declared = /^FN:(\d+),(?:\d+,)?(.+)$/.exec(entry);
  const called = /^FNDA:(\d+),(.+)$/.exec(entry);
  if (line) addLine(file, Number(line[1]), { count: Number(line[2]), checksum: line[3] });
  else if (declared) addFunction(file, declared[2], Number(declared[1]), 0);
  else if (called) addFunction(file, called[2], 0, Number(called[1]));
  else file.others.push(entry);
}

export function readTracefile(text: string, name: string): Tracefile {
  const files: Tracefile = new Map();
  let file: FileCoverage | undefined;
  for (const [index, entry] of text.split(/\r?\n/).entries()) {
    if (DERIVED.test(entry)) continue;
    if (entry.startsWith("SF:")) {
      file = files.get(entry.slice(3)) ?? emptyCoverage();
      files.set(entry.slice(3), file);
    } else if (entry === "end_of_record") file = undefined;
    else if (file && /^[A-Z]+:/.test(entry)) readEntry(file, entry);
    else {
      throw new InputError(
        `${name} is no lcov file (see its line ${index + 1}), so coverage cannot be added to it; ` +
          "name another file, or delete it",
      );
    }
  }
  return files;
}

export function countRun(items: Iterable<{ count: number }>): number {
  return [...items].filter(({ count }) => count > 0).length;
}

function writeRecord(path: string, { lines, functions, others }: FileCoverage): string[] {
  const declared = [...functions].sort(([, a], [, b]) => a.line - b.line);
  return [
    "TN:",
    `SF:${path}`,
    ...declared.map(([name, { line }]) => `FN:${line},${name}`),
    ...declared.map(([name, { count }]) => `FNDA:${count},${name}`),
    `FNF:${functions.size}`,
    `FNH:${countRun(functions.values())}`,
    ...others,
    ...[...lines]
      .sort(([a], [b]) => a - b)
      .map(([line, { count, checksum }]) => `DA:${line},${count}${checksum ? `,${checksum}` : ""}`),
    `LF:${lines.size}`,
    `LH:${countRun(lines.values())}`,
    "end_of_record\n",
  ];
}

export function writeTracefile(files: Tracefile): string {
  const paths = [...files.keys()].sort();
  return paths.map((path) => writeRecord(path, files.get(path)!).join("\n")).join("");
}

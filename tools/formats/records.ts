// What Intel HEX and Motorola S-record files have in common: lines that each hold a few bytes.

import { InputError } from "../../hal/node/input-error.js";
import { hex } from "./hex.js";
import { plainSegment, type Segment } from "./segment.js";

export interface RecordImage {
  readonly segments: readonly Segment[];
  /** From the start address record, if there is one. */
  readonly entry: number | undefined;
}

export interface Piece {
  readonly address: number;
  readonly bytes: Buffer;
  readonly line: number;
}

const DOS_END_OF_FILE = "\x1a";

/** The lines that are not blank, trimmed, each with its number. */
export function* recordLines(text: string): Generator<[content: string, line: number]> {
  const lines = text.replaceAll(DOS_END_OF_FILE, "").split(/\r\n?|\n/);
  for (const [index, line] of lines.entries())
    if (line.trim() !== "") yield [line.trim(), index + 1];
}

export function truncatedError(name: string): InputError {
  return new InputError(`${name} is truncated: it has no end record; copy or build it again`);
}

export function lineError(name: string, line: number, problem: string): InputError {
  return new InputError(`${name}, line ${line}: ${problem}; copy or build the file again`);
}

/** Makes one segment of each run of records. They may overlap only where they agree. */
export function joinPieces(pieces: Piece[], name: string): Segment[] {
  const runs: { start: number; end: number; pieces: Piece[] }[] = [];
  for (const piece of pieces.sort((a, b) => a.address - b.address)) {
    if (piece.bytes.length === 0) continue;
    let run = runs.at(-1);
    if (!run || piece.address > run.end) {
      runs.push((run = { start: piece.address, end: piece.address, pieces: [] }));
    }
    run.pieces.push(piece);
    run.end = Math.max(run.end, piece.address + piece.bytes.length);
  }
  if (runs.length === 0) throw new InputError(`${name} has no data records; build it again`);
  return runs.map((run) => {
    const joined = Buffer.alloc(run.end - run.start);
    let filled = 0;
    for (const { address, bytes, line } of run.pieces) {
      const at = address - run.start;
      const shared = Math.min(filled - at, bytes.length);
      if (bytes.compare(joined, at, at + shared, 0, shared) !== 0) {
        throw lineError(name, line, `another record puts other bytes at ${hex(address)}`);
      }
      filled = Math.max(filled, at + bytes.copy(joined, at));
    }
    return plainSegment(run.start, joined);
  });
}

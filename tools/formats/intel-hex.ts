import { InputError } from "../../hal/node/input-error.js";
import { hex } from "./hex.js";
import { plainSegment, type Segment } from "./segment.js";

export interface HexImage {
  readonly segments: readonly Segment[];
  /** From the start address record, if there is one. */
  readonly entry: number | undefined;
}

const enum RecordType {
  Data,
  End,
  SegmentBase,
  SegmentStart,
  LinearBase,
  LinearStart,
}

/** By record type. Data records have any length. */
const DATA_LENGTHS = [undefined, 0, 2, 4, 2, 4];
/** Length, address, type and checksum. */
const FRAME_SIZE = 5;
const SEGMENT_SIZE = 0x10000;
const DOS_END_OF_FILE = "\x1a";

interface Piece {
  readonly address: number;
  readonly bytes: Buffer;
  readonly line: number;
}

/** Reads the text of an Intel HEX file, or throws an `InputError` that calls it `name`. */
export function readIntelHex(text: string, name: string): HexImage {
  const pieces: Piece[] = [];
  let base = 0;
  let segmented = false;
  let entry: number | undefined;
  let ended = false;
  const lines = text.replaceAll(DOS_END_OF_FILE, "").split(/\r\n?|\n/);
  for (let line = 1; line <= lines.length; line++) {
    const content = lines[line - 1].trim();
    if (content === "") continue;
    if (ended) throw lineError(name, line, "more follows the end record");
    const record = parseRecord(content, name, line);
    const bytes = record.subarray(4, -1);
    const offset = record.readUInt16BE(1);
    switch (record[3] as RecordType) {
      case RecordType.Data: {
        // Addresses wrap, within the segment if there is one.
        const room = segmented ? SEGMENT_SIZE - offset : 2 ** 32 - base - offset;
        pieces.push({ address: base + offset, bytes: bytes.subarray(0, room), line });
        if (bytes.length > room) {
          pieces.push({ address: segmented ? base : 0, bytes: bytes.subarray(room), line });
        }
        break;
      }
      case RecordType.End:
        ended = true;
        break;
      case RecordType.SegmentBase:
      case RecordType.LinearBase:
        segmented = record[3] === RecordType.SegmentBase;
        base = bytes.readUInt16BE(0) * (segmented ? 16 : SEGMENT_SIZE);
        break;
      case RecordType.SegmentStart:
        entry = bytes.readUInt16BE(0) * 16 + bytes.readUInt16BE(2);
        break;
      case RecordType.LinearStart:
        entry = bytes.readUInt32BE(0);
    }
  }
  if (!ended) {
    throw new InputError(`${name} is truncated: it has no end record; copy or build it again`);
  }
  const segments = joinPieces(pieces, name);
  if (segments.length === 0) throw new InputError(`${name} has no data records; build it again`);
  return { segments, entry };
}

function lineError(name: string, line: number, problem: string): InputError {
  return new InputError(`${name}, line ${line}: ${problem}; copy or build the file again`);
}

function parseRecord(content: string, name: string, line: number): Buffer {
  const refuse = (problem: string): never => {
    throw lineError(name, line, problem);
  };
  if (!content.startsWith(":") || /[^0-9a-f]/i.test(content.slice(1))) {
    refuse("an Intel HEX record is a colon and then only hex digits");
  }
  const record = Buffer.from(content.slice(1), "hex");
  const digits = ((record.at(0) ?? 0) + FRAME_SIZE) * 2;
  if (content.length - 1 !== digits) {
    refuse(`the record has ${content.length - 1} digits and should have ${digits}`);
  }
  const given = record[record.length - 1];
  const right = (given - record.reduce((sum, byte) => sum + byte, 0)) & 0xff;
  if (given !== right) refuse(`the checksum is ${hex(given, 2)} and should be ${hex(right, 2)}`);
  const type = record[3];
  if (type >= DATA_LENGTHS.length) refuse(`there is no record type ${type}`);
  if (record[0] !== (DATA_LENGTHS[type] ?? record[0])) {
    refuse(`a record of type ${type} holds ${DATA_LENGTHS[type]} bytes, not ${record[0]}`);
  }
  return record;
}

/** Makes one segment of each run of records. They may overlap only where they agree. */
function joinPieces(pieces: Piece[], name: string): Segment[] {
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

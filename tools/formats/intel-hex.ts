import { hex } from "./hex.js";
import {
  joinPieces,
  lineError,
  type Piece,
  type RecordImage,
  recordLines,
  truncatedError,
} from "./records.js";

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

/** Reads the text of an Intel HEX file, or throws an `InputError` that calls it `name`. */
export function readIntelHex(text: string, name: string): RecordImage {
  const pieces: Piece[] = [];
  let base = 0;
  let segmented = false;
  let entry: number | undefined;
  let ended = false;
  for (const [content, line] of recordLines(text)) {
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
  if (!ended) throw truncatedError(name);
  return { segments: joinPieces(pieces, name), entry };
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

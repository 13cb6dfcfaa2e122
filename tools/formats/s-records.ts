import { hex } from "./hex.js";
import {
  joinPieces,
  lineError,
  type Piece,
  type RecordImage,
  recordLines,
  truncatedError,
} from "./records.js";

type Kind = "header" | "data" | "count" | "end";

/** By the digit after the S: what a record is, and the size of its address. */
const TYPES: Partial<Record<string, readonly [Kind, number]>> = {
  0: ["header", 2],
  1: ["data", 2],
  2: ["data", 3],
  3: ["data", 4],
  5: ["count", 2],
  6: ["count", 3],
  7: ["end", 4],
  8: ["end", 3],
  9: ["end", 2],
};

/** Reads the text of a Motorola S-record file, or throws an `InputError` that calls it `name`. */
export function readSRecords(text: string, name: string): RecordImage {
  const pieces: Piece[] = [];
  let start: number | undefined;
  let last: Kind | undefined;
  for (const [content, line] of recordLines(text)) {
    if (last === "end") throw lineError(name, line, "more follows the end record");
    const { kind, address, bytes } = parseRecord(content, name, line);
    if (kind === "data") pieces.push({ address, bytes, line });
    if (kind === "end") start = address;
    if (kind === "count" && address !== pieces.length) {
      throw lineError(
        name,
        line,
        `it counts ${address} data records, and there are ${pieces.length}`,
      );
    }
    last = kind;
  }
  // A file with no start address may end in its count.
  if (last !== "end" && last !== "count") throw truncatedError(name);
  // Others give 0 for none. If 0 is meant, it is also their first address.
  return { segments: joinPieces(pieces, name), entry: start === 0 ? undefined : start };
}

function parseRecord(
  content: string,
  name: string,
  line: number,
): { kind: Kind; address: number; bytes: Buffer } {
  const refuse = (problem: string): never => {
    throw lineError(name, line, problem);
  };
  if (!/^S\d[0-9a-f]*$/i.test(content)) refuse("an S-record is an S and then only hex digits");
  const [kind, addressSize] = TYPES[content[1]] ?? refuse(`there is no record type S${content[1]}`);
  const record = Buffer.from(content.slice(2), "hex");
  const digits = ((record.at(0) ?? 0) + 1) * 2;
  if (content.length - 2 !== digits) {
    refuse(`the record has ${content.length - 2} digits and should have ${digits}`);
  }
  if (record[0] <= addressSize) refuse("the record is too short for its address");
  const given = record[record.length - 1];
  const right = ~(record.reduce((sum, byte) => sum + byte, 0) - given) & 0xff;
  if (given !== right) refuse(`the checksum is ${hex(given, 2)} and should be ${hex(right, 2)}`);
  const address = record.readUIntBE(1, addressSize);
  const bytes = record.subarray(1 + addressSize, -1);
  if (address + bytes.length > 2 ** 32) refuse("the record ends beyond 4 GiB");
  return { kind, address, bytes };
}

// A recording's file: a header, compressed parts and a checksum. See docs/recording-format.md.

import { createHash } from "node:crypto";
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import { InputError } from "../../hal/node/input-error.js";
import { ByteCursor, MalformedData } from "../../tools/formats/byte-cursor.js";
import {
  RECORDING_HEADER_SIZE as HEADER_SIZE,
  RECORDING_MAGIC,
} from "../../tools/formats/recording-header.js";

/** The version that this release writes. It reads this one and every one before it. */
export const FORMAT_VERSION = 1;
/** Of the file, and of each part once it is unpacked. */
export const MAX_SIZE = 256 << 20;
export const MAX_SIZE_TEXT = `${MAX_SIZE >> 20} MiB`;

const TAGS = ["DESC", "PROG", "EDIT", "ANSW"] as const;
const PART_HEADER_SIZE = 20;
const CHECKSUM_SIZE = 32;
/** Fast enough to keep up with a program that reads a file, and tight on what repeats. */
const QUALITY = 1;

export interface Part {
  readonly tag: (typeof TAGS)[number];
  /** That of its first event, or 0. */
  readonly time: number;
  readonly unpackedSize: number;
  readonly packed: Buffer;
}

export function pack(tag: Part["tag"], bytes: Uint8Array, time = 0): Part {
  const params = { [constants.BROTLI_PARAM_QUALITY]: QUALITY };
  // The copy lets go of the larger buffer that the result is a view of.
  const packed = Buffer.from(brotliCompressSync(bytes, { params }));
  return { tag, time, unpackedSize: bytes.length, packed };
}

export function unpack({ packed, unpackedSize }: Part): Buffer {
  try {
    const bytes = brotliDecompressSync(packed, { maxOutputLength: unpackedSize });
    if (bytes.length === unpackedSize) return bytes;
  } catch (cause) {
    throw new MalformedData("a part cannot be unpacked", { cause });
  }
  throw new MalformedData("a part has the wrong size");
}

export function storedSizeOf({ packed }: Part): number {
  return PART_HEADER_SIZE + packed.length;
}

/** The file's bytes, in pieces. `undefined` if no release could read so large a file. */
export function writeContainer(parts: readonly Part[]): Buffer[] | undefined {
  const size = parts.reduce((sum, part) => sum + storedSizeOf(part), HEADER_SIZE + CHECKSUM_SIZE);
  if (size > MAX_SIZE || parts.some(({ unpackedSize }) => unpackedSize > MAX_SIZE))
    return undefined;
  const header = Buffer.concat([RECORDING_MAGIC], HEADER_SIZE);
  header.writeUInt32LE(FORMAT_VERSION, 8);
  header.writeUInt32LE(size, 12);
  const pieces: Buffer[] = [header];
  for (const { tag, time, unpackedSize, packed } of parts) {
    const partHeader = Buffer.concat([Buffer.from(tag)], PART_HEADER_SIZE);
    partHeader.writeBigUInt64LE(BigInt(time), 4);
    partHeader.writeUInt32LE(unpackedSize, 12);
    partHeader.writeUInt32LE(packed.length, 16);
    pieces.push(partHeader, packed);
  }
  const hash = pieces.reduce((sum, piece) => sum.update(piece), createHash("sha256"));
  return [...pieces, hash.digest()];
}

/** Refuses, by its first bytes and its size, a file that is not worth reading. */
export function checkHeader(header: Buffer, fileSize: number, path: string): void {
  const refuse = (problem: string): never => {
    throw new InputError(`${path} ${problem}`);
  };
  if (fileSize < HEADER_SIZE) refuse("is truncated: it ends within its header; copy it again");
  const version = header.readUInt32LE(8);
  if (version > FORMAT_VERSION) {
    refuse(
      `is a recording of version ${version}, and this release reads up to ${FORMAT_VERSION}; ` +
        "update xs-gdbstub",
    );
  }
  const size = header.readUInt32LE(12);
  if (Math.max(size, fileSize) > MAX_SIZE) {
    refuse(`is too large: a recording has at most ${MAX_SIZE_TEXT}; copy it again`);
  }
  if (fileSize < size) refuse(`is truncated: it has ${fileSize} of ${size} bytes; copy it again`);
  if (fileSize > size) refuse(`is damaged: it has ${fileSize} bytes, not ${size}; copy it again`);
}

/** Takes a file whose header is sound. Throws `MalformedData`. */
export function readContainer(file: Buffer): Part[] {
  const body = file.subarray(0, -CHECKSUM_SIZE);
  if (!createHash("sha256").update(body).digest().equals(file.subarray(-CHECKSUM_SIZE))) {
    throw new MalformedData("its checksum is wrong");
  }
  if (file.readUInt32LE(8) === 0) throw new MalformedData("it has no version");
  const parts: Part[] = [];
  for (const cursor = new ByteCursor(body, HEADER_SIZE); !cursor.atEnd;) {
    const name = cursor.take(4).toString("latin1");
    const tag = TAGS.find((each) => each === name);
    if (!tag) throw new MalformedData("a part is of an unknown kind");
    const time = cursor.unsigned(8);
    const unpackedSize = cursor.unsigned(4);
    if (unpackedSize > MAX_SIZE) throw new MalformedData(`a part is over ${MAX_SIZE_TEXT}`);
    parts.push({ tag, time, unpackedSize, packed: cursor.take(cursor.unsigned(4)) });
  }
  return parts;
}

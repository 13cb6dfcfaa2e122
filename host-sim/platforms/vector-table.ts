// Finds where a Cortex-M program starts. Each chip has its own place for the table, and a file
// does not say which chip it is for.

import type { Segment } from "../../tools/formats/segment.js";
import { contains } from "../memory/span.js";

const TABLE_ALIGNMENT = 128;
const ELF_MAGIC = 0x464c457f;
/** A table comes early: after a second-stage loader, say, or the header of the ELF file itself. */
const SEARCH_DEPTH = 0x10000;

export interface VectorTable {
  readonly address: number;
  readonly initialSp: number;
}

/** A table starts with an aligned stack pointer, and then an address of Thumb code in the program. */
export function findVectorTable(
  segments: readonly Segment[],
  entry: number,
): VectorTable | undefined {
  const isCode = (address: number): boolean =>
    segments.some(({ runAddress: start, runSize: size }) => contains({ start, size }, address));
  for (const { address, bytes } of segments.toSorted((a, b) => a.address - b.address)) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const startsWithHeader = bytes.length >= 4 && view.getUint32(0, true) === ELF_MAGIC;
    const end = Math.min(bytes.length - 8, SEARCH_DEPTH);
    for (let at = -address & (TABLE_ALIGNMENT - 1); at <= end; at += TABLE_ALIGNMENT) {
      const [initialSp, reset] = [at, at + 4].map((offset) => view.getUint32(offset, true));
      if (initialSp === 0 || initialSp % 4 !== 0 || reset % 2 === 0 || !isCode(reset)) continue;
      const isFirst = at === 0 || (startsWithHeader && isPadding(bytes, at));
      if (isFirst || reset === (entry | 1) >>> 0) return { address: address + at, initialSp };
    }
  }
  return undefined;
}

/** Whether only zeros lie between the room for an ELF file's headers and a place. */
function isPadding(bytes: Uint8Array, end: number): boolean {
  return bytes.subarray(4 * TABLE_ALIGNMENT, end).every((byte) => byte === 0);
}

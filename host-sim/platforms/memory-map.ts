import { InputError } from "../../hal/node/input-error.js";
import { hex } from "../../tools/formats/hex.js";
import type { Program } from "../../tools/formats/program.js";
import type { Segment } from "../../tools/formats/segment.js";
import type { BackedRegion } from "../memory/backing.js";
import { ADDRESS_SPACE, covers, endOf, type Span } from "../memory/span.js";

/** A stretch of the machine's memory. The program can write only to RAM. */
export type MemoryRegion =
  | { readonly kind: "ram" | "rom"; readonly start: number; readonly size: number }
  | {
      readonly kind: "flash";
      readonly start: number;
      readonly size: number;
      /** The bytes that are erased together. */
      readonly blockSize: number;
    };

/** RAM that is added for a segment starts at a multiple of this. */
const ADDED_RAM_ALIGNMENT = 64 << 10;
/** It goes on this far beyond the segment, for a heap and a stack. */
const ADDED_RAM_SLACK = 16 << 20;

const STACK_ALIGNMENT = 8;

/** The RAM to add for a span. The room after it stops at any of `barriers`. */
export function roomAround(span: Span, barriers: readonly number[]): Span {
  const limits = barriers.filter((address) => address >= endOf(span));
  const roomy = alignDown(endOf(span) + ADDED_RAM_SLACK, ADDED_RAM_ALIGNMENT);
  const start = alignDown(span.start, ADDED_RAM_ALIGNMENT);
  return { start, size: Math.min(roomy, ADDRESS_SPACE, ...limits) - start };
}

/** RAM for all of some spans. Those that touch become one region. */
export function mergedRam(spans: readonly Span[]): MemoryRegion[] {
  const merged: { start: number; end: number }[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (!last || span.start > last.end) merged.push({ start: span.start, end: endOf(span) });
    else last.end = Math.max(last.end, endOf(span));
  }
  return merged.map(({ start, end }) => ({ kind: "ram", start, size: end - start }));
}

/** `ramSize` bytes at 0, and RAM around whatever the program has elsewhere. */
export function ramAround(
  program: Program | undefined,
  ramSize: number,
  barriers: readonly number[],
): MemoryRegion[] {
  const wanted = spansOf(program?.segments).map((span) => roomAround(span, barriers));
  return mergedRam([{ start: 0, size: ramSize }, ...wanted]);
}

export function checkFlashBlocks(regions: readonly MemoryRegion[]): void {
  for (const region of regions) {
    if (region.kind !== "flash") continue;
    const { start, size, blockSize } = region;
    if (blockSize > 0 && start % blockSize === 0 && size % blockSize === 0) continue;
    throw new InputError(
      `the flash at ${hex(start)} is not made of whole blocks; ` +
        "give it an address and a size that are multiples of its block size",
    );
  }
}

export function checkFits(program: Program, regions: readonly Span[]): void {
  const outside = spansOf(program.segments).find((span) => !covers(regions, span));
  if (!outside) return;
  throw new InputError(
    `${program.path} needs memory from ${hex(outside.start)} to ${hex(endOf(outside) - 1)}, ` +
      "which the machine lacks; map it with --ram, --rom or --flash",
  );
}

/** The RAM after the program's data, or the largest region if it has none in RAM. */
export function freeRam(program: Program | undefined, regions: readonly BackedRegion[]): Span {
  const ram = regions.filter((region) => region.kind === "ram").sort((a, b) => b.size - a.size);
  const used = spansOf(program?.segments).filter((span) => covers(ram, span));
  const last = used.reduce((highest, span) => Math.max(highest, endOf(span)), 0);
  const region = ram.find((each) => each.start < last && last <= endOf(each)) ?? ram[0];
  if (!region) return { start: 0, size: 0 };
  const start = Math.max(region.start, alignDown(last + STACK_ALIGNMENT - 1, STACK_ALIGNMENT));
  return { start, size: alignDown(Math.min(endOf(region), 0xffffffff), STACK_ALIGNMENT) - start };
}

/** Where the program is loaded, and where it runs. */
export function spansOf(segments: readonly Segment[] = []): Span[] {
  return segments
    .flatMap((segment) => [
      { start: segment.address, size: segment.bytes.length },
      { start: segment.runAddress, size: segment.runSize },
    ])
    .filter((span) => span.size > 0);
}

function alignDown(address: number, alignment: number): number {
  return address - (address % alignment);
}

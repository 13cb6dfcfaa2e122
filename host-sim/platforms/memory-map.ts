import { InputError } from "../../hal/node/input-error.js";
import { PRIME_CELL_SIZE } from "../devices/prime-cell.js";
import { hex } from "../../tools/formats/hex.js";
import type { Program } from "../../tools/formats/program.js";
import type { Region, Span } from "../memory/backing.js";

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

/** Where QEMU's `versatilepb` has them. */
export const DEVICE_ADDRESSES = {
  interrupts: 0x10140000,
  timers01: 0x101e2000,
  timers23: 0x101e3000,
  uart: 0x101f1000,
} as const;

const DEFAULT_RAM_SIZE = 128 << 20;
/** RAM that is added for a segment starts at a multiple of this. */
const ADDED_RAM_ALIGNMENT = 64 << 10;
/** It goes on this far beyond the segment, for a heap and a stack. */
const ADDED_RAM_SLACK = 16 << 20;
const ADDRESS_SPACE = 2 ** 32;
const STACK_ALIGNMENT = 8;

export function endOf(span: Span): number {
  return span.start + span.size;
}

/** Whether every byte of `span` lies in one of `regions`. */
export function covers(regions: readonly Span[], span: Span): boolean {
  for (let address = span.start; address < endOf(span);) {
    const region = regions.find((each) => each.start <= address && address < endOf(each));
    if (!region) return false;
    address = endOf(region);
  }
  return true;
}

/** Memory takes the place of any device that it would overlap. */
export function hasRoomForDevice(regions: readonly Span[], start: number): boolean {
  return !regions.some((region) => region.start < start + PRIME_CELL_SIZE && start < endOf(region));
}

/** 128 MiB at 0, and RAM around whatever the program has elsewhere. */
export function defaultRegions(program: Program | undefined): MemoryRegion[] {
  const wanted = spansOf(program).map((span) => {
    const limits = Object.values(DEVICE_ADDRESSES).filter((address) => address >= endOf(span));
    const roomy = alignDown(endOf(span) + ADDED_RAM_SLACK, ADDED_RAM_ALIGNMENT);
    const end = Math.min(roomy, ADDRESS_SPACE, ...limits);
    return { start: alignDown(span.start, ADDED_RAM_ALIGNMENT), end };
  });
  const merged = [{ start: 0, end: DEFAULT_RAM_SIZE }];
  for (const range of wanted.sort((a, b) => a.start - b.start)) {
    const last = merged[merged.length - 1];
    if (range.start > last.end) merged.push(range);
    else last.end = Math.max(last.end, range.end);
  }
  return merged.map(({ start, end }) => ({ kind: "ram", start, size: end - start }));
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
  const outside = spansOf(program).find((span) => !covers(regions, span));
  if (!outside) return;
  throw new InputError(
    `${program.path} needs memory from ${hex(outside.start)} to ${hex(endOf(outside) - 1)}, ` +
      "which the machine lacks; map it with --ram, --rom or --flash",
  );
}

/** The RAM after the program's data, or the largest region if it has none in RAM. */
export function freeRam(program: Program | undefined, regions: readonly Region[]): Span {
  const ram = regions.filter((region) => region.kind === "ram").sort((a, b) => b.size - a.size);
  const used = spansOf(program).filter((span) => covers(ram, span));
  const last = used.reduce((highest, span) => Math.max(highest, endOf(span)), 0);
  const region = ram.find((each) => each.start < last && last <= endOf(each)) ?? ram[0];
  if (!region) return { start: 0, size: 0 };
  const start = Math.max(region.start, alignDown(last + STACK_ALIGNMENT - 1, STACK_ALIGNMENT));
  return { start, size: alignDown(Math.min(endOf(region), 0xffffffff), STACK_ALIGNMENT) - start };
}

function spansOf(program: Program | undefined): Span[] {
  return (program?.segments ?? [])
    .flatMap((segment) => [
      { start: segment.address, size: segment.bytes.length },
      { start: segment.runAddress, size: segment.runSize },
    ])
    .filter((span) => span.size > 0);
}

function alignDown(address: number, alignment: number): number {
  return address - (address % alignment);
}

import type { Program } from "../../../tools/formats/program.js";
import { ADDRESS_SPACE, covers, endOf, type Span } from "../../memory/span.js";
import { type MemoryRegion, mergedRam, roomAround, spansOf } from "../memory-map.js";
import { findVectorTable } from "../vector-table.js";

const KiB = 1 << 10;
const MiB = 1 << 20;

export const CODE_RAM: Span = { start: 0, size: 4 * MiB };
export const BLOCK_RAM: Span = { start: 0x01000000, size: 16 * KiB };
export const DATA_RAM: Span = { start: 0x20000000, size: 4 * MiB };
const PSRAM: Span = { start: 0x21000000, size: 16 * MiB };
const BOARD_RAM = [CODE_RAM, BLOCK_RAM, DATA_RAM, PSRAM];

export const RAM_BIT_BAND = 0x22000000;
export const PERIPHERALS = 0x40000000;
export const PERIPHERAL_BIT_BAND = 0x42000000;
export const PRIVATE_BUS = 0xe0000000;

/** Added memory stops short of these. */
const BARRIERS = [DATA_RAM.start, RAM_BIT_BAND, PERIPHERALS, PERIPHERAL_BIT_BAND, PRIVATE_BUS];
const ADDED_STACK = 1 * MiB;
const STACK_ALIGNMENT = 64 * KiB;

/** The RAM below an initial sp at which there is none. */
function stackBelow(initialSp: number, others: readonly Span[]): Span[] {
  const isInSystemSpace = initialSp > PRIVATE_BUS;
  if (isInSystemSpace || covers(others, { start: initialSp - 4, size: 4 })) return [];
  const end = Math.min(Math.ceil(initialSp / STACK_ALIGNMENT) * STACK_ALIGNMENT, ADDRESS_SPACE);
  const start = Math.max(end - ADDED_STACK, 0, ...BARRIERS.filter((each) => each < initialSp));
  return [{ start, size: end - start }];
}

/** The board's RAM, and more for what a program has elsewhere: its segments and its first stack. */
export function memoryFor(program: Program | undefined): MemoryRegion[] {
  const outside = spansOf(program?.segments).filter((span) => !covers(BOARD_RAM, span));
  const spans = [...BOARD_RAM, ...outside.map((span) => roomAround(span, BARRIERS))];
  const table = program && findVectorTable(program.segments, program.entry);
  return mergedRam([...spans, ...(table ? stackBelow(table.initialSp, spans) : [])]);
}

/** The places where a stretch of RAM shows again. */
export const MIRRORS: readonly { readonly original: Span; readonly at: Span }[] = [
  { original: CODE_RAM, at: { start: endOf(CODE_RAM), size: CODE_RAM.size } },
  { original: BLOCK_RAM, at: { start: endOf(BLOCK_RAM), size: 3 * BLOCK_RAM.size } },
  { original: DATA_RAM, at: { start: endOf(DATA_RAM), size: DATA_RAM.size } },
];

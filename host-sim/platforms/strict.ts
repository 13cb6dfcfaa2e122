// What `--strict` forbids: an access through a null pointer, and a write to a read-only segment.

import { hex } from "../../tools/formats/hex.js";
import type { Segment } from "../../tools/formats/segment.js";
import type { Core } from "../machine/core.js";
import { contains, endOf, type Span } from "../memory/span.js";
import type { Watchpoint } from "../memory/watchpoints.js";
import { spansOf } from "./memory-map.js";

/** An access below this is taken for a null pointer plus a field's offset. */
const NULL_PAGE_END = 0x1000;
/** Many programs keep a stack in that page. Below this, sp has not been set or has overflowed. */
const LOWEST_STACK = 0x100;
const LARGEST_PUSH = 64;

function runSpanOf({ runAddress, runSize }: Segment): Span {
  return { start: runAddress, size: runSize };
}

/** The null page, less what the program has there beyond the vectors. */
function nullSpans(segments: readonly Segment[], vectorsEnd: number): Span[] {
  const occupied = spansOf(segments).sort((a, b) => a.start - b.start);
  const spans: Span[] = [];
  let start = 0;
  for (const span of [...occupied, { start: NULL_PAGE_END, size: 0 }]) {
    const end = Math.min(Math.max(span.start, vectorsEnd), NULL_PAGE_END);
    if (end > start) spans.push({ start, size: end - start });
    start = Math.max(start, end, endOf(span));
  }
  return spans;
}

export function strictProtections(
  segments: readonly Segment[],
  core: Core,
  hasBootRom = false,
): Watchpoint[] {
  const code = segments.filter(({ executable }) => executable).map(runSpanOf);
  const findNullAccess: Watchpoint["findViolation"] = ({ address, write }, { pc, sp, stored }) => {
    if (sp >= LOWEST_STACK && address >= sp - LARGEST_PUSH) return undefined;
    const storesCodeAddress = code.some((span) => contains(span, stored));
    const access = { pc, address, stored: write ? stored : undefined, storesCodeAddress };
    if (core.isVectorAccess(access)) return undefined;
    return `a ${write ? "write" : "read"} through a null pointer, at ${hex(address)}`;
  };
  const findWrite: Watchpoint["findViolation"] = ({ address }) =>
    `a write to a read-only segment, at ${hex(address)}`;
  const nullPage = hasBootRom ? [] : nullSpans(segments, core.description.vectorsEnd);
  const readOnly = segments.filter(({ writable }) => !writable).map(runSpanOf);
  return [
    ...nullPage.map((span) => protect(span, "access", findNullAccess)),
    ...readOnly.map((span) => protect(span, "write", findWrite)),
  ];
}

function protect(
  { start, size }: Span,
  kind: Watchpoint["kind"],
  findViolation: Watchpoint["findViolation"],
): Watchpoint {
  return { kind, start, length: size, findViolation };
}

import { InputError } from "../../hal/node/input-error.js";
import { hex } from "../../tools/formats/hex.js";

export const ADDRESS_SPACE = 2 ** 32;

/** A range of addresses. */
export interface Span {
  readonly start: number;
  readonly size: number;
}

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

export function overlaps(a: Span, b: Span): boolean {
  return a.start < endOf(b) && b.start < endOf(a);
}

export function contains(span: Span, address: number): boolean {
  return (address - span.start) >>> 0 < span.size;
}

/** The parts of `span` that none of `others` has. */
export function gapsIn(span: Span, others: readonly Span[]): Span[] {
  const inside = others.filter((each) => overlaps(each, span)).sort((a, b) => a.start - b.start);
  const gaps: Span[] = [];
  let { start } = span;
  for (const other of [...inside, { start: endOf(span), size: 0 }]) {
    if (other.start > start) gaps.push({ start, size: other.start - start });
    start = Math.max(start, endOf(other));
  }
  return gaps;
}

/** Refuses a span that is misaligned, leaves the address space or overlaps another. */
export function checkSpan(name: string, { start, size }: Span, others: readonly Span[]): void {
  const what = `the ${name} at ${hex(start)}`;
  if (!(size > 0) || start % 4 !== 0 || size % 4 !== 0) {
    throw new InputError(`${what} is misaligned; make its address and its size multiples of 4`);
  }
  if (start < 0 || start + size > ADDRESS_SPACE) {
    throw new InputError(`${what} does not fit in 32 bits of address; move it or make it smaller`);
  }
  const other = others.find((span) => overlaps(span, { start, size }));
  if (other) {
    throw new InputError(
      `${what} overlaps what is mapped at ${hex(other.start)}; move one of them`,
    );
  }
}

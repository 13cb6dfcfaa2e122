/** From `start` up to, but not at, `end`. */
export interface AddressRange {
  readonly start: number;
  readonly end: number;
}

export function holds({ start, end }: AddressRange, address: number): boolean {
  return start <= address && address < end;
}

export function byStart(a: AddressRange, b: AddressRange): number {
  return a.start - b.start;
}

/** The index of the last item at `address` or below, or -1. The items are in order. */
export function indexAtOrBelow<Item>(
  items: ArrayLike<Item>,
  address: number,
  addressOf: (item: Item) => number,
): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (addressOf(items[middle]) <= address) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Searches ranges that are sorted `byStart` and do not overlap. */
export function rangeAt<Range extends AddressRange>(
  ranges: readonly Range[],
  address: number,
): Range | undefined {
  const range = ranges[indexAtOrBelow(ranges, address, ({ start }) => start)];
  return range && holds(range, address) ? range : undefined;
}

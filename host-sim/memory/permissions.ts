import type { Backing } from "./backing.js";

export const enum Access {
  Read = 1,
  Write = 2,
  Execute = 4,
  All = 7,
}

export const GRANULE_BITS = 5;
/** The fewest bytes that can have permissions of their own. */
export const PERMISSION_GRANULE = 1 << GRANULE_BITS;
/** The word of the backing store that tells which bits of a granule's byte count at present. */
export const PERMISSION_SELECTOR = 0xf0;

/** An access's bits in both halves of a granule's byte. */
export const inEitherMode = (access: Access): number => access | (access << 3);

/**
 * What an MPU denies, for translated code to look up: a byte for each granule of the backing store,
 * with `Access` bits for two modes.
 */
export class Permissions {
  /** False if a region starts inside a granule, so that the table cannot describe it. */
  readonly isUsable: boolean;
  readonly #backing: Backing;
  #boundaries: readonly number[] = [];

  constructor(backing: Backing) {
    this.#backing = backing;
    this.isUsable = backing.regions.every(({ start }) => start % PERMISSION_GRANULE === 0);
  }

  /** With no bits, everything is allowed. */
  select(bits: number): void {
    this.#backing.words[PERMISSION_SELECTOR / 4] = bits;
  }

  /** `allowedAt` may change only at `boundaries`. Stretches that stay the same cost nothing. */
  update(boundaries: readonly number[], allowedAt: (address: number) => number): void {
    const { regions, bytes, permissionsOffset } = this.#backing;
    const edges = Float64Array.of(...this.#boundaries, ...boundaries, 2 ** 32).sort();
    this.#boundaries = boundaries;
    for (const { start, size, offset } of regions) {
      const placeOf = (address: number): number =>
        permissionsOffset + Math.ceil((offset + address - start) / PERMISSION_GRANULE);
      let from = start;
      for (const edge of edges) {
        const to = Math.min(edge, start + size);
        if (to <= from) continue;
        const denied = ~allowedAt(from | 0) & inEitherMode(Access.All);
        if (bytes[placeOf(from)] !== denied) bytes.fill(denied, placeOf(from), placeOf(to));
        from = to;
      }
    }
  }
}

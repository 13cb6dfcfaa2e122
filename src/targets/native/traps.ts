import type { BreakpointTarget } from "../../ext/breakpoints.js";
import { Errno, Failure, type Outcome } from "../../stub/failure.js";
import type { AddressSpace } from "./address-space.js";
import type { Chip } from "./chip.js";
import { Thumb } from "./instruction.js";

/** How many breakpoints of each kind, software and hardware, can be set. */
export const BREAKPOINT_CAPACITY = 24;

type Kind = "software" | "hardware";

const NOT_IN_RAM = new Failure(Errno.EROFS, "A breakpoint must be in the program's RAM");

/**
 * Breakpoints, as `BKPT` instructions. They are in memory only between `plant` and `lift`, so
 * whoever lifts them first sees and changes the program's own bytes.
 */
export class Traps {
  count = 0;
  #planted = false;
  // A plain array takes more room than a typed one, but XS indexes it several times faster.
  readonly #addresses: number[] = new Array(BREAKPOINT_CAPACITY * 2).fill(0);
  readonly #originals = new Uint16Array(BREAKPOINT_CAPACITY * 2);
  readonly #isHardware = new Uint8Array(BREAKPOINT_CAPACITY * 2);
  readonly #chip: Chip;
  readonly #space: AddressSpace;

  constructor(chip: Chip, space: AddressSpace) {
    this.#chip = chip;
    this.#space = space;
  }

  /** What the stub's extension for this kind of breakpoint drives. */
  target(kind: Kind): BreakpointTarget {
    const isHardware = kind === "hardware" ? 1 : 0;
    return {
      add: ({ low }) => this.#add(low, isHardware),
      remove: ({ low }) => this.#remove(low, isHardware),
    };
  }

  /** The first breakpoint at the address, or -1. */
  indexOf(address: number): number {
    const addresses = this.#addresses;
    for (let index = 0, count = this.count; index < count; index++) {
      if (addresses[index] === address) return index;
    }
    return -1;
  }

  plant(): void {
    if (this.#planted || this.count === 0) return;
    this.#planted = true;
    for (let index = 0; index < this.count; index++) {
      this.#originals[index] = this.#chip.exchange(this.#addresses[index], Thumb.Breakpoint);
    }
  }

  lift(): void {
    if (!this.#planted) return;
    this.#planted = false;
    // Backwards, because the second of two at one address has the first as its original.
    for (let index = this.count; index-- > 0;) {
      this.liftAt(this.#addresses[index], this.#originals[index]);
    }
  }

  /** Takes one trap out of memory, unless the program has written over it. */
  liftAt(address: number, original: number): void {
    const found = this.#chip.exchange(address, original);
    if (found !== Thumb.Breakpoint) this.#chip.exchange(address, found);
  }

  /** The instruction under the planted trap at this address. */
  originalAt(address: number): number {
    const index = this.indexOf(address);
    return index < 0 ? Thumb.Breakpoint : this.#originals[index];
  }

  /** The kind of the breakpoint at the address, if any. Here both are the same instruction. */
  kindAt(address: number): Kind | undefined {
    const index = this.indexOf(address);
    if (index >= 0) return this.#isHardware[index] ? "hardware" : "software";
  }

  #add(address: number, isHardware: number): Outcome {
    if (!this.#space.inRam(address)) return NOT_IN_RAM;
    this.lift();
    this.#isHardware[this.count] = isHardware;
    this.#addresses[this.count++] = address;
  }

  #remove(address: number, isHardware: number): void {
    const addresses = this.#addresses;
    const last = this.count - 1;
    let index = 0;
    while (addresses[index] !== address || this.#isHardware[index] !== isHardware) index++;
    this.lift();
    addresses[index] = addresses[last];
    this.#isHardware[index] = this.#isHardware[last];
    this.count = last;
  }
}

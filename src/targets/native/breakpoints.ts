import type { BreakpointTarget } from "../../ext/breakpoints.js";
import { Errno, Failure } from "../../stub/failure.js";
import type { AddressSpace } from "./address-space.js";
import type { Chip } from "./chip.js";

/** How many breakpoints of each kind can be set. breakpoints.c has room for twice as many. */
export const BREAKPOINT_CAPACITY = 24;

/** Bits for `Chip.setBreakpoint`. Both kinds are the same instruction. */
export const enum BreakpointKind {
  Software = 1,
  Hardware = 2,
}

const NOT_IN_RAM = new Failure(Errno.EROFS, "A breakpoint must be in the program's RAM");

/** What the stub's extension for this kind of breakpoint drives. */
export function breakpointTarget(
  chip: Chip,
  space: AddressSpace,
  kind: BreakpointKind,
): BreakpointTarget {
  return {
    add({ low }) {
      if (!space.inRam(low)) return NOT_IN_RAM;
      chip.setBreakpoint(low, chip.breakpointAt(low) | kind);
    },
    remove({ low }) {
      chip.setBreakpoint(low, chip.breakpointAt(low) & ~kind);
    },
  };
}

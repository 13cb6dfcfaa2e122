import { type Backing, FRAME_BITS, FRAME_SIZE, FRAME_TABLE } from "../memory/backing.js";
import type { PlacedRegion } from "../memory/backing.js";
import { MAPPED_PAGES, PAGE_BITS, PAGE_SIZE, RESERVED_SIZE } from "../memory/backing.js";
import { Access, GRANULE_BITS, inEitherMode } from "../memory/permissions.js";
import { PERMISSION_GRANULE, PERMISSION_SELECTOR } from "../memory/permissions.js";
import type { Watchpoint } from "../memory/watchpoints.js";
import { add, and, binary, type Expression, isZero, load, not, or } from "./expression.js";
import { select, shiftLeft, shiftRight, subtract, xor } from "./expression.js";
import { type LiftedInstruction, HostRequest } from "./lifted-instruction.js";
import { LOCATION, MAY_BE_MISALIGNED, SCRATCH_C } from "./variables.js";
import { Op } from "./wasm.js";

/** A place in the backing store, as a WebAssembly access takes it. */
export interface BackingPlace {
  readonly base: Expression;
  readonly offset: number;
}

/** A stretch of addresses that has all of memory in it, and whose size is a power of two. */
type Window = Omit<PlacedRegion, "kind">;

const ALL_OPEN = 0x01010101;

/**
 * Turns guest addresses into locations. Whatever is not a plain access exits to the interpreter:
 * one that is misaligned, unmapped, watched or to a device, and a store to a closed word. An address
 * must be cheap, for it is used repeatedly. A length is 1, 2 or a number of words.
 */
export class Addressing {
  /** Whether the code is lifted only to be looked at. */
  readonly isForAnalysis: boolean = false;
  readonly #window: Window | undefined;

  constructor(
    readonly backing: Backing,
    /** The watchpoints on reads. They are built into the code. */
    readonly watchedReads: readonly Watchpoint[],
  ) {
    this.#window = windowOf(backing);
  }

  locateRead(instruction: LiftedInstruction, address: Expression, length: number): BackingPlace {
    this.#exitIfWatched(instruction, address, length);
    const location = this.#locate(instruction, address, length);
    if (instruction.isProtected) instruction.exitIf(this.denies(location, length, Access.Read));
    return location;
  }

  locateWrite(instruction: LiftedInstruction, address: Expression, length: number): BackingPlace {
    const location = this.#locateOpen(instruction, address, length);
    if (instruction.isProtected) instruction.exitIf(this.denies(location, length, Access.Write));
    return location;
  }

  /**
   * For a load or, given what is `stored`, a store of one register. If the instruction is irregular,
   * this also takes a misaligned address where the core allows one, and has the host reach a device.
   */
  locateSingle(
    instruction: LiftedInstruction,
    address: Expression,
    size: number,
    stored?: Expression,
  ): BackingPlace {
    const writes = stored !== undefined;
    if (!instruction.isIrregular) {
      return (writes ? this.locateWrite : this.locateRead).call(this, instruction, address, size);
    }
    if (!writes) this.#exitIfWatched(instruction, address, size);
    const shift = instruction.set(SCRATCH_C, frameShiftOf(address));
    const base = instruction.set(LOCATION, select(shift, add(address, shift), 0));
    const misalignment = and(and(address, size - 1), not(load(Op.load, 0, MAY_BE_MISALIGNED)));
    let isOdd = or(
      or(isZero(shift), misalignment),
      isOutside(inFrame(address), FRAME_SIZE, size, 1),
    );
    for (const byte of size === 1 ? [base] : [base, add(base, size - 1)]) {
      const location = { base: byte, offset: 0 };
      if (writes) isOdd = or(isOdd, this.#isClosed(location, 1));
      if (!instruction.isProtected) continue;
      isOdd = or(isOdd, this.denies(location, 1, writes ? Access.Write : Access.Read));
    }
    instruction.assistIf(isOdd, LOCATION, size | (writes ? HostRequest.Write : 0), address, stored);
    return { base, offset: 0 };
  }

  /** Whether the MPU forbids an aligned access. */
  denies({ base, offset }: BackingPlace, length: number, access: Access): Expression {
    const table = this.backing.permissionsOffset + offset / PERMISSION_GRANULE;
    const deniedAt = (at: number): Expression =>
      load(Op.load8_u, shiftRight(add(base, at), GRANULE_BITS), table);
    let denied = deniedAt(Math.max(length - 4, 0));
    for (let at = 0; at < length - 4; at += PERMISSION_GRANULE) denied = or(denied, deniedAt(at));
    return and(and(denied, load(Op.load, 0, PERMISSION_SELECTOR)), inEitherMode(access));
  }

  #exitIfWatched(instruction: LiftedInstruction, address: Expression, length: number): void {
    for (const { start, length: watched } of this.watchedReads) {
      const span = Math.min(watched + length - 2, 2 ** 32 - 1) | 0;
      instruction.exitIf(binary(Op.le_u, subtract(address, (start - length + 1) | 0), span));
    }
  }

  /** Also holds unless `stray` is 0. */
  #isClosed({ base, offset }: BackingPlace, words: number, stray: Expression = 0): Expression {
    const word = shiftRight(base, 2);
    const guard = this.backing.guardOffset + offset / 4;
    if (words === 1) return isFlagClear(load(Op.load8_u, word, guard), stray);
    // Several guard bytes are tested at once. The last load overlaps the one before it.
    const [op, width] = words < 4 ? [Op.load16_u, 2] : [Op.load, 4];
    let open = load(op, word, guard + words - width);
    for (let at = 0; at < words - width; at += width) open = and(open, load(op, word, guard + at));
    return or(xor(open, ALL_OPEN >>> (32 - 8 * width)), stray);
  }

  /** Where the guard is closed around all memory, one test of it stands for all the others. */
  #locateOpen(instruction: LiftedInstruction, address: Expression, length: number): BackingPlace {
    const words = Math.ceil(length / 4);
    const window = this.#window;
    if (!window || typeof address === "number") {
      const location = this.#locate(instruction, address, length);
      instruction.exitIf(this.#isClosed(location, words));
      return location;
    }
    const { start, size, offset } = window;
    const base = start ? instruction.set(LOCATION, subtract(address, start | 0)) : address;
    const stray = and(base, ~(size - Math.min(length, 4)));
    instruction.exitIf(this.#isClosed({ base: and(base, size - 1), offset }, words, stray));
    return { base, offset };
  }

  #locate(instruction: LiftedInstruction, address: Expression, length: number): BackingPlace {
    const alignment = Math.min(length, 4);
    const { regions, flatSize } = this.backing;
    if (typeof address === "number") {
      const region = this.backing.regionAt(address);
      const fits = region && (address >>> 0) + length <= region.start + region.size;
      if (!fits || address % alignment !== 0) instruction.leaveToInterpreter();
      return { base: this.backing.offsetOf(address), offset: 0 };
    }
    if (flatSize > 0) {
      instruction.exitIf(isUnmapped(address, length));
      return { base: address, offset: RESERVED_SIZE };
    }
    const [{ start, size, offset }] = regions;
    if (regions.length > 1 || size < length) {
      return locateInFrame(instruction, address, length, alignment);
    }
    const base = start ? instruction.set(LOCATION, subtract(address, start | 0)) : address;
    instruction.exitIf(isOutside(base, size, length, alignment));
    return { base, offset };
  }
}

const isPowerOfTwo = (size: number): boolean => (size & (size - 1)) === 0;

function windowOf({ regions, flatWindow }: Backing): Window | undefined {
  if (flatWindow > 0) return { start: 0, size: flatWindow, offset: RESERVED_SIZE };
  const [{ size }] = regions;
  return regions.length === 1 && size >= PAGE_SIZE && isPowerOfTwo(size) ? regions[0] : undefined;
}

/** Whether a flag of 0 or 1 is clear, or else `stray` is not 0, in one comparison. */
function isFlagClear(flag: Expression, stray: Expression): Expression {
  // V8 would turn a test for zero around, and put the exit in the way.
  return stray === 0 ? binary(Op.lt_s, flag, 1) : binary(Op.ge_u, stray, flag);
}

/** An address in units of `alignment`. The rotation turns a misaligned one into a huge one. */
function unitsOf(address: Expression, alignment: number): Expression {
  return alignment > 1 ? binary(Op.rotr, address, alignment >> 1) : address;
}

/** Whether an access is misaligned or does not fit in `size` bytes, in one test. */
function isOutside(
  offset: Expression,
  size: number,
  length: number,
  alignment: number,
): Expression {
  if (length === alignment && isPowerOfTwo(size)) return and(offset, ~(size - length));
  return binary(Op.gt_u, unitsOf(offset, alignment), (size - length) / alignment);
}

/** In a flat store: whether an access is misaligned or has no memory, in one test. */
function isUnmapped(address: Expression, length: number): Expression {
  const isMapped = (at: Expression): Expression =>
    load(Op.load8_u, shiftRight(at, PAGE_BITS), MAPPED_PAGES);
  const first = isMapped(address);
  const both = length > 4 ? and(first, isMapped(add(address, length - 1))) : first;
  return isFlagClear(both, length === 1 ? 0 : and(address, Math.min(length, 4) - 1));
}

const inFrame = (address: Expression): Expression => and(address, FRAME_SIZE - 1);

function frameShiftOf(address: Expression): Expression {
  return load(Op.load, shiftLeft(shiftRight(address, FRAME_BITS), 2), FRAME_TABLE);
}

function locateInFrame(
  instruction: LiftedInstruction,
  address: Expression,
  length: number,
  alignment: number,
): BackingPlace {
  if (length > alignment) {
    instruction.exitIf(isOutside(inFrame(address), FRAME_SIZE, length, alignment));
  } else if (alignment > 1) instruction.exitIf(and(address, alignment - 1));
  const shift = instruction.set(LOCATION, frameShiftOf(address));
  instruction.exitIf(isZero(shift));
  return { base: instruction.set(LOCATION, add(address, shift)), offset: 0 };
}

import type { Backing } from "../memory/backing.js";
import type { Watchpoint } from "../memory/watchpoints.js";
import {
  add,
  and,
  binary,
  type Expression,
  isZero,
  load,
  shiftLeft,
  shiftRight,
  subtract,
} from "./expression.js";
import type { LiftedInstruction } from "./lifted-instruction.js";
import { FRAME_BITS, FRAME_SIZE, FRAME_TABLE, LOCATION } from "./variables.js";
import { Op } from "./wasm.js";

/** A place in the backing store, as a WebAssembly access takes it. */
export interface Location {
  readonly base: Expression;
  readonly offset: number;
}

const ALL_OPEN = 0x01010101;

/** Enters every frame that lies wholly in one region. The rest are left to the interpreter. */
export function fillFrameTable({ regions, words }: Backing): void {
  if (regions.length === 1) return;
  for (const { start, size, offset } of regions) {
    const end = Math.floor((start + size) / FRAME_SIZE);
    for (let frame = Math.ceil(start / FRAME_SIZE); frame < end; frame++) {
      words[FRAME_TABLE / 4 + frame] = offset + frame * FRAME_SIZE - start;
    }
  }
}

/**
 * Turns guest addresses into locations. Whatever is not a plain access exits to the interpreter:
 * one that is misaligned, unmapped, watched or to a device, and a store to a closed word.
 */
export class Addressing {
  constructor(
    readonly backing: Backing,
    /** The watchpoints on reads. They are built into the code. */
    readonly watchedReads: readonly Watchpoint[],
  ) {}

  /** `length` is 1, 2 or a number of words. `address` must be cheap, for it is used repeatedly. */
  locateRead(instruction: LiftedInstruction, address: Expression, length: number): Location {
    for (const { start, length: watched } of this.watchedReads) {
      const span = Math.min(watched + length - 2, 2 ** 32 - 1) | 0;
      instruction.exitIf(binary(Op.le_u, subtract(address, (start - length + 1) | 0), span));
    }
    return this.#locate(instruction, address, length);
  }

  locateWrite(instruction: LiftedInstruction, address: Expression, length: number): Location {
    const location = this.#locate(instruction, address, length);
    const word = shiftRight(location.base, 2);
    const guard = this.backing.guardOffset + location.offset / 4;
    const words = Math.ceil(length / 4);
    if (words === 1) {
      // V8 would turn a test for zero around, and put the exit in the way.
      instruction.exitIf(binary(Op.lt_s, load(Op.load8_u, word, guard), 1));
      return location;
    }
    // Several guard bytes are tested at once. The last load overlaps the one before it.
    const [op, width] = words < 4 ? [Op.load16_u, 2] : [Op.load, 4];
    let open = load(op, word, guard + words - width);
    for (let at = 0; at < words - width; at += width) open = and(open, load(op, word, guard + at));
    instruction.exitIf(binary(Op.lt_s, open, ALL_OPEN >>> (32 - 8 * width)));
    return location;
  }

  #locate(instruction: LiftedInstruction, address: Expression, length: number): Location {
    const alignment = Math.min(length, 4);
    const { regions, main } = this.backing;
    if (typeof address === "number") {
      const region = this.backing.regionAt(address);
      const fits = region && (address >>> 0) + length <= region.start + region.size;
      if (!fits || address % alignment !== 0) instruction.leaveToInterpreter();
      return { base: this.backing.offsetOf(address), offset: 0 };
    }
    if (regions.length > 1 || main.size < length) {
      return locateInFrame(instruction, address, length, alignment);
    }
    const base = main.start
      ? instruction.set(LOCATION, subtract(address, main.start | 0))
      : address;
    instruction.exitIf(isOutside(base, main.size, length, alignment));
    return { base, offset: main.offset };
  }
}

/** Whether an access is misaligned or does not fit in `size` bytes, in one test. */
function isOutside(
  offset: Expression,
  size: number,
  length: number,
  alignment: number,
): Expression {
  if (length === alignment && (size & (size - 1)) === 0) return and(offset, ~(size - length));
  // The rotation turns a misaligned offset into a huge one.
  const units = alignment > 1 ? binary(Op.rotr, offset, alignment >> 1) : offset;
  return binary(Op.gt_u, units, (size - length) / alignment);
}

function locateInFrame(
  instruction: LiftedInstruction,
  address: Expression,
  length: number,
  alignment: number,
): Location {
  const inFrame = and(address, FRAME_SIZE - 1);
  if (length > alignment) instruction.exitIf(isOutside(inFrame, FRAME_SIZE, length, alignment));
  else if (alignment > 1) instruction.exitIf(and(address, alignment - 1));
  const entry = shiftLeft(shiftRight(address, FRAME_BITS), 2);
  const frame = instruction.set(LOCATION, load(Op.load, entry, FRAME_TABLE));
  instruction.exitIf(isZero(frame));
  return { base: instruction.set(LOCATION, add(frame, inFrame)), offset: 0 };
}

// What the vector table says of the program's handlers.

import { ALWAYS } from "../../translator/flags.js";
import { NONE, PC, SP } from "../shared/operations.js";
import { decode, startsWideInstruction } from "./decode/decode.js";
import type { CortexOperation } from "./operations.js";
import type { CortexProcessor } from "./processor.js";

const LONGEST_DEFAULT_HANDLER = 16;
const ERASED = -1;

/** 0 where there is no memory. */
export function vectorOf(core: CortexProcessor, exception: number): number {
  return core.bus.peekWord((core.scb.vtor + 4 * exception) | 0);
}

export function hasHandler(core: CortexProcessor, exception: number): boolean {
  const vector = vectorOf(core, exception);
  return vector !== 0 && vector !== ERASED;
}

/** What a compiler puts around an empty loop. */
function doesNothing(operation: CortexOperation): boolean {
  switch (operation.kind) {
    case "logical":
    case "arithmetic":
      return operation.rd !== PC && operation.rd !== NONE;
    case "multiple":
      return operation.rn === SP && !operation.loads;
    default:
      return ["hint", "changeMasks", "waitForInterrupt", "waitForEvent"].includes(operation.kind);
  }
}

/** Whether a handler only spins or breaks, as start-up code's default one does. */
export function isDefaultHandler(core: CortexProcessor, exception: number): boolean {
  const { bus, variant } = core;
  const visited = new Set<number>();
  let address = vectorOf(core, exception) & ~1;
  while (!visited.has(address) && visited.size < LONGEST_DEFAULT_HANDLER) {
    visited.add(address);
    const first = bus.peekHalfword(address);
    const isWide = startsWideInstruction(first);
    const opcode = isWide ? (first << 16) | bus.peekHalfword((address + 2) | 0) : first;
    const { size, condition, operation } = decode(opcode, variant);
    if (operation.kind === "breakpoint") return true;
    if (operation.kind === "branch" && condition === ALWAYS) address += 4 + operation.offset;
    else if (doesNothing(operation)) address += size;
    else return false;
    address |= 0;
  }
  return visited.has(address);
}

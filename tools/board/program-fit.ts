// What can be told, before it is loaded, about a native program that cannot work on a board.
import { InputError } from "../../hal/node/input-error.js";
import type { Elf } from "../formats/elf.js";
import { hex } from "../formats/hex.js";
import type { Segment } from "../formats/segment.js";
import type { MappedRange } from "./stub-client.js";

const VTOR = 0xe000_ed08;
const HARD_FAULT_VECTOR = 12;
/** Where the devices of a Cortex-M begin. */
const PERIPHERALS = 0x4000_0000;

function wordAt(segments: readonly Segment[], address: number): number | undefined {
  for (const { runAddress, bytes } of segments) {
    const at = address - runAddress;
    if (at >= 0 && at + 4 <= bytes.length)
      return Buffer.from(bytes.subarray(at, at + 4)).readUInt32LE();
  }
  return undefined;
}

/** The constants that the code stores to VTOR in the usual way: two `ldr =value` and then a `str`. */
function* constantsStoredToVtor(segments: readonly Segment[]): Generator<number> {
  for (const { runAddress, bytes } of segments) {
    const known = new Map<number, number | undefined>();
    for (let at = runAddress & 1; at + 2 <= bytes.length; at += 2) {
      const opcode = bytes[at] | (bytes[at + 1] << 8);
      const isLoadLiteral = opcode >> 11 === 0b01001;
      const isStoreWord = opcode >> 11 === 0b01100;
      if (isLoadLiteral) {
        const literal = (((runAddress + at + 4) & ~3) >>> 0) + (opcode & 0xff) * 4;
        known.set((opcode >> 8) & 7, wordAt(segments, literal));
      } else if (isStoreWord) {
        const base = known.get((opcode >> 3) & 7);
        const value = known.get(opcode & 7);
        const offset = ((opcode >> 6) & 31) * 4;
        if (base === VTOR - offset && value !== undefined) yield value;
      } else known.clear();
    }
  }
}

/** Refuses a program that gdb could not load into the `writable` ranges, or that shuts the stub out. */
export function checkProgramFits(
  { segments }: Elf,
  name: string,
  writable: readonly MappedRange[],
): void {
  for (const { address, bytes } of segments) {
    const end = address + bytes.length;
    const fits = writable.some(({ start, size }) => address >= start && end <= start + size);
    if (fits || bytes.length === 0) continue;
    const ram = writable.find(({ start }) => start < PERIPHERALS);
    const remedy = ram
      ? `a board runs a program from its ${ram.size / 1024} KiB of RAM at ${hex(ram.start)}. Link it there, as examples/board/program.ld does.`
      : "this board's firmware leaves no RAM for a program.";
    throw new InputError(`${name} is linked for ${hex(address)} to ${hex(end)}, and ${remedy}`);
  }
  for (const table of constantsStoredToVtor(segments)) {
    // A table that is empty in the file may become a copy of the board's, which does no harm.
    if (!wordAt(segments, table + HARD_FAULT_VECTOR)) continue;
    throw new InputError(
      `${name} points VTOR at a vector table of its own (${hex(table)}), which would shut the stub out. Write its handlers into the table that VTOR already points to, as examples/board/primes.c does.`,
    );
  }
}

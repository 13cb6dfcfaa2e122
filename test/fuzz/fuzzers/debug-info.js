// Debug information: whatever its bytes, each question gets an answer in bounded time.

import assert from "node:assert/strict";
import { meter } from "../support/instrument.js";
import { damageBytes } from "../support/mutate.js";

const INPUTS = 10;
const MOST_TURNS = 20_000_000;

/** The `[offset, size]` of each debug section, and of the symbols' names. */
function partsOf(elf) {
  const header = (index) => elf.readUInt32LE(32) + 40 * index;
  const names = elf.readUInt32LE(header(elf.readUInt16LE(50)) + 16);
  return Array.from({ length: elf.readUInt16LE(48) }, (_, index) => header(index))
    .filter((at) =>
      /^\.(debug_(?!loc|aran)|strtab)/.test(
        elf.toString("latin1", names + elf.readUInt32LE(at)).slice(0, 12),
      ),
    )
    .map((at) => [elf.readUInt32LE(at + 16), elf.readUInt32LE(at + 20)]);
}

export function debugInfoFuzzer(readers, originals) {
  const subjects = originals.map((original) => ({ original, parts: partsOf(original) }));
  return (random) => {
    for (let count = 0; count < INPUTS; count++) {
      const { original, parts } = random.pick(subjects);
      const bytes = Buffer.from(original);
      const [offset, size] = random.pick(parts);
      damageBytes(random, bytes.subarray(offset, offset + size));
      meter.allow(MOST_TURNS);
      const { debugInfo, symbols } = readers.readElf(bytes, "FILE");
      const functions = symbols.all.filter(({ kind }) => kind === "function");
      for (const { address, size } of functions) {
        const inside = address + 2 * random.below(size / 2 + 1);
        for (const { name = "", place } of debugInfo.framesAt(inside)) {
          assert.ok(typeof name === "string" && (!place || typeof place.file.path === "string"));
        }
        assert.ok((debugInfo.frameRuleAt(inside)?.cfaRegister ?? 0) < 16);
        debugInfo.tailCalls(inside, random.pick(functions).address);
        symbols.describe(inside);
      }
      for (const { ranges } of debugInfo.functionCopies(() => true)) assert.ok(ranges.length > 0);
    }
    return INPUTS;
  };
}

// ELF, Intel HEX and UF2 files: each is read to something sound, or refused in one line.

import assert from "node:assert/strict";
import { meter } from "../support/instrument.js";
import { garble } from "../support/mutate.js";

const INPUTS = 100;
const MOST_TURNS = 1_000_000;

/** Gives what `read` returns, or `undefined` if it refuses the file as it should. */
function attempt({ InputError }, read) {
  meter.allow(MOST_TURNS);
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    assert.match(error.message, /^FILE[^\p{Cc}]{10,200}$/u);
    assert.doesNotMatch(error.message, /undefined|NaN/);
  }
}

/** A copy with some of the `[offset, size]` fields changed, and perhaps cut short. */
function damage(random, original, fields) {
  const bytes = Buffer.from(original);
  do {
    const [at, size] = random.pick(random.pick(fields));
    const near = random.pick([
      bytes.readUIntLE(at, size),
      bytes.length,
      bytes.readUIntLE(random.pick(random.pick(fields))[0], size),
    ]);
    const value = random.chance(0.5)
      ? BigInt(near + random.below(9) - 4)
      : random.edgyBigInt(size * 8);
    bytes.writeUIntLE(Number(BigInt.asUintN(size * 8, value)), at, size);
  } while (random.chance(0.5));
  return random.chance(0.1)
    ? bytes.subarray(0, random.below(random.pick([64, bytes.length])))
    : bytes;
}

const fieldsAt = (start, length, size) =>
  Array.from({ length: Math.floor(length / size) }, (_, index) => [start + index * size, size]);

/** In groups, so that a small table is hit as often as a large one. */
function elfFields(elf) {
  const [segments, sections] = [elf.readUInt32LE(28), elf.readUInt32LE(32)];
  const groups = [
    fieldsAt(4, 16, 1),
    fieldsAt(24, 16, 4),
    fieldsAt(40, 12, 2),
    fieldsAt(segments, elf.readUInt16LE(44) * 32, 4),
  ];
  for (let index = 0; index < elf.readUInt16LE(48); index++) {
    const header = sections + index * 40;
    const [type, offset, size] = [4, 16, 20].map((at) => elf.readUInt32LE(header + at));
    const symbolsOrNames = type === 2 || type === 3;
    if (symbolsOrNames || type === 0x70000003)
      groups.push(fieldsAt(header, 40, 4), fieldsAt(offset, size - 3, type === 2 ? 4 : 1));
  }
  return groups;
}

function assertInSpace(segments) {
  assert.ok(segments.length > 0);
  for (const { address, bytes, runAddress, runSize } of segments) {
    assert.ok(address >= 0 && address + bytes.length <= 2 ** 32 && runAddress + runSize <= 2 ** 32);
  }
}

export function elfFuzzer(readers, original) {
  const fields = elfFields(original);
  return (random) => {
    for (let count = 0; count < INPUTS; count++) {
      const bytes = damage(random, original, fields);
      const elf = attempt(readers, () => readers.readElf(bytes, "FILE"));
      if (!elf) continue;
      assertInSpace(elf.segments);
      assert.doesNotMatch(elf.cpu?.architecture ?? "", /undefined/);
      for (const { name } of elf.symbols.all.slice(0, 3))
        assert.equal(elf.symbols.find(name).name, name);
      elf.symbols.describe(elf.entry);
    }
    return INPUTS;
  };
}

function hexRecord(type, offset, data) {
  const bytes = [data.length, offset >> 8, offset & 0xff, type, ...data];
  return `:${Buffer.from([...bytes, -bytes.reduce((sum, byte) => sum + byte)]).toString("hex")}`;
}

/** A sound file's records, and the bytes that they stand for. Where records overlap, they agree. */
function hexFile(random) {
  const memory = new Map();
  let base = 0;
  let segmented = false;
  const records = random.some(8, () => {
    const field = Number(random.edgyBigInt(16));
    if (random.chance(0.3)) {
      segmented = random.chance(0.5);
      base = field * (segmented ? 16 : 0x10000);
      return hexRecord(segmented ? 2 : 4, 0, [field >> 8, field & 0xff]);
    }
    if (random.chance(0.1)) return hexRecord(random.pick([3, 5]), 0, [1, 2, 3, 4]);
    const data = Array.from({ length: random.pick([0, 1, 4, 16, 40]) }, (_, index) => {
      const address = segmented ? base + ((field + index) & 0xffff) : (base + field + index) >>> 0;
      if (!memory.has(address)) memory.set(address, random.below(256));
      return memory.get(address);
    });
    return hexRecord(0, field, data);
  });
  return { records: [...records, hexRecord(1, 0, [])], memory };
}

/** The text as one of the tools that users have might save it. */
export function saved(random, lines) {
  const text = random.pick(["", "\ufeff"]) + lines.join(random.pick(["\n", "\r\n", " \n\n"]));
  const bytes = Buffer.from(text, random.pick(["utf8", "utf8", "utf16le"]));
  return bytes.length === text.length * 2 && random.chance(0.5) ? bytes.swap16() : bytes;
}

export function hexFuzzer(readers) {
  return (random) => {
    for (let count = 0; count < INPUTS; count++) {
      const { records, memory } = hexFile(random);
      const sound = random.chance(0.4);
      const at = random.below(records.length);
      if (!sound) {
        const odd = () =>
          hexRecord(
            random.below(7),
            Number(random.edgyBigInt(16)),
            random.some(5, () => random.below(256)),
          );
        records.splice(
          at,
          random.below(2),
          random.chance(0.5) ? odd() : garble(random, records[at]),
        );
      }
      const bytes = saved(
        random,
        random.chance(0.5) ? records : records.map((record) => record.toUpperCase()),
      );
      const image = attempt(readers, () =>
        readers.readIntelHex(readers.decodeTextFile(bytes), "FILE"),
      );
      if (image) assertInSpace(image.segments);
      if (!sound) continue;
      const read = (image?.segments ?? []).flatMap(({ address, bytes }) =>
        [...bytes].map((byte, index) => `${address + index}=${byte}`),
      );
      const expected = [...memory]
        .sort(([a], [b]) => a - b)
        .map(([address, byte]) => `${address}=${byte}`);
      assert.equal(read.join(), expected.join(), records.join("\n"));
    }
    return INPUTS;
  };
}

export function uf2Fuzzer(readers) {
  meter.allow(MOST_TURNS);
  const original = readers.writePicoImage(Uint8Array.from({ length: 600 }, (_, at) => at));
  const fields = Array.from({ length: original.length / 512 }, (_, block) => [
    ...fieldsAt(block * 512, 36, 4),
    [block * 512 + 508, 4],
  ]);
  return (random) => {
    for (let count = 0; count < INPUTS; count++) {
      let bytes = damage(random, original, fields);
      if (random.chance(0.2))
        bytes = Buffer.concat([
          bytes.subarray(512 * random.below(3)),
          original.subarray(512 * random.below(17)),
        ]);
      const flash = attempt(readers, () => readers.readPicoImage(bytes, "FILE"));
      if (flash) assert.ok(flash.length % 256 === 0 && flash.length > 0 && flash.length <= 2 ** 21);
    }
    return INPUTS;
  };
}

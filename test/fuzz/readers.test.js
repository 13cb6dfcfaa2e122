import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { readElf } from "../../tools/formats/elf.ts";
import { buildSplit } from "../support/simulator.js";

describe("An ELF file with thousands of segments", () => {
  async function withSegments(count, size) {
    const elf = readFileSync(await buildSplit());
    const row = Buffer.from(Uint32Array.of(1, 0, 0, 0, size, size, 0, 0).buffer);
    const file = Buffer.concat([elf, ...Array(count).fill(row)]);
    file.writeUInt32LE(elf.length, 28);
    file.writeUInt16LE(count, 44);
    return file;
  }

  it("is read if they are small, and refused if each is much of the file", async () => {
    assert.equal(readElf(await withSegments(0xffff, 4), "a.elf").segments.length, 0xffff);
    const repetitive = await withSegments(0xffff, 1 << 20);
    assert.throws(() => readElf(repetitive, "a.elf"), /a\.elf is damaged: .* many times/);
  });
});

describe("An ELF file whose symbols share one long name", () => {
  it("takes memory in proportion to its length", async () => {
    const elf = readFileSync(await buildSplit());
    const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
    const name = Buffer.from(`${"n".repeat(4000)}\0`);
    const rows = Buffer.concat(Array(20_000).fill(words(0, 0, 0, 1 << 16)));
    const section = (type, offset, { length }) => words(0, type, 0, 0, offset, length, 1, 0, 0, 0);
    const sections = [section(2, elf.length + name.length, rows), section(3, elf.length, name)];
    const file = Buffer.concat([elf, name, rows, ...sections]);
    file.writeUInt32LE(elf.length + name.length + rows.length, 32);
    file.writeUInt16LE(sections.length, 48);
    const { length } = readElf(file, "a.elf").symbols.all;
    assert.equal(length, Math.ceil((4 * file.length) / 4000));
  });
});

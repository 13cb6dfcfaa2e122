import assert from "node:assert/strict";
import fc from "fast-check";
import { RP2040 } from "rp2040js";
import { DECODED } from "../../../../host-sim/platforms/pico/decode.ts";
import { runFast } from "../../../../host-sim/platforms/pico/fast-path.ts";
import { PicoMemory } from "../../../../host-sim/platforms/pico/memory.ts";
import { pattern } from "../../../support/pico.js";

const RAM = 0x20000000;
const FLASH = 0x10000000;
/** Every address that an instruction can form from the registers below lies in this much. */
const WINDOW = 0x1000;
const CODE = 0x400;
/** rp2040js overwrites lr before it reads it. */
const BLX_LR = 0x47f0;

const REGISTER_VALUES = [
  ...[0, 1, 2, 4, 31, 32, 33, 0x100, -1, 0x7fffffff, 0x80000000, 0x89abcdef],
  ...[RAM + 0x800, RAM + 0x804, RAM + 0x802, RAM + 0x801, FLASH + 0x800, FLASH + 0x801],
];

describe("the virtual Pico's fast path", () => {
  it("agrees with rp2040js on every instruction that it takes", () => {
    const reference = new RP2040();
    const { core } = reference;
    const memory = new PicoMemory();
    memory.ram.fill(0);
    const registers = new Int32Array(18);
    const data = Buffer.from(pattern(WINDOW));
    // Some words must be addresses, for a pop to jump to.
    for (let at = 0x800; at < 0x840; at += 8) data.writeUInt32LE(FLASH + at + 1, at);
    const states = fc.sample(
      fc.array(fc.constantFrom(...REGISTER_VALUES), { minLength: 15, maxLength: 15 }),
      { seed: 1, numRuns: 1009 },
    );

    let taken = 0;
    for (let trial = 0; trial < 3 * 0x10000; trial++) {
      const opcode = trial & 0xffff;
      if (opcode === BLX_LR) continue;
      const pc = (trial & 0x10000 ? RAM : FLASH) + CODE + ((trial % 7) & 1) * 2;
      const apsr = ((trial % 17) & 15) << 28;
      data.writeUInt16LE(opcode, pc & 0xfff);
      data.writeUInt16LE(0xf800 | (trial % 0x7ff), (pc & 0xfff) + 2);
      for (const bytes of [memory.ram, memory.flash, reference.sram, reference.flash]) {
        bytes.set(data);
      }
      registers.set([...states[trial % states.length], pc]);
      registers[13] = RAM + 0x800;
      core.registers.set(registers.subarray(0, 16));
      const before = registers.slice(0, 16);

      core.APSR = apsr;
      const cycles = runFast(DECODED, core, registers, memory, WINDOW, 1);
      const actual = [cycles, core.APSR, ...registers.subarray(0, 16)];
      core.APSR = apsr;
      const expected = cycles
        ? [core.executeInstruction(), core.APSR, ...new Int32Array(core.registers)]
        : [0, apsr, ...before];
      const name = `opcode ${opcode.toString(16)} in trial ${trial}`;
      if (actual.some((value, index) => value !== expected[index])) {
        assert.deepEqual(actual, expected, name);
      }
      assert.equal(
        Buffer.compare(memory.ram.subarray(0, WINDOW), reference.sram.subarray(0, WINDOW)),
        0,
        name,
      );
      if (cycles) taken++;
    }
    assert.ok(taken > 100000, `it took ${taken}`);
  });
});

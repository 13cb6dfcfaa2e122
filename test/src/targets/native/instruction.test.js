import assert from "node:assert/strict";
import fc from "fast-check";
import { RP2040 } from "rp2040js";
import { ThumbInstruction } from "../../../../src/targets/native/instruction.ts";

const PC = 0x2000_1000;
/** rp2040js writes lr before it reads it. */
const BLX_LR = 0x47f0;
const DATA = 0x2000_8000;

/** A CPU that we did not write, with this instruction at the pc and its data accesses recorded. */
function cpuWith(rp2040, { halfwords, registers, flags, odd }) {
  const { core } = rp2040;
  const pc = PC + odd * 2;
  core.registers.set(registers);
  Object.assign(core, { SP: DATA, PC: pc, APSR: flags << 28 });
  halfwords.forEach((halfword, index) =>
    rp2040.sramView.setUint16(pc - 0x2000_0000 + index * 2, halfword, true),
  );
  return {
    pc,
    register: (index) => (index === 16 ? core.xPSR : core.registers[index]) | 0,
    load: (address, width) =>
      width === 2 ? rp2040.readUint16(address) : rp2040.readUint32(address) | 0,
  };
}

describe("the on-chip instruction decoder", () => {
  const rp2040 = new RP2040();
  let accesses;
  for (const [name, width] of Object.entries({ Uint8: 1, Uint16: 2, Uint32: 4 })) {
    const read = (address) =>
      rp2040.sramView[`get${name}`]((address & 0xfffc) | (address & 2 & -width), true);
    rp2040[`read${name}`] = (address) => (
      accesses?.push([address | 0, width, false]),
      read(address)
    );
    rp2040[`write${name}`] = (address) => accesses.push([address | 0, width, true]);
  }
  rp2040.sram.forEach((_, index) => (rp2040.sram[index] = Math.imul(index, 0x9e3779b1) >>> 24));

  const halfword = fc.noBias(fc.nat(0xffff));
  // Of the 32-bit instructions only `bl` branches. What is left out traps or waits.
  const narrow = halfword.filter(
    (opcode) =>
      opcode < 0xe800 &&
      opcode !== BLX_LR &&
      ![0xb1, 0xb3, 0xb6, 0xb7, 0xb8, 0xb9, 0xba, 0xbb, 0xbe, 0xbf, 0xde, 0xdf].includes(
        opcode >> 8,
      ) &&
      !(opcode >> 8 === 0x47 && (opcode & 7 || (opcode & 0x78) === 0x78)) &&
      !(opcode >> 8 === 0x46 && (opcode & 0x78) === 0x78),
  );
  const highRegister = narrow
    .map((opcode) => 0x4400 | (opcode & 0x3f0) | (opcode & 0x100 && opcode & 0x200 ? 0 : 0x87))
    .filter((opcode) => (opcode & 0x78) !== 0x78 && opcode !== BLX_LR);
  const call = fc.tuple(halfword, halfword).map(([a, b]) => [0xf000 | (a & 0x7ff), 0xd000 | b]);
  const aligned = fc.noBias(fc.nat(0x3fff)).map((word) => word * 4);
  const state = fc.record({
    halfwords: fc.oneof({ weight: 8, arbitrary: fc.tuple(narrow) }, fc.tuple(highRegister), call),
    registers: fc.array(aligned, { minLength: 15, maxLength: 15 }),
    flags: fc.noBias(fc.nat(15)),
    odd: fc.nat(1),
  });

  it("foresees the next pc and the memory access of random instructions", () => {
    const property = fc.property(state, (each) => {
      accesses = undefined;
      const chip = cpuWith(rp2040, each);
      const instruction = new ThumbInstruction(chip).fetch(chip.pc);
      const next = instruction.next() & ~1;
      const foreseen = instruction.findAccess() && instruction.length > 0;
      assert.equal(instruction.isBeyondArmV6M(), false);

      accesses = [];
      rp2040.core.executeInstruction();
      const data = accesses.slice(each.halfwords.length);
      assert.equal(next, rp2040.core.PC & ~1);
      assert.deepEqual(
        foreseen && [instruction.address, instruction.length, instruction.writes],
        data.length > 0 && [data[0][0], data.length * data[0][1], data[0][2]],
      );
    });
    fc.assert(property, { seed: 1, numRuns: 20_000 });
  });
});

import assert from "node:assert/strict";
import * as stub from "xs-gdbstub";
import { assertInOrder } from "../../support/assert-in-order.js";
import { runGdb } from "../../support/gdb.js";
import { runLldb } from "../../support/lldb.js";
import { RspClient } from "../../support/rsp-client.js";
import { registerBank, serveStub } from "./serve.js";

const m68k = {
  name: "m68k:68000",
  addressBits: 32,
  bigEndian: true,
  features: [
    {
      name: "org.gnu.gdb.m68k.core",
      registers: "d0 d1 d2 d3 d4 d5 d6 d7 a0 a1 a2 a3 a4 a5 fp sp ps pc"
        .split(" ")
        .map((name) => ({ name, bits: 32 })),
    },
  ],
};

const TOP = 0xfedcba9876543200n;
const N64 = "set mips abi n64";

// `at` gives the positions that the doc comments promise, under gdb's own names where it has some.
const CASES = {
  ARMv4T: { architecture: stub.armv4t(), at: { a1: 0, ip: 12, sp: 13, pc: 15, cpsr: 16 } },
  "Cortex-M": { architecture: stub.cortexM(), at: { a1: 0, sp: 13, pc: 15, xpsr: 16 } },
  AArch64: { architecture: stub.aarch64(), at: { lr: 30, sp: 31, pc: 32, fpcr: 67 }, base: TOP },
  RV32: { architecture: stub.riscv32(), at: { x1: 1, x8: 8, x17: 17, x27: 27, x31: 31, pc: 32 } },
  RV32F: { architecture: stub.riscv32({ floatBits: 32 }), at: { f0: 33, f17: 50, f31: 64 } },
  RV64D: {
    architecture: stub.riscv64({ floatBits: 64 }),
    at: { x2: 2, x18: 18, pc: 32, f9: 42, f18: 51, f28: 61 },
    base: TOP,
  },
  x86: { architecture: stub.x86(), at: { ecx: 1, sp: 4, pc: 8, mxcsr: 40 } },
  "x86-64": { architecture: stub.x64(), at: { rbx: 1, sp: 7, pc: 16, mxcsr: 56 }, base: TOP },
  MIPS32: { architecture: stub.mips32(), at: { v0: 2, sp: 29, ra: 31, pc: 34, sr: 35 } },
  "MIPS32, little-endian": { architecture: stub.mips32({ bigEndian: false }), at: { hi: 33 } },
  MIPS64: { architecture: stub.mips64(), at: { sp: 29, pc: 34, f0: 38 }, base: TOP, setUp: N64 },
  "MIPS64, little-endian": {
    architecture: stub.mips64({ bigEndian: false }),
    at: { lo: 32 },
    base: TOP,
    setUp: N64,
  },
  PowerPC: { architecture: stub.powerpc(), at: { sp: 1, pc: 32, lr: 35, f0: 38 } },
  "a user's own, the 68000": { architecture: m68k, at: { d1: 1, sp: 15, pc: 17 } },
};

function bytesOf(value, bits, bigEndian) {
  const bytes = Buffer.from(value.toString(16).padStart(bits / 4, "0"), "hex");
  return bigEndian ? bytes : bytes.reverse();
}

function floatBits(number, bits) {
  const bytes = Buffer.alloc(8);
  if (bits === 32) bytes.writeFloatBE(number, 4);
  else bytes.writeDoubleBE(number);
  const ieee = bytes.readBigUInt64BE();
  if (bits < 80) return ieee;
  const exponent = (ieee >> 52n) - 1023n + 16383n;
  return (exponent << 64n) | (1n << 63n) | BigInt.asUintN(63, ieee << 11n);
}

/** A value that no other register and no other round has, and the text that gdb shows for it. */
function sample({ bits, type }, index, round) {
  if (/^(ieee|i387)/.test(type)) {
    const number = round * 1000 + index + 0.5;
    return { value: floatBits(number, bits), text: `${number}`, format: "" };
  }
  const pattern = [...Array(bits / 8 - 1).keys()].map((place) => 0x90 + round * 0x20 + place * 2);
  const value = BigInt(`0x${Buffer.from([...pattern, index * 2]).toString("hex")}`);
  const halves = [BigInt.asUintN(64, value), value >> 64n].map((half) => `0x${half.toString(16)}`);
  return { value, text: bits > 64 ? `{${halves.join(", ")}}` : halves[0], format: "/x" };
}

function expressionFor({ name, bits }) {
  return `$${name}${bits < 128 ? "" : name.startsWith("xmm") ? ".v2_int64" : ".u64"}`;
}

function samplesOf(bank, round) {
  return bank.registers.map((register, index) => {
    const { value, ...shown } = sample(register, index, round);
    return { ...shown, value, bytes: bytesOf(value, register.bits, bank.architecture.bigEndian) };
  });
}

function filledBank(architecture, base) {
  const bank = registerBank(architecture, base);
  const samples = samplesOf(bank, 0);
  samples.forEach(({ bytes }, index) => bytes.copy(bank.values[index]));
  return { bank, samples };
}

describe("architectures, with gdb", () => {
  for (const [title, { architecture, at, base = 0xfedcba00n, setUp }] of Object.entries(CASES)) {
    it(`${title}: every register goes both ways, and so does memory at 0x${base.toString(16)}`, async () => {
      const { bank, samples } = filledBank(architecture, base);
      // gdb knows that RISC-V's x0 cannot be written.
      const next = samplesOf(bank, 1).map((one, index) =>
        bank.registers[index].name === "zero" ? samples[index] : one,
      );
      const reads = [
        ...bank.registers.map((register, index) => [expressionFor(register), samples[index]]),
        ...Object.entries(at).map(([name, index]) => [`$${name}`, samples[index]]),
      ];
      bank.memory.set([1, 2, 3, 4]);
      const { target } = await serveStub({ target: bank });

      const output = await runGdb([
        ...(architecture.bigEndian ? ["set endian big"] : []),
        ...(setUp ? [setUp] : []),
        `target remote ${target}`,
        "show architecture",
        ...reads.map(([expression, { format }]) => `print${format} ${expression}`),
        `print/x *(unsigned *) ${base}`,
        `set *(unsigned *) ${base + 4n} = 0x05060708`,
        ...bank.registers.map(
          (register, index) => `set ${expressionFor(register)} = ${next[index].text}`,
        ),
      ]);

      assert.ok(output.includes(`(currently "${architecture.name}")`), output);
      assert.doesNotMatch(output, /warning: (?!No executable|GDB can't find the start)/);
      const word = architecture.bigEndian ? "0x1020304" : "0x4030201";
      // gdb shows a 64-bit RISC-V float register at both precisions.
      const printed = [...output.matchAll(/^\$\d+ = (?:\{float = .*, double = (.*)\}|(.*))$/gm)];
      assert.deepEqual(
        printed.map((match) => match[1] ?? match[2]),
        [...reads.map(([, { text }]) => text), word],
        output,
      );
      assert.deepEqual(
        bank.values,
        next.map(({ bytes }) => bytes),
      );
      assert.deepEqual(bank.memory.subarray(4, 8), bytesOf(0x05060708, 32, architecture.bigEndian));
    });
  }

  it("a register that the target lacks shows as unavailable", async () => {
    const bank = registerBank(stub.mips32({ bigEndian: false }));
    const readRegister = (index, value) => (index < 38 ? value.setWord(index) : stub.UNAVAILABLE);
    const { target } = await serveStub({ target: { ...bank, readRegister } });
    assertInOrder(await runGdb(["print $f0", "print $hi"], { target }), "<unavailable>", "= 33");
  });
});

describe("architectures, with LLDB and no program file", () => {
  for (const title of [
    "ARMv4T",
    "Cortex-M",
    "AArch64",
    "x86",
    "x86-64",
    "MIPS32",
    "MIPS64",
    "PowerPC",
    "RV32",
    "RV64D",
  ]) {
    it(`${title}: it reads the integer registers and writes one`, async () => {
      const { bank, samples } = filledBank(CASES[title].architecture);
      const { target } = await serveStub({ target: bank, extensions: [stub.lldbInfo()] });
      const integers = bank.registers.flatMap(({ name }, index) =>
        samples[index].text.startsWith("0x") ? [{ name, text: samples[index].text }] : [],
      );
      const output = await runLldb(
        [
          `register read ${integers.map(({ name }) => name).join(" ")}`,
          `register write ${integers[3].name} 0x1234`,
        ],
        { target },
      );
      assertInOrder(output, ...integers.map(({ name, text }) => `${name} = ${text}`));
      const { bits } = bank.registers[3];
      assert.deepEqual(bank.values[3], bytesOf(0x1234, bits, bank.architecture.bigEndian));
    });
  }
});

describe("MSP430, which no packaged gdb knows", () => {
  it("has 16 registers of 4 bytes, the pc first, and 20-bit addresses", async () => {
    const { bank, samples } = filledBank(stub.msp430(), 0xfff00n);
    const client = await RspClient.connect((await serveStub({ target: bank })).target);
    const xml = await client.request("qXfer:features:read:target.xml:0,fff");
    assertInOrder(
      xml,
      "<architecture>msp430<",
      '"pc" bitsize="32" regnum="0"',
      '"r15" bitsize="32" regnum="15"',
    );
    const hex = (list) => list.map(({ bytes }) => bytes.toString("hex")).join("");
    assert.equal(await client.request("g"), hex(samples));
    const next = samplesOf(bank, 1);
    assert.equal(await client.request(`G${hex(next)}`), "OK");
    assert.deepEqual(
      bank.values,
      next.map(({ bytes }) => bytes),
    );
    assert.equal(await client.request("Mffffe,2:abcd"), "OK");
    assert.equal(await client.request("mffffe,4"), "abcd");
    assert.equal(await client.request("m100000,1"), "E0e");
  });
});

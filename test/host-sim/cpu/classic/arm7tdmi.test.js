// What an ARM7TDMI does where the architecture leaves a case open, and QEMU is no guide.
import assert from "node:assert/strict";
import {
  DATA,
  inThumb,
  START,
  step,
  SUPERVISOR,
  THUMB,
  UNMAPPED,
} from "../../../support/cpu/step.js";

describe("an ARM7TDMI", () => {
  describe("at a misaligned address", () => {
    for (const [state, run] of Object.entries({ ARM: step, Thumb: inThumb })) {
      const load = (operation, r2) => run(`${operation} r0, [r1, r2]`, { r1: DATA, r2 }).r[0];

      it(`rotates a word or halfword that it loads, in ${state}`, () => {
        assert.deepEqual(
          [1, 2, 3].map((offset) => load("ldr", offset)),
          [0x11443322, 0x22114433, 0x33221144],
        );
        assert.equal(load("ldrh", 1), 0x11000022);
      });

      it(`loads a signed byte for a signed halfword, in ${state}`, () => {
        assert.equal(load("ldrsh", 5), 0xffffffe6);
      });

      it(`aligns a store, in ${state}`, () => {
        const registers = { r0: 0xaabbccdd, r1: DATA + 3 };
        assert.deepEqual(run("str r0, [r1]", registers).words(DATA, 2), [0xaabbccdd, 0x8877e6d5]);
        assert.deepEqual(run("strh r0, [r1]", registers).words(DATA, 2), [0xccdd2211, 0x8877e6d5]);
      });

      it(`aligns a block transfer but not its base, in ${state}`, () => {
        const { r } = run("ldmia r2!, {r0, r1}", { r2: DATA + 2 });
        assert.deepEqual(r.slice(0, 3), [0x44332211, 0x8877e6d5, DATA + 10]);
      });
    }

    it("rotates what a swap reads, and aligns what it writes", () => {
      const { r, words } = step("swp r0, r1, [r2]", { r1: 7, r2: DATA + 1 });
      assert.deepEqual([r[0], ...words(DATA, 1)], [0x11443322, 7]);
    });
  });

  describe("with an empty register list", () => {
    const modes = {
      ia: [0xe8a00000, 0, 64],
      ib: [0xe9a00000, 4, 64],
      da: [0xe8200000, -60, -64],
      db: [0xe9200000, -64, -64],
    };
    for (const [mode, [opcode, place, distance]] of Object.entries(modes)) {
      it(`stores the pc and moves the base by sixteen words, for stm${mode}`, () => {
        const { r, words } = step(`.inst ${opcode}`, { r0: DATA });
        assert.deepEqual([r[0], ...words(DATA + place, 1)], [DATA + distance, START + 12]);
      });
    }

    it("loads the pc", () => {
      const { r } = step(".inst 0xe8b00000", { r0: DATA });
      assert.deepEqual([r[0], r[15]], [DATA + 64, 0x44332210]);
    });

    it("does the same in Thumb", () => {
      const { r, words } = inThumb(".inst.n 0xc000", { r0: DATA });
      assert.deepEqual([r[0], ...words(DATA, 1)], [DATA + 64, START + 6]);
    });
  });

  describe("with the base among the registers that it transfers", () => {
    for (const [state, run] of Object.entries({ ARM: step, Thumb: inThumb })) {
      it(`stores the old base if that comes first, and else the new one, in ${state}`, () => {
        assert.deepEqual(run("stmia r1!, {r1, r2}", { r1: DATA }).words(DATA, 2), [DATA, 0]);
        assert.deepEqual(run("stmia r1!, {r0, r1}", { r1: DATA }).words(DATA, 2), [0, DATA + 8]);
      });
    }

    it("lets a loaded value win over the write-back", () => {
      assert.equal(step("ldmia r1!, {r0, r1}", { r1: DATA }).r[1], 0x8877e6d5);
      assert.equal(step("ldmia r0!, {r0, r1}", { r0: DATA }).r[0], 0x44332211);
      assert.equal(inThumb("ldmia r0, {r0, r1}", { r0: DATA }).r[0], 0x44332211);
      assert.equal(step("ldr r0, [r0], #4", { r0: DATA }).r[0], 0x44332211);
    });

    it("stores a single base before the write-back", () => {
      const { r, words } = step("str r0, [r0, #4]!", { r0: DATA });
      assert.deepEqual([r[0], ...words(DATA + 4, 1)], [DATA + 4, DATA]);
    });
  });

  describe("with the pc as an operand", () => {
    it("reads it 12 ahead beside a shift by a register", () => {
      assert.equal(step("add r0, pc, r1, lsl r2").r[0], START + 12);
      assert.equal(step("mov r0, pc, lsl r2").r[0], START + 12);
    });

    it("stores it 12 ahead", () => {
      assert.deepEqual(step("str pc, [r0]", { r0: DATA }).words(DATA, 1), [START + 12]);
      assert.deepEqual(step("stm r0, {pc}", { r0: DATA }).words(DATA, 1), [START + 12]);
    });

    it("stays in its instruction set when it loads the pc", () => {
      const arm = step("ldr pc, [r0]", { r0: DATA }).core;
      assert.deepEqual([arm.pc, arm.thumb], [0x44332210, false]);
      const thumb = inThumb("pop {pc}", { r13: DATA + 8 }).core;
      assert.deepEqual([thumb.pc, thumb.thumb], [0, true]);
    });

    it("restores the CPSR for a comparison into the pc, and does not jump", () => {
      const { core } = step(".inst 0xe130f000", { spsr: 0x6000001f });
      assert.deepEqual([core.cpsr, core.pc], [0x6000001f, START + 4]);
    });

    it("aligns a return to Thumb code to a halfword", () => {
      const { core } = step("ldm r0, {pc}^", { r0: DATA + 4, spsr: 0x30 });
      assert.deepEqual([core.cpsr, core.pc], [0x30, 0x8877e6d4]);
    });
  });

  describe("in its status registers", () => {
    it("lets user mode change only the flags", () => {
      assert.equal(step("msr cpsr_fsxc, r0", { cpsr: 0x10, r0: 0xffffffdf }).core.cpsr, 0xf0000010);
    });

    it("has no reserved bits, no 26-bit modes and no way to Thumb by MSR", () => {
      assert.equal(step("msr cpsr_fsxc, r0", { r0: 0x0fffff23 }).core.cpsr, 0x13);
    });

    it("reads the CPSR for the SPSR in a mode that has none", () => {
      assert.equal(step("mrs r0, spsr", { cpsr: 0x8000001f }).r[0], 0x8000001f);
    });
  });

  describe("at an exception", () => {
    const cases = [
      ["svc #1", step, 0x08, 0xd3, START + 4],
      ["svc #1", inThumb, 0x08, 0xd3, START + 2],
      ["cdp p1, 0, c0, c0, c0", step, 0x04, 0xdb, START + 4],
      [".inst.n 0xe800", inThumb, 0x04, 0xdb, START + 2],
      ["ldr r0, [r1]", step, 0x10, 0xd7, START + 8],
      ["str r0, [r1]", inThumb, 0x10, 0xd7, START + 8],
    ];
    for (const [line, run, vector, cpsr, link] of cases) {
      it(`enters the handler for ${line} in ${run === step ? "ARM" : "Thumb"}`, () => {
        const { core, r } = run(line, { handlers: true, r1: UNMAPPED });
        const spsr = run === step ? SUPERVISOR : SUPERVISOR | THUMB;
        assert.deepEqual([core.pc, core.cpsr, core.spsr, r[14]], [vector, cpsr, spsr, link]);
      });
    }

    it("writes the base back before a data abort's handler runs", () => {
      const registers = { handlers: true, r0: 5, r1: UNMAPPED };
      assert.deepEqual(step("ldr r0, [r1], #4", registers).r.slice(0, 2), [5, UNMAPPED + 4]);
      assert.deepEqual(step("ldmia r1!, {r0, r2}", registers).r.slice(0, 2), [5, UNMAPPED + 8]);
    });
  });

  it("names each instruction that only an ARM926 has, and the flag for one", () => {
    const arm = {
      ...{ 0xe12fff30: "blx", 0xfa000003: "blx", 0xfb000003: "blx", 0xe12fff20: "bxj" },
      ...{ 0xe16f0f10: "clz", 0xe1c000d0: "ldrd", 0xe1c000f0: "strd", 0xe1200070: "bkpt" },
      ...{ 0xe1600080: "smulbb", 0xe12000c0: "smlawt", 0xe14100a0: "smlaltb", 0xe1600050: "qdsub" },
      ...{ 0xf5d0f000: "pld", 0xee100f10: "mrc p15", 0xee070f15: "mcr p15" },
    };
    const thumb = { 0x4780: "blx", "0xf000, 0xe802": "blx", 0xbe00: "bkpt" };
    for (const [run, directive, mnemonics] of [
      [step, ".inst", arm],
      [inThumb, ".inst.n", thumb],
    ]) {
      for (const [opcode, mnemonic] of Object.entries(mnemonics)) {
        const { stop, r } = run(`${directive} ${opcode}`);
        assert.match(stop.fault.cause, new RegExp(`has no ${mnemonic}; give --cpu arm926ej-s$`));
        assert.deepEqual([stop.fault.signal, r[14], r[15]], ["SIGILL", 0, START]);
      }
    }
  });

  it("runs a Thumb BL as one instruction, and its bare second half as a call through lr", () => {
    assert.deepEqual(inThumb("bl . + 0x5000").r.slice(14), [START + 5, START + 0x5000]);
    assert.deepEqual(inThumb(".inst.n 0xf800", { r14: DATA }).r.slice(14), [START + 3, DATA]);
  });

  it("does not wait for an interrupt", () => {
    const { machine, core } = step("mcr p15, 0, r0, c7, c0, 4\n mov r0, #1");
    machine.run(1);
    assert.equal(core.r[0], 1);
  });
});

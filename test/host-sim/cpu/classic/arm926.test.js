// What the random comparison with QEMU does not reach.
import assert from "node:assert/strict";
import { IRQ_LINE } from "../../../../host-sim/cpu/classic/core.ts";
import { ARM7TDMI, ARM926 } from "../../../../host-sim/cpu/classic/models.ts";
import { assemble, machineWith, writeWords } from "../../../support/cpu/assemble.js";
import { DATA, START, step, SUPERVISOR, THUMB, UNMAPPED } from "../../../support/cpu/step.js";

const CONTROL = "p15, 0, r0, c1, c0, 0";
const SLEEP = "mcr p15, 0, r0, c7, c0, 4";

/** Runs each of the lines once. */
function run(lines, registers) {
  const stepped = step(lines.join("\n"), { cpu: ARM926, ...registers });
  const stop = lines.length > 1 ? stepped.machine.run(lines.length - 1) : stepped.stop;
  return { ...stepped, stop, r: [...stepped.core.r].map((value) => value >>> 0) };
}

describe("an ARM926", () => {
  it("has the identity and the control register that QEMU's has", () => {
    const reads = ["c0, c0, 0", "c0, c0, 1", "c0, c0, 2", "c1, c0, 0"];
    const { r } = run(reads.map((register, n) => `mrc p15, 0, r${n}, ${register}`));
    assert.deepEqual(r.slice(0, 4), [0x41069265, 0x01dd20d2, 0, 0x00090078]);
  });

  it("takes cache and TLB operations, and finds its data cache clean", () => {
    const operations = ["c7, c7, 0", "c7, c10, 4", "c8, c7, 0"].map(
      (each) => `mcr p15, 0, r0, ${each}`,
    );
    const { stop, core } = run([...operations, "mrc p15, 0, APSR_nzcv, c7, c14, 3"]);
    assert.deepEqual([stop.reason, core.cpsr], ["budget", 0x40000000 + SUPERVISOR]);
  });

  it("keeps CP15 from user mode", () => {
    assert.match(run([`mrc ${CONTROL}`], { cpsr: 0x10 }).stop.fault.cause, /^undefined/);
  });

  it("stops with nothing changed where the program turns on the MMU or big-endian mode", () => {
    const { stop, core } = run([`mcr ${CONTROL}`], { r0: 1, handlers: true });
    assert.match(stop.fault.cause, /turns on the MMU, which the simulator does not have/);
    assert.equal(core.pc, START);
    assert.match(run([`mcr ${CONTROL}`], { r0: 0x80 }).stop.fault.cause, /big-endian/);
  });

  it("takes exceptions at the high vectors once told to", () => {
    const regions = [0, 0xffff0000].map((start) => ({ kind: "ram", start, size: 0x1000 }));
    const image = assemble(`mov r0, #0x2000\n mcr ${CONTROL}\n svc #0`, ARM926);
    const machine = machineWith(image, { cpu: ARM926, regions });
    assert.match(machine.run(3).fault.cause, /no handler/);
    writeWords(machine, 0xffff0008, [0xeafffffe]);
    machine.run(5);
    assert.equal(machine.cores[0].pc, 0xffff0008);
  });

  it("restores the base at a data abort, and tells its handler the cause and the address", () => {
    const { r, core } = run(["ldr r0, [r1], #4"], { handlers: true, r1: UNMAPPED });
    const fault = ["c5,c0,0", "c6,c0,0"].map((register) => core.systemControl.read(register));
    assert.deepEqual([r[1], core.pc, ...fault], [UNMAPPED, 0x10, 8, UNMAPPED]);
  });

  it("aborts a misaligned access only once told to", () => {
    for (const access of ["ldr r2, [r1]", "strh r2, [r1]", "ldm r1, {r2}", "ldrd r2, r3, [r1]"]) {
      const [lenient, strict] = [0, 2].map((r0) =>
        run([`mcr ${CONTROL}`, access], { r0, r1: DATA + 1 }),
      );
      assert.equal(lenient.stop.reason, "budget");
      assert.match(strict.stop.fault.cause, /a misaligned \w+ at 0x00001001/);
    }
  });

  it("takes BKPT as a prefetch abort, or stops with SIGTRAP", () => {
    for (const cpsr of [SUPERVISOR, SUPERVISOR | THUMB]) {
      const { core, r } = run(["bkpt 1"], { cpsr, handlers: true });
      assert.deepEqual([core.pc, core.cpsr, r[14]], [0x0c, 0xd7, START + 4]);
      assert.equal(run(["bkpt 1"], { cpsr }).stop.fault.signal, "SIGTRAP");
    }
  });

  it("sleeps until an interrupt, even a masked one, and then takes it before anything else", () => {
    for (const [cpsr, pc] of [
      [SUPERVISOR, START + 4],
      [0x13, 0x18],
    ]) {
      const { machine, core } = step(`${SLEEP}\n b .`, { cpu: ARM926, cpsr, handlers: true });
      assert.ok(machine.isDormant);
      machine.clock.createAlarm("test", () => core.setInterruptLine(IRQ_LINE, true)).set(5e9);
      machine.setAction(0, "step");
      assert.deepEqual([machine.run(1e10).reason, machine.clock.now, core.pc], ["step", 5e9, pc]);
    }
  });
});

describe("either CPU", () => {
  const LATER = {
    ".inst": {
      ...{ movw: 0xe3000001, wfi: 0xe320f003, dmb: 0xf57ff05f, cpsid: 0xf10c0080, rev: 0xe6bf0f30 },
      ...{ ldrex: 0xe1900f9f, mls: 0xe0600090, "mrs sp_irq": 0xe1010300, vmov: 0xf2200110 },
    },
    ".inst.w": { movw: 0xf2400001, "ldr.w": 0xf8d00004, "b.w": 0xf000b802, "push.w": 0xe92d4010 },
    ".inst.n": { cbz: 0xb100, it: 0xbf08, uxtb: 0xb2c0, cpsid: 0xb672 },
  };

  it("takes no instruction of a later one for another, and skips none", () => {
    for (const [directive, opcodes] of Object.entries(LATER)) {
      const cpsr = directive === ".inst" ? SUPERVISOR : SUPERVISOR | THUMB;
      for (const [name, opcode] of Object.entries(opcodes)) {
        for (const cpu of [ARM7TDMI, ARM926]) {
          const { stop, core } = step(`${directive} ${opcode}`, { cpu, cpsr });
          assert.match(stop.fault?.cause ?? name, /^undefined instruction[ \dxa-f]+$/);
          assert.equal(core.pc, START);
        }
      }
    }
  });
});

// What QEMU cannot check: it never sleeps in `wfe`, and its debugger does not see frames.
import assert from "node:assert/strict";
import { modelOf } from "../../../support/cortex-m.js";
import { assemble, machineWith, readWords, writeWords } from "../../../support/cpu/assemble.js";

const STACK = 0x8000;
const UNMAPPED = 0x90000000;
const [NVIC_ISER, VTOR, SCR, CCR] = [0xe000e100, 0xe000ed08, 0xe000ed10, 0xe000ed14];
const SHPR2 = 0xe000ed1c;
const [CFSR, HFSR, CPACR, FPCAR] = [0xe000ed28, 0xe000ed2c, 0xe000ed88, 0xe000ef38];

/** A Cortex-M4 in `main`, with one `handler` for every exception, and some registers written. */
function boot(main, handler, writes = []) {
  const vectors = `.word ${STACK}, main + 1; .rept 30; .word handler + 1; .endr`;
  const source = `.thumb; ${vectors}; main: ${main}; b .; handler: ${handler}`;
  const cpu = modelOf("cortex-m4");
  const machine = machineWith(assemble(source, cpu), { cpu });
  machine.reset({ entry: 0, vectorTable: 0 });
  machine.hooks.fault = () => false;
  for (const [address, value] of writes) writeWords(machine, address, [value]);
  const [core] = machine.cores;
  function pulse() {
    core.setInterruptLine(0, true);
    core.setInterruptLine(0, false);
    machine.run(100);
  }
  return { machine, core, pulse, word: (address) => readWords(machine, address, 1)[0] };
}

describe("a Cortex-M", () => {
  it("sleeps in `wfe` unless an event is registered, and with SEVONPEND wakes for a disabled interrupt", () => {
    const main = "sev; wfe; adds r4, #1; wfe; adds r4, #1; wfe; adds r4, #1";
    for (const [scr, count] of [
      [0, 1],
      [0x10, 2],
    ]) {
      const { machine, core, pulse } = boot(main, "b .", [[SCR, scr]]);
      machine.run(100);
      assert.deepEqual([core.r[4], machine.isDormant], [1, true]);
      pulse();
      assert.deepEqual([core.r[4], machine.isDormant], [count, true]);
    }
  });

  it("goes back to sleep after each handler with SLEEPONEXIT", () => {
    const writes = [
      [NVIC_ISER, 1],
      [SCR, 2],
    ];
    const { machine, core, pulse } = boot("wfi; adds r5, #1", "adds r4, #1; bx lr", writes);
    machine.run(100);
    pulse();
    pulse();
    assert.deepEqual([core.r[4], core.r[5], machine.isDormant], [2, 0, true]);
    writeWords(machine, SCR, [0]);
    pulse();
    assert.deepEqual([core.r[4], core.r[5]], [3, 1]);
  });

  it("does not sleep on a return to thread mode while another exception is active", () => {
    const handler = `mrs r0, ipsr; cmp r0, #11; beq .
      ldr r0, =0x01000000; str r0, [sp, #28]; adr r0, thread; str r0, [sp, #24]
      ldr pc, =0xfffffff9; .align 2; thread: adds r4, #1; b thread`;
    const { machine, core, pulse } = boot("svc 0", handler, [
      [NVIC_ISER, 1],
      [SHPR2, 0x80000000],
      [CCR, 0x201],
      [SCR, 2],
    ]);
    machine.run(100);
    pulse();
    assert.deepEqual([core.mode, core.r[4] > 0], [0, true]);
  });

  it("passes over a bus fault under FAULTMASK with BFHFNMIGN, and else locks up", () => {
    const main = `cpsid f; ldr r0, =${UNMAPPED}; ldr r1, [r0], #4; ldm r0!, {r1, r2}; adds r4, #1`;
    const ignoring = boot(main, "b .", [[CCR, 0x300]]);
    ignoring.machine.run(100);
    assert.deepEqual([ignoring.core.r[4], ignoring.word(CFSR)], [1, 0x8200]);
    assert.equal(ignoring.core.readRegister("r0"), UNMAPPED + 12);
    assert.match(boot(main, "b .").machine.run(100).fault.cause, /^Lock-up \(BusFault\)/);
  });

  it("takes a HardFault for a vector that cannot be read, and locks up if its own cannot", () => {
    const nearEnd = 0x40000 - 0x80;
    const { machine, core, word } = boot("nop", "b .", [
      [VTOR, nearEnd],
      [NVIC_ISER, 1 << 20],
    ]);
    writeWords(machine, nearEnd, readWords(machine, 0, 16));
    core.setInterruptLine(20, true);
    machine.run(100);
    assert.deepEqual([core.mode, word(HFSR) & 2], [3, 2]);

    const lost = boot("nop", "b .", [
      [VTOR, UNMAPPED],
      [NVIC_ISER, 1],
    ]);
    lost.core.setInterruptLine(0, true);
    assert.equal(lost.machine.run(100).reason, "fault");
    assert.match(lost.machine.run(100).fault.cause, /^Lock-up.*the vector of HardFault/);
  });

  it("reports a lazy save of the FPU that fails", () => {
    const handler = `mrs r0, ipsr; cmp r0, #3; beq .; ldr r0, =${FPCAR}; ldr r1, =${UNMAPPED}
      str r1, [r0]; vmov s0, r0`;
    const { machine, core, word } = boot("vmov s0, r0; svc 0", handler, [[CPACR, 0xf << 20]]);
    machine.run(100);
    assert.deepEqual([core.mode, word(CFSR)], [3, 1 << 13]);
    assert.match(core.activeFaults[0].cause, /where the FPU's registers were to be saved/);
  });

  it("lets a HardFault's handler use the FPU when the frame could not be stacked", () => {
    const main = `vmov s0, r0; ldr r0, =${UNMAPPED}; msr psp, r0; movs r0, #6; msr control, r0; push {r0}`;
    const handler = "vmov s0, r0; movs r4, #1; b .";
    const { machine, core, word } = boot(main, handler, [[CPACR, 0xf << 20]]);
    assert.equal(machine.run(100).reason, "budget");
    assert.deepEqual([core.mode, core.r[4], word(CFSR) & (3 << 12)], [3, 1, 3 << 12]);
  });

  it("faults at a return that would unstack the registers of an FPU that is off", () => {
    const handler = "mrs r0, ipsr; cmp r0, #3; beq .; ldr pc, =0xffffffe9";
    const { machine, core, word } = boot("svc 0", handler);
    machine.run(100);
    assert.deepEqual([core.mode, word(CFSR)], [3, 1 << 19]);
  });

  it("has made no floating-point context when it stops on a first `vldr`", () => {
    const main = `ldr r0, =${UNMAPPED}; vldr s0, [r0]`;
    const { machine, core } = boot(main, "b .", [[CPACR, 0xf << 20]]);
    machine.hooks.fault = () => true;
    assert.deepEqual([machine.run(100).reason, core.readRegister("control")], ["fault", 0]);
  });

  it("stops at the start of a handler whose frame has overwritten a watched word", () => {
    const { machine, core, word } = boot("movs r1, #7; svc 0", "nop; b .");
    machine.memory.addWatchpoint({ kind: "write", start: STACK - 28, length: 4 });
    const { reason, hit } = machine.run(100);
    assert.deepEqual([reason, hit.isBetweenInstructions], ["watchpoint", true]);
    assert.deepEqual([core.pc, word(STACK - 28)], [word(4 * 11) - 1, 7]);
  });
});

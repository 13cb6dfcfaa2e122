import assert from "node:assert/strict";
import { VirtualPico } from "../../../../host-sim/platforms/pico/virtual-pico.ts";
import { linkForPico, MILLISECOND, tempFile } from "../../../support/pico.js";

const HARD_FAULT = 3;
const THUMB = 1 << 24;

/**
 * Runs `code` after reset. It sets r7 to where it expects an exception. Every handler runs `handler`
 * and then sleeps, which by default leaves the frame at sp.
 */
async function run(code, handler = "") {
  const source = `
    .syntax unified
    .section .vectors, "a"
    .word 0x20042000, reset
    .rept 46
    .word handler
    .endr
    .text
    .global reset
    .thumb_func
    reset: ${code}
    1: wfi; b 1b
    .thumb_func
    handler: ${handler}
    1: wfi; b 1b
  `;
  const pico = new VirtualPico(await linkForPico([tempFile("test.s", source)]), "usb");
  const first = pico.chip;
  pico.run(MILLISECOND, () => pico.chip !== first);
  const { core } = pico.board;
  const [pc, xpsr] = [24, 28].map((offset) => core.bus.peekWord(core.stackPointer + offset));
  return { core, pc, xpsr, lockedUpAt: pico.processor.lockedUpAt, reset: pico.chip !== first };
}

const at = (instruction) => `adr r7, 2f; b 2f; .align 2; 2: ${instruction}`;
const store = (address, value) => `ldr r0, =${address}; ldr r1, =${value}; str r1, [r0];`;
const PEND_IRQ_26 = store("0xe000e100", "1 << 26") + store("0xe000e200", "1 << 26");

describe("the virtual Pico's core", () => {
  const faults = {
    BKPT: at("bkpt 0"),
    "BKPT under PRIMASK": `cpsid i; ${at("bkpt 0")}`,
    UDF: at("udf 0"),
    "a Thumb-2 instruction": at(".inst.w 0xfb91f0f2"),
    "an unmapped load": `ldr r0, =0x30000000; ${at("ldr r1, [r0]")}`,
    "an unmapped store": `ldr r0, =0x40070000; ${at("strb r1, [r0]")}`,
    "a misaligned load": `ldr r0, =0x20000002; ${at("ldr r1, [r0]")}`,
    "a misaligned store": `ldr r0, =0x20000001; ${at("strh r1, [r0]")}`,
    "an unmapped jump": "ldr r7, =0x30000000; adds r0, r7, #1; bx r0",
    "a jump into a peripheral": "ldr r7, =0x40054000; adds r0, r7, #1; bx r0",
  };
  for (const [name, code] of Object.entries(faults)) {
    it(`takes a HardFault at ${name}`, async () => {
      const { core, pc, xpsr } = await run(code);
      assert.deepEqual([core.mode, pc, xpsr & THUMB], [HARD_FAULT, core.r[7], THUMB]);
    });
  }

  for (const jump of ["bx r7", "blx r7", "push {r7}; pop {pc}"]) {
    it(`faults at an even target of ${jump}, with the Thumb bit clear`, async () => {
      const { core, pc, xpsr } = await run(`ldr r7, =0x10000200; ${jump}`);
      assert.deepEqual([core.mode, pc, xpsr & THUMB], [HARD_FAULT, 0x10000200, 0]);
    });
  }

  it("changes no register in a multiple load that runs off RAM", async () => {
    const { core } = await run("ldr r4, =0x20041ffc; movs r5, #5; ldm r4!, {r5, r6}");
    assert.deepEqual([core.mode, ...core.r.subarray(4, 6)], [HARD_FAULT, 0x20041ffc, 5]);
  });

  it("escalates an SVC that it cannot take", async () => {
    assert.equal((await run("svc 0")).core.mode, 11);
    assert.equal((await run("cpsid i; svc 0")).core.mode, HARD_FAULT);
  });

  it("faults when the process stack cannot take a frame", async () => {
    const code = "ldr r0, =0x30000000; msr psp, r0; movs r0, #2; msr control, r0; svc 0";
    const { core, lockedUpAt } = await run(code);
    assert.deepEqual([core.mode, lockedUpAt], [HARD_FAULT, undefined]);
  });

  it("faults at a write that the MPU forbids, and at no other", async () => {
    const region = (base, attributes) =>
      store("0xe000ed9c", base) + store("0xe000eda0", attributes);
    // All of RAM is read-only but for its first 4 KiB and the stack.
    const { core, pc } = await run(
      `${region(0x20000010, 0x06000025)} ${region(0x20000011, 0x03000017)}
      ${region(0x20041012, 0x03000017)} ${store("0xe000ed94", 5)}
      ${store(0x20000ffc, 1)} push {r0}; adds r0, #4; ${at("str r1, [r0]")}`,
    );
    assert.deepEqual([core.mode, pc], [HARD_FAULT, core.r[7]]);
  });

  it("locks up at a fault in the HardFault handler", async () => {
    const { core, lockedUpAt } = await run("udf 0", at("bkpt 0"));
    assert.equal(lockedUpAt, core.r[7]);
  });

  it("locks up at a return through a main stack that it cannot read", async () => {
    const { core, lockedUpAt } = await run("svc 0", "ldr r0, =0x30000000; mov sp, r0; bx lr");
    assert.equal(lockedUpAt, 0xfffffff8);
    assert.match(core.lockup.cause, /0x3000001c, where an exception's frame was to be unstacked/);
  });

  it("faults at a return from an exception that is not active", async () => {
    // The interrupt's handler returns into itself as SVCall, by a frame of its own, and then again.
    const handler = `mrs r0, ipsr; cmp r0, #3; beq 1f; mov r4, lr; ldr r1, =0x0100000b; ldr r0, =2f;
      push {r0, r1}; sub sp, #24; ldr r0, =0xfffffff1; bx r0; .align 2; 2: bx r4`;
    const { core } = await run(PEND_IRQ_26, handler);
    assert.equal(core.mode, HARD_FAULT);
    assert.match(core.activeFaults[0].cause, /0xfffffff9, from an exception that is not active/);
  });

  it("wakes from WFI under PRIMASK, and takes the interrupt only once that is cleared", async () => {
    const { core, pc } = await run(
      `cpsid i; ${PEND_IRQ_26} wfi; adr r7, 2f; .align 2; nop; cpsie i; 2: nop`,
    );
    assert.deepEqual([core.mode, pc], [16 + 26, core.r[7]]);
  });

  it("forgets a pending interrupt that is cleared", async () => {
    const { core } = await run(`cpsid i; ${PEND_IRQ_26} ${store("0xe000e280", "1 << 26")} cpsie i`);
    assert.equal(core.mode, 0);
  });

  it("ignores a store to flash", async () => {
    const { core } = await run(`${store("0x10000100", 1)} ldr r4, [r0]`);
    assert.deepEqual([core.mode, core.r[4]], [0, 0x20042000]);
  });

  it("ignores a block that is held in reset", async () => {
    const useUart = `${store("0x40034024", 67)} ldr r4, [r0]`;
    assert.equal((await run(useUart)).core.r[4], 0);
    assert.equal((await run(store("0x4000f000", "1 << 22") + useUart)).core.r[4], 67);
  });

  it("resets through AIRCR and through the watchdog", async () => {
    assert.equal((await run(store("0xe000ed0c", 4))).reset, false);
    assert.equal((await run(store("0xe000ed0c", 0x05fa0004))).reset, true);
    assert.equal((await run(store("0x40058000", "1 << 31"))).reset, true);
  });
});

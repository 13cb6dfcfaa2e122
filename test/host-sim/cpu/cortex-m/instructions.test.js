// Random sequences of every class of instruction must end as they do on QEMU.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../../../support/cleanup.js";
import { modelOf, runOnQemu } from "../../../support/cortex-m.js";
import { assemble, machineWith, readBytes } from "../../../support/cpu/assemble.js";
import {
  cortexSnippetsFor,
  randomFloat,
  randomFpscr,
} from "../../../support/cpu/cortex-snippets.js";
import { Random } from "../../../support/cpu/random.js";

const CASES_PER_CLASS = 40;
const FIRST_SEED = Number(process.env.CORTEX_SEED ?? 1);
const RAM = 0x20000000;
const MEMORY_SIZE = 0x400000;
/** Each case has this much RAM: its results, and then its stack with room on both sides. */
const CASE_SIZE = 0x300;
const STACK_OFFSET = 0x180;
const NAMES = [
  ...["r0", "r1", "r2", "r3", "r12", "lr", "pc", "xpsr", "r4", "r5", "r6", "r7", "r8", "r9"],
  ...["r10", "r11", "fpscr", ...Array.from({ length: 32 }, (_, number) => `s${number}`)],
];

/**
 * Cases run on the process stack. The `svc` after each stores its registers at the start of its RAM,
 * and then makes the next one's frame from the words at `inputs`. A fault counts in r12 and is skipped.
 */
const harness = (hasFpu, isArmv7, end) => `
    .word ${RAM + MEMORY_SIZE}, start + 1, 0, fault + 1, 0, 0, 0, 0, 0, 0, 0, next_case + 1
  start:
    ldr r0, =${RAM}
    ldr r1, =${end}
    ldr r2, =0x9e3779b1
  1: muls r3, r2, r3
    lsrs r4, r3, #15
    eors r3, r4
    adds r3, r0
    stm r0!, {r3}
    cmp r0, r1
    bne 1b
    ${hasFpu ? "ldr r0, =0xe000ed88; ldr r1, =0xf00000; str r1, [r0]; ldr r0, =0xe000ef34; movs r1, #0; str r1, [r0]" : ""}
    ldr r0, =inputs
    push {r0, r1}
    ldr r0, =${RAM + STACK_OFFSET}
    msr psp, r0
    movs r0, #2
    msr control, r0
    isb
    bl cases
  fault:
    mrs r0, psp
    ldr r1, [r0, #24]
    ldrh r2, [r1]
    lsrs r2, #11
    cmp r2, #29
    blo 1f
    adds r1, #2
  1: adds r1, #2
    str r1, [r0, #24]
    ${isArmv7 ? "ldr r2, =0xe000ed28; ldr r1, [r2]; str r1, [r2]" : "movs r1, #1"}
    ldr r2, [r0, #16]
    adds r2, r1
    str r2, [r0, #16]
    bx lr
  next_case:
    mrs r0, psp
    ldr r1, =${STACK_OFFSET - 32}
    subs r1, r0, r1
    mov r12, r1
    .rept 4; ldm r0!, {r2, r3}; stm r1!, {r2, r3}; .endr
    stm r1!, {r4-r7}
    mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11
    stm r1!, {r4-r7}
    ${hasFpu ? "vmrs r2, fpscr; stm r1!, {r2}; vstm r1, {s0-s31}" : ""}
    ldr r1, =${CASE_SIZE + STACK_OFFSET - 32}
    add r1, r12
    msr psp, r1
    ldr r0, [sp]
    .rept 4; ldm r0!, {r2, r3}; stm r1!, {r2, r3}; .endr
    ldm r0!, {r4-r7}
    mov r8, r4; mov r9, r5; mov r10, r6; mov r11, r7
    ldm r0!, {r4-r7}
    ${hasFpu ? "ldm r0!, {r2}; vmsr fpscr, r2; vldm r0!, {s0-s31}" : ""}
    str r0, [sp]
    bx lr
    .ltorg
  finish:
    movs r0, #1
    adr r1, open
    bkpt 0xab
    ldr r1, =${RAM}
    ldr r2, =${end - RAM}
    push {r0-r2}
    movs r0, #5
    mov r1, sp
    bkpt 0xab
    movs r0, #0x18
    ldr r1, =0x20026
    bkpt 0xab
    .balign 4
  open: .word name, 5, 4
  name: .asciz "data"
    .ltorg`;

function inputsOf(random, start, hasFpu) {
  const operands = (count) => Array.from({ length: count }, () => random.operand());
  const xpsr = ((random.word() & (hasFpu ? 0xf80f0000 : 0xf0000000)) | (1 << 24)) >>> 0;
  const floats = [randomFpscr(random), ...Array.from({ length: 32 }, () => randomFloat(random))];
  return `.word ${[...operands(6), start, xpsr, ...operands(8), ...(hasFpu ? floats : [])]}`;
}

/** Each case leans on one class, so that later instructions seldom hide what it did. */
function makeCases(random, makers) {
  return makers.flatMap((maker) =>
    Array.from({ length: CASES_PER_CLASS }, () =>
      [random.pick(makers), maker, maker]
        .slice(random.below(3))
        .map((make) => make(random))
        .join("\n"),
    ),
  );
}

function programOf(random, name, cases, end) {
  const hasFpu = name === "cortex-m4";
  const inputs = [...cases, ""].map((_, index) => inputsOf(random, `case${index}`, hasFpu));
  const source = `.thumb
    ${harness(hasFpu, !name.includes("m0"), end)}
    cases: svc 0
    ${cases.map((body, index) => `case${index}: ${body}\n svc 0`).join("\n")}
    case${cases.length}: bl finish
    .balign 4
    inputs: ${inputs.join("\n")}`;
  return { image: assemble(source, { name }), inputs };
}

function runHere(image, name, end) {
  const regions = [0, RAM].map((start) => ({ kind: "ram", start, size: MEMORY_SIZE }));
  const machine = machineWith(image, { cpu: modelOf(name), regions });
  machine.reset({ entry: 0, vectorTable: 0 });
  machine.hooks.semihost = () => "exit";
  const { reason, fault } = machine.run(2e7);
  assert.equal(reason, "exit", fault?.cause);
  return readBytes(machine, RAM, end - RAM);
}

function differences(ours, theirs) {
  const words = Array.from({ length: CASE_SIZE / 4 }, (_, word) => {
    const [here, there] = [ours, theirs].map((data) => data.readUInt32LE(4 * word).toString(16));
    return here === there ? [] : `${NAMES[word] ?? `word ${word}`}: ${here} here, ${there} on QEMU`;
  });
  return words.flat().join("\n");
}

describe("the Cortex-M interpreter against QEMU", () => {
  ["cortex-m0", "cortex-m0plus", "cortex-m3", "cortex-m4"].forEach((name, number) => {
    it(`ends random sequences in the same registers, flags and memory on a ${name}`, async () => {
      const random = new Random(4 * FIRST_SEED + number);
      const cases = makeCases(random, cortexSnippetsFor(name));
      // The harness has the first case's room.
      const end = RAM + (cases.length + 1) * CASE_SIZE;
      const { image, inputs } = programOf(random, name, cases, end);

      const cwd = tempFolder();
      writeFileSync(join(cwd, "image"), image);
      const { code, output } = await runOnQemu("image", name, { cwd });
      assert.equal(code, 0, output);
      const expected = readFileSync(join(cwd, "data"));
      const actual = runHere(image, name, end);
      assert.equal(actual.length, expected.length);
      const failures = cases.flatMap((body, index) => {
        const [ours, theirs] = [actual, expected].map((data) =>
          data.subarray((index + 1) * CASE_SIZE, (index + 2) * CASE_SIZE),
        );
        return ours.equals(theirs) ? [] : `${body}\n${differences(ours, theirs)}\n${inputs[index]}`;
      });
      assert.equal(failures.length, 0, failures.slice(0, 8).join("\n\n"));
    });
  });
});

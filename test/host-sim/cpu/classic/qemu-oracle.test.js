// Random sequences of every class of instruction must end as they do on QEMU.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ARM7TDMI, ARM926 } from "../../../../host-sim/cpu/classic/models.ts";
import { tempFolder } from "../../../support/cleanup.js";
import { runOrThrow } from "../../../support/process.js";
import { assemble, machineWith, readBytes } from "../../../support/cpu/assemble.js";
import { Random } from "../../../support/cpu/random.js";
import { HANDLERS, snippetsFor, TO_ARM, TO_THUMB } from "../../../support/cpu/snippets.js";

const CASES_PER_CLASS = 120;
const RESULTS = 0x200000;
/** r0 to r14 and the CPSR. */
const RESULT_SIZE = 64;
const SCRATCH = RESULTS + 0x40000;
const SCRATCH_MARGIN = 0x2000;
const SCRATCH_STRIDE = 0x200;

/** Each case leans on one class, so that later instructions seldom hide what it did. */
function makeCases(random, makers) {
  return makers.flatMap((maker) =>
    Array.from({ length: CASES_PER_CLASS }, () => {
      const before = Array.from({ length: random.below(6) }, () => random.pick(makers)(random));
      return [...before, maker(random), maker(random)].join("\n");
    }),
  );
}

function caseSource(random, body, index, thumb) {
  const registers = Array.from({ length: 15 }, () => random.operand());
  registers[13] = SCRATCH + SCRATCH_MARGIN + index * SCRATCH_STRIDE;
  return `
    b 8f
  7: .word ${registers}
  8: adr r0, 7b
    ldm r0, {r0-r14}
    msr cpsr_f, #${(random.below(16) << 28) >>> 0}
    ${thumb ? `${TO_THUMB}\n${body}\n${TO_ARM}` : body}
    push {r0}
    ldr r0, =${RESULTS + index * RESULT_SIZE}
    stmib r0, {r1-r14}
    pop {r1}
    mrs r2, cpsr
    bic r2, r2, #0x100
    str r1, [r0]
    str r2, [r0, #60]
    b 9f
    .ltorg
  9:`;
}

/** Fills the scratch memory, runs the cases, and writes all data to a file by semihosting. */
function programSource(cases, end) {
  return `
    b start
    b undefined
    b software_interrupt
    .org 0x20
    ${HANDLERS}
  start:
    msr cpsr_c, #0xdf
    ldr r0, =${SCRATCH}
    ldr r1, =${end}
    ldr r2, =0x9e3779b1
  1: mla r3, r2, r3, r0
    eor r3, r3, r3, lsr #15
    str r3, [r0], #4
    cmp r0, r1
    bne 1b
    b 2f
    .ltorg
  2: ${cases.join("\n")}
    msr cpsr_c, #0xd3
    mov r0, #1
    adr r1, open
    svc 0x123456
    adr r1, write
    str r0, [r1]
    mov r0, #5
    svc 0x123456
    mov r0, #0x18
    ldr r1, =0x20026
    svc 0x123456
  open: .word name, 5, 4
  write: .word 0, ${RESULTS}, ${end - RESULTS}
  name: .asciz "data"`;
}

async function runOnQemu(image, model) {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "image"), image);
  const machine = ["-M", "versatilepb", "-cpu", model, "-semihosting"];
  const quiet = ["-nodefaults", "-display", "none", "-audiodev", "none,id=silence"];
  const loader = ["-device", "loader,file=image,addr=0,force-raw=on"];
  await runOrThrow("qemu-system-arm", [...machine, ...quiet, ...loader], { cwd });
  return readFileSync(join(cwd, "data"));
}

function runHere(image, end, cpu) {
  const machine = machineWith(image, { cpu, regions: [{ kind: "ram", start: 0, size: end }] });
  machine.hooks.semihost = () => "exit";
  assert.equal(machine.run(1e7).reason, "exit");
  return readBytes(machine, RESULTS, end - RESULTS);
}

function resultOf(data, index) {
  const start = index * RESULT_SIZE;
  return Array.from({ length: 16 }, (_, i) => data.readUInt32LE(start + 4 * i).toString(16));
}

describe("the interpreter against QEMU", () => {
  for (const name of ["ARM", "Thumb"]) {
    for (const [cpu, model, seed] of [
      [ARM7TDMI, "ti925t", 1],
      [ARM926, "arm926", 2],
    ]) {
      it(`ends random ${name} sequences in the registers, flags and memory of its ${model}`, async () => {
        const random = new Random(seed);
        const bodies = makeCases(random, snippetsFor(cpu, name === "Thumb"));
        const cases = bodies.map((body, index) =>
          caseSource(random, body, index, name === "Thumb"),
        );
        const end = SCRATCH + 2 * SCRATCH_MARGIN + cases.length * SCRATCH_STRIDE;
        const image = assemble(programSource(cases, end), cpu);

        const expected = await runOnQemu(image, model);
        const actual = runHere(image, end, cpu);
        cases.forEach((source, index) => {
          const [ours, theirs] = [actual, expected].map((data) => resultOf(data, index));
          assert.deepEqual(ours, theirs, `${source}\nhere: ${ours}\nQEMU: ${theirs}`);
        });
        assert.equal(actual.length, expected.length);
        assert.equal(
          actual.findIndex((byte, i) => byte !== expected[i]),
          -1,
          "memory differs",
        );
      });
    }
  }
});

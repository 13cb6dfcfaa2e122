// On a Cortex-M too, the translator must be indistinguishable from the interpreter.
import assert from "node:assert/strict";
import { modelOf } from "../../../support/cortex-m.js";
import { assemble, machineWith, readBytes, writeWords } from "../../../support/cpu/assemble.js";
import {
  cortexSnippetsFor,
  randomFloat,
  randomFpscr,
} from "../../../support/cpu/cortex-snippets.js";
import { Random } from "../../../support/cpu/random.js";
import { switchOrLoop } from "../../../support/cpu/wild-program.js";

const SEEDS = Number(process.env.TRANSLATOR_SEEDS ?? 12);
const ROUNDS = 60;
const FUNCTIONS = 5;
const SNIPPETS_PER_FUNCTION = 14;
const CODE = 0x100;
const DATA_SIZE = 0x2000;
const DEVICE = 0x40000000;
const CPUS = ["cortex-m4", "cortex-m0plus", "cortex-m4", "cortex-m3", "cortex-m4", "cortex-m0"];

const ram = (start, size) => ({ kind: "ram", start, size });
const SETUPS = {
  "flash and RAM": { regions: [{ ...ram(0, 0x4000), kind: "rom" }, ram(0x20000000, DATA_SIZE)] },
  "code in RAM, and an MPU": { regions: [ram(0, 0x4000), ram(0x20000000, DATA_SIZE)], mpu: true },
  "RAM above 2 GiB, and an MPU": {
    regions: [ram(0, 0x4000), ram(0x80000100, DATA_SIZE)],
    mpu: true,
  },
  "one region and a tiny cache": {
    regions: [ram(0, 0x6000)],
    data: 0x4000,
    tuning: { functionSize: 12, cacheSize: 200 },
  },
};

/** A fault skips its instruction, or starts again. An interrupt reads the device to clear itself. */
const prologue = (stack) => `
    .thumb
    .word ${stack}, start + 1
    .rept 5; .word fault + 1; .endr
    .rept 10; .word interrupt + 1; .endr
  fault:
    mrs r0, psp
    ldr r1, [r0, #24]
    ldr r2, =last
    cmp r1, r2
    blo 1f
    ldr r1, =again - 2
  1: ldrh r2, [r1]
    lsrs r2, #11
    cmp r2, #29
    blo 1f
    adds r1, #2
  1: adds r1, #2
    str r1, [r0, #24]
    movs r1, #1
    lsls r1, #24
    str r1, [r0, #28]
    bx lr
  interrupt:
    push {r4, lr}
    ldr r0, =${DEVICE}
    ldr r0, [r0]
    mrs r1, psp
    msr psp, r1
    pop {r4, pc}
    .ltorg
    .org ${CODE}
  start:
    movs r0, #2
    msr control, r0
  again:
    ldr r0, =${stack - DATA_SIZE / 2}
    mov sp, r0
    bl function0
    b again
    .ltorg`;

const constant = (register, value) => `ldr ${register}, 7f; b 8f; .balign 4; 7: .word ${value}; 8:`;

function controlSnippet(random, label, isArmv7) {
  const when = random.pick("eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le");
  const callee = `function${random.below(FUNCTIONS)}`;
  const access = random.pick("ldr|str|ldrb|strh");
  const device = `${constant("r5", DEVICE)}; ${isArmv7 ? `it ${when}; ${access}${when}` : access} r1, [r5, #4]`;
  const tableBranch = `adds r6, #1; and r7, r6, #3; tbb [pc, r7]; .byte 2, 4, 6, 7
    b.w ${label()}; b.w ${label()}; adds r1, r2`;
  return random.pick([
    `b${when} 1f; b ${label()}; 1:`,
    `subs r4, #${1 + random.below(9)}; lsls r7, r4, #29; beq 1f; b ${label()}; 1:`,
    `b${when} 1f; bl ${callee}; 1:`,
    `b${when} 1f; ${constant("r3", `${callee} + 1`)}; blx r3; 1:`,
    `b${when} 1f; pop {r4, pc}; 1:`,
    device,
    device,
    switchOrLoop(random, label),
    isArmv7 ? tableBranch : switchOrLoop(random, label),
    `cpsid i; ${device}; cpsie i`,
    `${constant("r2", 0xe000ed04)}; movs r3, #1; lsls r3, #28; str r3, [r2]`,
    "svc 0",
    `${constant("r2", 0xfffffffd)}; b${when} 1f; ${random.pick("bx r2|blx r2|mov pc, r2")}; 1:`,
    "adr r0, 1f; ldrh r1, [r0]; movs r2, #1; eors r1, r2; strh r1, [r0]; .balign 4; 1: adds r3, #4",
    `.inst.n ${random.below(0xe000)}`,
    `.inst.w ${0xe8000000 + random.below(0x18000000)}`,
  ]);
}

function wildProgram(random, name, stack) {
  const all = cortexSnippetsFor(name);
  // The later templates are for the instructions that this core adds.
  const makers = random.oneIn(2) ? all : all.slice(-20 * (1 + random.below(2)));
  const functions = Array.from({ length: FUNCTIONS }, (_, index) => {
    const label = () => `f${index}_${random.below(SNIPPETS_PER_FUNCTION)}`;
    const body = Array.from({ length: SNIPPETS_PER_FUNCTION }, (_, line) => {
      const isControl = random.oneIn(4);
      const snippet = isControl
        ? controlSnippet(random, label, !name.includes("m0"))
        : random.pick(makers)(random);
      return `f${index}_${line}: ${snippet}`;
    });
    return `function${index}: push {r4, lr}\n${body.join("\n")}\n pop {r4, pc}`;
  });
  return [prologue(stack), ...functions, "last:"].join("\n");
}

/** A machine with a timer, which logs all that it shows to the outside, and when. */
function observedMachine(image, name, regions, translate) {
  const machine = machineWith(image, { cpu: modelOf(name), regions, translate });
  const { clock, memory, hooks, cores } = machine;
  const log = [];
  const note = (...event) => log.push([clock.now, ...event]);
  const timer = clock.createAlarm("timer", () => {
    cores[0].setInterruptLine(0, true);
    timer.set(clock.now + 100 + (clock.now % 997));
  });
  timer.set(500);
  memory.addDevice(DEVICE, 8, {
    read(offset) {
      if (offset === 0) cores[0].setInterruptLine(0, false);
      return clock.now;
    },
    write(offset, value, size) {
      note("device", offset, value, size);
      if (value % 5 === 0) cores[0].setInterruptLine(0, true);
    },
  });
  memory.beforeFirstWrite = (page) => note("dirty", page);
  const stopsSometimes = (core, hit) => note("hit", hit, core.save()) && clock.now % 7 === 0;
  hooks.breakpoint = hooks.watchpoint = stopsSometimes;
  hooks.fault = (fault) => note("fault", fault) && false;
  return { machine, log };
}

/** Regions over all memory and the device, and two more at random. */
function mpuWrites(random, data) {
  const anywhere = (number, base) => {
    const sizeBits = 5 + random.below(5);
    const rights = (random.pick([1, 2, 3, 3, 6]) << 24) | (random.below(2) << 28);
    const attributes = rights | (random.below(256) << 8) | ((sizeBits - 1) << 1) | 1;
    return [(base & -(1 << sizeBits)) | 0x10 | number, attributes];
  };
  return [
    [0xe000ed9c, [0x10, 0x0300003f]],
    [0xe000ed9c, anywhere(1, data + DATA_SIZE / 2 + random.below(300))],
    [0xe000ed9c, anywhere(2, 0x200 + random.below(0x400))],
    [0xe000ed94, [random.pick([0, 1, 1, 5])]],
  ];
}

/** Starts afresh, with random registers and settings. */
function makeRestart(random, name, setup, data) {
  const registers = Array.from({ length: 13 }, (_, number) => [`r${number}`, random.operand()]);
  const floats = Array.from({ length: 32 }, (_, number) => [`s${number}`, randomFloat(random)]);
  const writes = [
    [0xe000e100, [1]],
    [0xe000ed14, [0x200 | random.pick([0, 0, 8, 0x10])]],
    [0xe000ed88, [random.oneIn(8) ? 0 : 0xf << 20]],
    [0xe000ef34, [random.below(4) << 30, 0, randomFpscr(random) & random.pick([0, 0, ~0])]],
    ...(setup.mpu ? mpuWrites(random, data) : []),
  ];
  const values = [
    ...registers,
    ["psp", data + DATA_SIZE / 2],
    ...(name === "cortex-m4" ? floats : []),
  ];
  return (machine) => {
    machine.reset({ entry: 0, vectorTable: 0 });
    for (const [register, value] of values) machine.cores[0].writeRegister(register, value);
    for (const [address, words] of writes) writeWords(machine, address, words);
  };
}

/** Something that a debugger might do between two runs. */
function makeInterference(random, image, data) {
  const code = CODE + 2 * random.below((image.length - CODE) / 2);
  const watchpoint = {
    kind: random.pick("write|read|access"),
    start: data + DATA_SIZE / 2 - 64 + random.below(200),
    length: 1 + random.below(8),
  };
  const [control, fpscr] = [2 + random.below(2), randomFpscr(random)];
  return random.pick([
    ({ breakpoints }) => breakpoints.add(code),
    ({ breakpoints }) => breakpoints.clear(),
    ({ memory }) => memory.addWatchpoint(watchpoint),
    ({ memory }) => [...memory.watchpoints].forEach((each) => memory.removeWatchpoint(each)),
    ({ memory }) => memory.takeDirtyPages(),
    ({ memory }) => memory.restorePage(0, Buffer.concat([image], 4096)),
    ({ cores }) => cores[0].writeRegister("control", control),
    ({ cores }) => cores[0].writeRegister("fpscr", fpscr),
    (machine) => machine.restore(JSON.parse(JSON.stringify(machine.save()))),
  ]);
}

function runRound({ machine, log }, interfere, budget, data) {
  interfere(machine);
  const { core, ...stop } = machine.run(budget);
  const memory = Buffer.concat([0, data].map((start) => readBytes(machine, start, DATA_SIZE)));
  return { stop, core: core?.index, state: machine.save(), log: log.splice(0), memory };
}

/** Returns how many instructions ran, and how many of them as translated code. */
function compare(seed, name, setup) {
  const random = new Random(seed);
  const { regions, data = regions[1].start } = setup;
  const image = assemble(wildProgram(random, name, data + DATA_SIZE), { name });
  const tuning = { hotAfter: 1 + random.below(3), ...setup.tuning };
  const pair = [false, tuning].map((translate) => observedMachine(image, name, regions, translate));
  const contents = Array.from({ length: DATA_SIZE / 4 }, () => randomFloat(random));
  for (const { machine } of pair) writeWords(machine, data, contents);

  for (let round = 0; round < ROUNDS; round++) {
    const interfere =
      round % 3 ? makeInterference(random, image, data) : makeRestart(random, name, setup, data);
    const budget = 1 + random.below(random.pick([50, 1000, 2000]));
    const [expected, actual] = pair.map((one) => runRound(one, interfere, budget, data));
    assert.deepEqual(actual, expected, `seed ${seed}, round ${round}`);
  }
  const { translator, clock } = pair[1].machine;
  return [clock.now, translator.executed];
}

describe("the translator against the interpreter, on Cortex-M", () => {
  Object.entries(SETUPS).forEach(([title, setup], index) => {
    it(`runs random programs alike on each core with ${title}`, () => {
      const counts = Array.from({ length: SEEDS }, (_, seed) =>
        compare(seed * 10 + index, CPUS[seed % CPUS.length], setup),
      );
      const [all, translated] = [0, 1].map((column) =>
        counts.reduce((sum, row) => sum + row[column], 0),
      );
      assert.ok(
        translated > 0.3 * all,
        `only ${translated} of ${all} instructions were translated`,
      );
    });
  });
});

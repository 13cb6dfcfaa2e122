// The translator must be indistinguishable from the interpreter.
import assert from "node:assert/strict";
import { FIQ_LINE, IRQ_LINE } from "../../../host-sim/cpu/classic/core.ts";
import { ARM7TDMI, ARM926 } from "../../../host-sim/cpu/classic/models.ts";
import {
  assemble,
  machineWith,
  RAM_SIZE,
  readBytes,
  writeWords,
} from "../../support/cpu/assemble.js";
import { Random } from "../../support/cpu/random.js";
import { CODE, DEVICE, wildProgram } from "../../support/cpu/wild-program.js";

const SEEDS = Number(process.env.TRANSLATOR_SEEDS ?? 40);
const ROUNDS = 60;
const DATA_SIZE = 0x4000;

const ram = (start, size) => ({ kind: "ram", start, size });
const SETUPS = {
  "one region": { regions: [ram(0, RAM_SIZE)], data: 0x8000 },
  "flash and RAM at their own addresses": {
    regions: [{ kind: "rom", start: 0, size: 0x4000 }, ram(0x20000, 0x5000), ram(0x8000, 0x4000)],
    data: 0x8000,
  },
  "a region of odd size, with the stack at its end": { regions: [ram(0, 0xa1f4)], data: 0x8000 },
  "ROM, and RAM above 2 GiB": {
    regions: [{ kind: "rom", start: 0, size: 0x4000 }, ram(0x80000104, 0x10000)],
    data: 0x80004000,
  },
  "three cores": { regions: [ram(0, RAM_SIZE)], data: 0x8000, cores: 3, quantum: 157 },
  "a tiny cache": {
    regions: [ram(0, RAM_SIZE)],
    data: 0x8000,
    tuning: { functionSize: 12, cacheSize: 200 },
  },
};

/** A machine with a timer, which logs all that it shows to the outside, and when. */
function observedMachine(image, { cpu, regions, cores, quantum }, translate) {
  const machine = machineWith(image, { cpu, regions, cores, quantum, translate });
  const { clock, memory, hooks } = machine;
  const log = [];
  const note = (...event) => log.push([clock.now, ...event]);
  const timer = clock.createAlarm("timer", () => {
    machine.cores[clock.now % machine.cores.length].setInterruptLine(
      clock.now % 5 ? IRQ_LINE : FIQ_LINE,
      true,
    );
    timer.set(clock.now + 100 + (clock.now % 997));
  });
  timer.set(500);
  memory.addDevice(DEVICE, 8, {
    read(offset) {
      if (offset === 0) for (const core of machine.cores) core.irq = core.fiq = false;
      return clock.now;
    },
    write: (...access) => note("device", ...access),
  });
  memory.beforeFirstWrite = (page) => note("dirty", page);
  const stopsSometimes = (core, hit) => note("hit", hit, core.save()) && clock.now % 7 === 0;
  hooks.breakpoint = hooks.watchpoint = stopsSometimes;
  return { machine, log };
}

/** Something that a debugger might do between two runs. */
function makeInterference(random, image, data) {
  const code = CODE + 2 * random.below((image.length - CODE) / 2);
  const registers = Array.from({ length: 13 }, () => random.operand());
  const watchpoint = {
    kind: random.pick("write|read|access"),
    start: data + DATA_SIZE / 2 - 32 + random.below(300),
    length: 1 + random.below(8),
  };
  return random.pick([
    ({ breakpoints }) => breakpoints.add(code),
    ({ breakpoints }) => breakpoints.clear(),
    ({ memory }) => memory.addWatchpoint(watchpoint),
    ({ memory }) => [...memory.watchpoints].forEach((each) => memory.removeWatchpoint(each)),
    ({ memory }) => memory.takeDirtyPages(),
    ({ memory }) => memory.write(code, Uint8Array.of(registers[0])),
    ({ memory }) => memory.restorePage(0, Buffer.concat([image], 4096)),
    ...Array(5).fill((machine) => {
      machine.reset({ entry: 0 });
      for (const core of machine.cores) core.r.set(registers);
    }),
  ]);
}

function runRound({ machine, log }, interfere, budget, data) {
  interfere(machine);
  const { core, ...stop } = machine.run(budget);
  const memory = Buffer.concat([0, data].map((start) => readBytes(machine, start, DATA_SIZE)));
  return { stop, core: core?.index, state: machine.save(), log: log.splice(0), memory };
}

/** Returns the share of the instructions that ran as translated code. */
function compare(seed, setup) {
  const random = new Random(seed);
  const image = assemble(wildProgram(random, setup.data + DATA_SIZE / 2, setup.cpu), setup.cpu);
  const tuning = { hotAfter: 1 + random.below(3), ...setup.tuning };
  const pair = [false, tuning].map((translate) => observedMachine(image, setup, translate));
  const contents = Array.from({ length: DATA_SIZE / 4 }, () => random.operand());
  for (const { machine } of pair) writeWords(machine, setup.data, contents);

  for (let round = 0; round < ROUNDS; round++) {
    const interfere = makeInterference(random, image, setup.data);
    const budget = 1 + random.below(random.pick([50, 1000, 3000]));
    const [expected, actual] = pair.map((one) => runRound(one, interfere, budget, setup.data));
    assert.deepEqual(actual, expected, `seed ${seed}, round ${round}`);
  }
  const { translator, clock } = pair[1].machine;
  assert.ok(translator.cacheSize <= (tuning.cacheSize ?? Infinity));
  return translator.executed / clock.now;
}

describe("the translator against the interpreter", () => {
  Object.entries(SETUPS).forEach(([name, setup], index) => {
    it(`runs random programs alike on both CPUs with ${name}`, () => {
      let share = 0;
      for (let seed = 0; seed < SEEDS; seed++) {
        share +=
          compare(seed * 10 + index, { ...setup, cpu: seed % 2 ? ARM926 : ARM7TDMI }) / SEEDS;
      }
      assert.ok(share > 0.3, `only ${share} of the instructions were translated`);
    });
  });

  it("keeps code that is overwritten with itself, and drops it at the first change", () => {
    const image = assemble(`.org ${CODE}
      1: add r0, r0, #1; ldr r1, 1b; eor r1, r1, r2; str r1, 1b; b 1b`);
    const machine = machineWith(image, { translate: { hotAfter: 1 } });
    const [core] = machine.cores;
    core.address = CODE;
    machine.run(5000);
    assert.deepEqual([core.r[0], machine.translator.executed > 1000], [1000, true]);
    core.r[2] = 2;
    machine.run(5000);
    assert.equal(core.r[0], 1000 + 500 * (1 + 3));
  });

  const EDGES = {
    "a region whose size is a power of two": [ram(0, 0x4000)],
    "a region of odd size": [ram(0, 0x3ff4)],
    "the last of several regions": [ram(0x3000, 0x1000), ram(0, 0x3000), ram(0x10000, 0x1000)],
  };
  const WALKS = [
    "ldr r1, [r0], #4",
    "strb r0, [r0], #1",
    "ldrh r1, [r0], #2",
    "ldm r0!, {r1-r5}",
    "stm r0!, {r0-r2}",
  ];
  for (const [name, regions] of Object.entries(EDGES)) {
    it(`faults at the same access on a walk off ${name}`, () => {
      for (const walk of WALKS) {
        const image = assemble(
          `.org ${CODE}\n mov r0, #0x2000\n 1: ${walk}\n add r6, r6, r5\n b 1b`,
        );
        const [expected, actual] = [false, { hotAfter: 1 }].map((translate) => {
          const machine = machineWith(image, { regions, translate });
          writeWords(
            machine,
            0x2000,
            Array.from({ length: 0x800 }, (_, i) => i),
          );
          machine.cores[0].address = CODE;
          const { fault } = machine.run(1e5);
          return [fault, machine.save(), readBytes(machine, 0, 0x4000)];
        });
        assert.match(expected[0].cause, /^data abort/);
        assert.deepEqual(actual, expected, walk);
      }
    });
  }
});

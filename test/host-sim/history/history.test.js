import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fc from "fast-check";
import { Computer } from "../../../host-sim/platforms/computer.ts";
import { ReverseSearch } from "../../../host-sim/history/reverse-search.ts";
import { CapturingTerminal } from "../../../host-sim/host/capturing-terminal.ts";
import { loadProgram } from "../../../tools/formats/program.ts";
import { readBytes } from "../../support/cpu/assemble.js";
import { compile } from "../../support/compile.js";

const RAM_SIZE = 0x24000;
const BODY_LENGTH = 64;
const SCRATCH = 0x2000;

const register = fc.nat(7);
const word = (parts, encode) => fc.tuple(...parts).map((values) => encode(...values));
const operation = fc.oneof(
  // Data processing, with a shifted register and then with an immediate.
  word([fc.nat(15), register, register, fc.nat(127), register], (op, n, d, shift, m) => {
    return (op << 21) | (1 << 20) | (n << 16) | (d << 12) | (shift << 5) | m;
  }),
  word([fc.nat(15), register, register, fc.nat(0xfff)], (op, n, d, value) => {
    return 0x02100000 | (op << 21) | (n << 16) | (d << 12) | value;
  }),
  // Loads and stores of words and bytes, of several registers, and swaps, all through r10.
  word([fc.nat(1), fc.nat(1), register, fc.nat(0xfff)], (byte, load, d, offset) => {
    return 0x058a0000 | (byte << 22) | (load << 20) | (d << 12) | offset;
  }),
  word([fc.nat(1), fc.integer({ min: 1, max: 0xff })], (load, list) => {
    return 0x088a0000 | (load << 20) | list;
  }),
  word([register, register], (d, m) => 0x010a0090 | (d << 12) | m),
  // Now and then: skip an instruction, read the timer, or use the UART.
  word([fc.constantFrom(0x0a000000, 0x05990004, 0x05980000, 0x05880000), register], (code, d) => {
    return code === 0x0a000000 ? code : code | (d << 12);
  }),
);
const instruction = word([fc.oneof(fc.constant(14), fc.nat(14)), operation], (when, code) => {
  return ((when << 28) | code) >>> 0;
});
const body = fc.array(instruction, { minLength: BODY_LENGTH - 1, maxLength: BODY_LENGTH - 1 });

/** What happens from outside, and then how long the machine runs. */
const episode = fc.record({
  input: fc.option(fc.uint8Array({ maxLength: 5 })),
  poke: fc.option(fc.tuple(fc.nat(0x1000), fc.uint8Array({ maxLength: 8 }))),
  setRegister: fc.option(fc.tuple(register, fc.nat())),
  held: fc.nat(7),
  length: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 30_000 })),
});

function finish(job) {
  for (let step; ;) if ((step = job.next()).done) return step.value;
}

class Rig {
  terminal = new CapturingTerminal();

  constructor(program, code, { cores = 1, budget } = {}) {
    const memory = [{ kind: "ram", start: 0, size: RAM_SIZE }];
    this.computer = new Computer({
      program,
      memory,
      cores,
      history: budget,
      terminal: this.terminal,
    });
    this.machine = this.computer.machine;
    this.history = this.computer.history;
    this.search = new ReverseSearch(this.history, () => true);
    this.bodyAddress = program.symbols.find("body").address;
    this.history.write(this.bodyAddress, new Uint8Array(Uint32Array.from(code).buffer));
  }

  run(length, held = 0) {
    const actions = this.machine.cores.map(({ index }) => ((held >> index) & 1 ? "hold" : "run"));
    if (!actions.includes("run")) actions[0] = "run";
    for (const end = this.history.now + length; this.history.now < end;) {
      assert.equal(this.history.run(actions, end - this.history.now).reason, "budget");
    }
  }

  play({ input, poke, setRegister, held, length }) {
    if (input) this.computer.console.stdin.feed(input);
    if (poke) this.history.write(SCRATCH + poke[0], poke[1]);
    if (setRegister) this.history.writeRegisters(0, { [`r${setRegister[0]}`]: setRegister[1] });
    this.run(length, held);
  }

  seek(time) {
    finish(this.search.seek(time));
  }

  /** Every register of every bank, every device and every byte. */
  get state() {
    const ram = Buffer.alloc(RAM_SIZE);
    this.machine.memory.read(0, ram);
    return { ...this.computer.save(), ram: createHash("sha1").update(ram).digest("hex") };
  }
}

describe("history", () => {
  let program;
  const someCode = (seed) => fc.sample(body, { seed, numRuns: 1 })[0];

  before(async () => {
    program = loadProgram(await compile("sim/chaos.S", { bare: true, flags: ["-Ttext=0"] }));
  });

  it("restores every register and byte, back and forth, for random programs with interrupts", () => {
    let interrupts = 0;
    const episodes = fc.array(episode, { minLength: 3, maxLength: 10 });
    const tour = fc.array(fc.nat(), { minLength: 8, maxLength: 8 });
    const property = fc.property(body, fc.nat(2), episodes, tour, (code, extra, episodes, tour) => {
      const rig = new Rig(program, code, { cores: 1 + extra });
      const seen = [];
      for (const each of episodes) {
        rig.play(each);
        seen.push({ time: rig.history.now, state: rig.state });
        // What comes from outside belongs to the state at its time, so keep it off this one.
        rig.run(1);
      }
      const last = { time: rig.history.now, state: rig.state };
      rig.terminal.take("uart0");
      for (const { time, state } of [...tour.map((pick) => seen[pick % seen.length]), seen[0]]) {
        rig.seek(time);
        assert.deepEqual(rig.state, state);
      }
      rig.run(last.time - rig.history.now);
      assert.deepEqual(rig.state, last.state);
      assert.equal(rig.terminal.take("uart0").length, 0, "output was repeated");
      const count = Buffer.alloc(4);
      rig.machine.memory.read(program.symbols.find("interrupts").address, count);
      interrupts += count.readUInt32LE();
    });
    fc.assert(property, { seed: 5, numRuns: 40 });
    assert.ok(interrupts > 500, `only ${interrupts} interrupts were taken`);
  });

  it("is plain data, from which another computer repeats the run with no input of its own", () => {
    const [original, copy] = [0, 1].map(() => new Rig(program, someCode(6)));

    for (const each of fc.sample(episode, { seed: 6, numRuns: 8 })) original.play(each);
    const { edits, schedule, now } = original.history;
    const logs = ({ history, computer }) => [
      history.edits,
      history.schedule.log,
      computer.journal.answers,
    ];
    assert.ok(edits.entries.length > 3 && schedule.log.entries.length > 0);
    assert.ok(original.computer.journal.answers.entries.length > 3);

    // What was changed at time 0 is part of the first checkpoint.
    const end = original.state;
    original.seek(0);
    copy.machine.memory.write(0, readBytes(original.machine, 0, RAM_SIZE));
    copy.computer.restore(JSON.parse(JSON.stringify(original.computer.save())));
    logs(original).forEach(({ entries }, index) => {
      for (const entry of structuredClone(entries)) logs(copy)[index].append(entry);
    });
    copy.computer.journal.end = now;
    copy.seek(now);
    assert.deepEqual(copy.state, end);
  });

  it("undoes single steps one by one, into and out of interrupts", () => {
    const rig = new Rig(program, someCode(1));
    rig.run(4_000_000 - 400);
    const states = Array.from({ length: 800 }, () => [rig.state, rig.run(1)][0]);
    assert.ok(states.some((state) => state.machine.cores[0].pc === 0x18));
    for (const state of states.reverse()) {
      assert.deepEqual(finish(rig.search.stepBack(0)), { reason: "step" });
      assert.deepEqual(rig.state, state);
    }
  });

  it("gives a changed past the future of a run that always had that change", () => {
    const [first, abandoned, second] = fc.sample(episode, { seed: 3, numRuns: 3 });
    const change = { ...second, input: null, setRegister: [7, 12345], length: 20_000 };
    const [straight, crooked] = [0, 1].map(() => new Rig(program, someCode(2), { cores: 2 }));
    for (const rig of [straight, crooked]) {
      rig.play(first);
      rig.computer.console.stdin.feed(Buffer.from("input that both futures read"));
    }
    const fork = crooked.history.now;
    crooked.run(1);
    crooked.play({ ...abandoned, input: null, held: 0, length: 50_000 });
    assert.equal(crooked.computer.console.stdin.length, 0);
    crooked.seek(fork);
    for (const rig of [straight, crooked]) rig.play({ ...change, held: 0 });
    assert.deepEqual(crooked.state, straight.state);
    assert.equal(crooked.history.end, fork + 20_000);
  });

  it("finds, backwards, the same breakpoint hits as forwards, on two cores", () => {
    const rig = new Rig(program, someCode(3), { cores: 2 });
    const hits = [];
    rig.machine.breakpoints.add(rig.bodyAddress);
    rig.machine.hooks.breakpoint = (core) => !hits.push([rig.history.now, core.index]);
    [0, 1, 2, 0].forEach((held) => rig.run(2500, held));
    assert.ok(hits.length > 100);
    for (const hit of hits.reverse()) {
      const { core } = finish(rig.search.runBack());
      assert.deepEqual([rig.history.now, core.index], hit);
    }
    assert.deepEqual([finish(rig.search.runBack()).reason, rig.history.now], ["start", 0]);
  });

  for (const [budget, reachesStart] of [
    [1 << 20, true],
    [64 << 10, false],
  ]) {
    it(`keeps within ${budget >> 10} KiB, and is exact as far back as that reaches`, () => {
      const stores = someCode(4).filter((code) => ((code >> 16) & 0xfff) !== 0x588);
      const rig = new Rig(program, stores, { budget });
      // Pages of zeros would cost nothing.
      rig.history.write(SCRATCH, Buffer.alloc(RAM_SIZE - SCRATCH, 0x5a));
      const seen = new Map([[0, rig.state]]);
      for (let turn = 0; turn < 24; turn++) {
        rig.run(1_000_003);
        seen.set(rig.history.now, rig.state);
        assert.ok(rig.history.bytes <= budget, `${rig.history.bytes} bytes`);
      }
      assert.equal(rig.history.start === 0, reachesStart);
      const kept = [...seen].filter(([time]) => time >= rig.history.start);
      for (const [time, state] of [kept.at(-2) ?? kept[0], kept[0]]) {
        rig.seek(time);
        assert.deepEqual(rig.state, state);
        assert.ok(rig.history.bytes <= budget);
      }
    });
  }
});

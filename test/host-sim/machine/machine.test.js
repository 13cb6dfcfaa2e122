import assert from "node:assert/strict";
import { IRQ_LINE } from "../../../host-sim/cpu/classic/core.ts";
import { assemble, machineWith, RAM_SIZE, readWords } from "../../support/cpu/assemble.js";
import { Random } from "../../support/cpu/random.js";

const START = 0x100;
const DATA = 0x2000;
const SPIN = "1: add r0, r0, #1\n b 1b";
const COUNT_IN_MEMORY = `mov r1, #${DATA}\n 1: ldr r0, [r1]\n add r0, r0, #1\n str r0, [r1]\n b 1b`;
const STORE = START + 12;

for (const [engine, translate] of Object.entries({
  interpreted: false,
  translated: { hotAfter: 2 },
})) {
  const boot = (source, { vectors = "", ...options } = {}) => {
    const machine = machineWith(assemble(`${vectors}\n .org ${START}\n ${source}`), {
      translate,
      ...options,
    });
    for (const core of machine.cores) core.address = START;
    return { machine, core: machine.cores[0], clock: machine.clock };
  };

  describe(`the machine, ${engine}`, () => {
    it("runs exactly its budget", () => {
      const { machine, core, clock } = boot(SPIN);
      assert.deepEqual(machine.run(100_001), { reason: "budget" });
      assert.deepEqual([clock.now, core.r[0], core.pc], [100_001, 50_001, START + 4]);
    });

    it("stops at a breakpoint in hot code when the hook says so, asking once for each hit", () => {
      const { machine, core } = boot(SPIN);
      machine.run(1000);
      let hits = 0;
      machine.hooks.breakpoint = () => ++hits === 20_000;
      machine.breakpoints.add(START + 4);
      while (machine.run(777).reason === "budget");
      assert.deepEqual([core.r[0], core.pc], [20_500, START + 4]);
      machine.breakpoints.delete(START + 4);
      machine.run(1000);
      assert.equal(hits, 20_000);
    });

    it("does not ask about a breakpoint again when a blocked call is retried", () => {
      const { machine, core, clock } = boot("svc 0x123456\n svc 0x123456");
      const answers = ["blocked", 0, "exit"];
      let hits = 0;
      machine.hooks.semihost = () => answers.shift();
      machine.hooks.breakpoint = () => ++hits < 0;
      machine.breakpoints.add(START);
      assert.deepEqual([machine.run(9).reason, core.pc, clock.now], ["blocked", START, 0]);
      assert.deepEqual([machine.run(9).reason, core.pc, clock.now], ["exit", START + 4, 1]);
      assert.equal(hits, 1);
    });

    for (const [kind, pc, write] of [
      ["write", STORE, true],
      ["read", START + 4, false],
      ["access", START + 4, false],
    ]) {
      it(`stops before the access at a ${kind} watchpoint`, () => {
        const { machine, core } = boot(COUNT_IN_MEMORY);
        machine.run(4001);
        const watchpoint = { kind, start: DATA + 2, length: 1 };
        machine.memory.addWatchpoint(watchpoint);
        const { hit } = machine.run(1000);
        assert.deepEqual(hit, { watchpoint, address: DATA + 2, write });
        assert.deepEqual([core.pc, ...readWords(machine, DATA, 1)], [pc, 1000]);
        assert.ok(machine.memory.removeWatchpoint({ ...watchpoint }));
        assert.equal(machine.run(1000).reason, "budget");
      });
    }

    it("leaves a block transfer untouched when its last word is watched", () => {
      const { machine, core } = boot(`mov r0, #${DATA}\n mvn r1, #0\n stmia r0!, {r1-r4}`);
      machine.memory.addWatchpoint({ kind: "write", start: DATA + 12, length: 4 });
      assert.equal(machine.run(9).reason, "watchpoint");
      assert.deepEqual([core.r[0], ...readWords(machine, DATA, 1)], [DATA, 0]);
    });

    it("stops on a faulting instruction that has no handler, with nothing changed", () => {
      const { machine, core } = boot("1: ldr r1, [r0], #4\n b 1b");
      const cause = "data abort: nothing is mapped at 0x00040000";
      const fault = { signal: "SIGSEGV", cause, pc: START, address: RAM_SIZE };
      const stop = { reason: "fault", core, fault };
      assert.deepEqual(machine.run(1e6), stop);
      assert.deepEqual([core.pc, core.r[0], core.cpsr], [START, RAM_SIZE, 0xd3]);
    });

    it("stops at a call through a null pointer, with the caller in lr", () => {
      const { machine, core } = boot("mov lr, pc\n bx r0");
      assert.match(machine.run(9).fault.cause, /^prefetch abort/);
      assert.deepEqual([core.pc, core.r[14]], [0, START + 8]);
    });

    it("takes an interrupt at the instruction at which its alarm is due, and a FIQ first", () => {
      const { machine, core, clock } = boot(`msr cpsr_c, #0x1f\n ${SPIN}`, {
        vectors: ".rept 8\n b .\n .endr",
      });
      clock.createAlarm("test", () => (core.irq = core.fiq = true)).set(2002);
      machine.run(5000);
      const state = [core.r[0], core.pc, core.cpsr, core.spsr, core.r[14]];
      assert.deepEqual(state, [1001, 0x1c, 0xd1, 0x1f, START + 12]);
    });

    it("takes an interrupt right after the access with which a device raises it", () => {
      const { machine, core, clock } = boot(
        "msr cpsr_c, #0x1f\n mov r1, #0xf0000000\n 1: str r0, [r1]\n nop\n b 1b",
      );
      machine.memory.addDevice(0xf0000000, 4, {
        write: () => core.setInterruptLine(IRQ_LINE, clock.now === 3002),
      });
      assert.deepEqual(
        [machine.run(1e4).fault.cause, core.pc, clock.now],
        ["IRQ with no handler", START + 12, 3003],
      );
    });

    it("holds an interrupt until the instruction that unmasks it", () => {
      const { machine, core } = boot(`nop\n msr cpsr_c, #0x1f\n ${SPIN}`);
      core.irq = true;
      assert.deepEqual([machine.run(9).fault.cause, core.pc], ["IRQ with no handler", START + 8]);
    });

    it("steps, and steps through a range until the pc leaves it", () => {
      const { machine, core, clock } = boot("mov r0, #0x10000\n 1: subs r0, r0, #1\n bne 1b\n nop");
      machine.setAction(0, "step");
      assert.deepEqual([machine.run(9).reason, clock.now], ["step", 1]);
      machine.setAction(0, { start: START + 4, end: START + 12 });
      assert.equal(machine.run(1000).reason, "budget");
      assert.deepEqual(
        [machine.run(1e6).reason, core.pc, clock.now],
        ["step", START + 12, 0x20001],
      );
    });

    it("runs code as it is after the program or the debugger has changed it", () => {
      const { machine, core } = boot(`
        1: add r0, r0, #1
        add r1, r1, #1
        cmp r1, #1024
        ldreq r2, 2f
        streq r2, 1b
        b 1b
        2: add r0, r0, #0`);
      machine.run(60_000);
      assert.equal(core.r[0], 1024);
      machine.memory.write(START, Uint8Array.of(2));
      machine.run(600);
      assert.equal(core.r[0], 1224);
    });

    it("returns early when slow work has used up its limit", () => {
      const { machine, core, clock } = boot("1: mrc p15, 0, r1, c0, c0, 5\n add r0, r0, #1\n b 1b");
      assert.deepEqual(machine.run(1e6, 3000), { reason: "budget" });
      assert.ok(clock.now > 0 && clock.now <= 3000);
      machine.run(30_000 - clock.now);
      assert.equal(core.r[0], 10_000);
    });

    it("survives calls that never return", () => {
      const { machine, core } = boot("1: add r0, r0, #1\n bl 1b");
      machine.run(1e6);
      assert.equal(core.r[0], 5e5);
    });

    describe("with several cores", () => {
      const bootThree = () =>
        boot(`mrc p15, 0, r5, c0, c0, 5\n ${COUNT_IN_MEMORY}`, { cores: 3, quantum: 101 }).machine;
      const outcome = (machine) => [machine.save(), readWords(machine, DATA, 1)];

      it("lets each read its own number", () => {
        const machine = bootThree();
        machine.run(303);
        assert.deepEqual(
          machine.cores.map((core) => core.r[5]),
          [0, 1, 2],
        );
      });

      it("loses the same updates in a race however the run is sliced or stepped", () => {
        const [whole, sliced] = [bootThree(), bootThree()];
        const random = new Random(1);
        whole.run(40_000);
        while (sliced.clock.now < 40_000) {
          sliced.setAction(random.below(3), random.pick("run|run|step"));
          sliced.run(Math.min(random.below(400), 40_000 - sliced.clock.now));
        }
        assert.deepEqual(outcome(sliced), outcome(whole));
        assert.ok(readWords(whole, DATA, 1)[0] < 9000);
      });

      it("gives a held core's turns away, and is idle when all are held", () => {
        const machine = bootThree();
        machine.setAction(0, "hold");
        machine.run(1000);
        assert.deepEqual(
          machine.cores.map((core) => core.pc > START),
          [false, true, true],
        );
        for (const core of [1, 2]) machine.setAction(core, "hold");
        assert.deepEqual(machine.run(1), { reason: "idle" });
      });

      it("replays from a saved state and the pages' old contents", () => {
        const machine = bootThree();
        const { memory } = machine;
        machine.run(5000);
        const saved = machine.save();
        const oldPages = new Map();
        memory.takeDirtyPages();
        memory.beforeFirstWrite = (page) => oldPages.set(page, memory.page(page).slice());
        machine.run(5000);
        const expected = outcome(machine);
        assert.deepEqual(memory.takeDirtyPages(), [DATA / 4096]);

        oldPages.forEach((contents, page) => memory.restorePage(page, contents));
        machine.restore(saved);
        machine.run(5000);
        assert.deepEqual(outcome(machine), expected);
      });
    });
  });
}

import assert from "node:assert/strict";
import { Simulator } from "xs-gdbstub/sim";
import { backtracesIn, buildSubject, failureOf, FAMILIES } from "../../support/reports.js";
import { markedLine } from "../../support/reports.js";

const at = (mark) => `stacks.c:${markedLine("stacks.c", mark)}`;
const ram = (start, size) => ({ kind: "ram", start, size });

for (const [family, options] of Object.entries(FAMILIES)) {
  describe(`a stack overflow on a ${family} core`, () => {
    let program;
    const start = (mode, more) =>
      new Simulator(program, {
        args: [mode],
        memory: [ram(0, 1 << 20)],
        maxInstructions: 3e6,
        ...more,
      });

    before(async () => {
      const flags = ["-fno-toplevel-reorder"];
      program = await buildSubject("stacks.c", { ...options, optimize: "-Og", flags });
    });

    it("is named, with its folded backtrace, and stopped before it overwrites code", () => {
      const { message } = failureOf(() => start("endless").run());
      assert.match(message, /^SIGSEGV in descend.*: stack overflow into /);
      assert.match(message, /\n {4}#\d to #2\d{3} repeat #\d\n#2\d{3} 0x\w+ in main at /);
      assert.deepEqual(backtracesIn(message).at(-1).slice(-2), [
        `descend ${at("recursion")}`,
        `main ${at("main")}`,
      ]);
    });

    it("is named when it leaves RAM", () => {
      const sim = start("endless", { memory: [ram(0, 1 << 20), ram(0x20000000, 0x8000)] });
      sim.runTo("main");
      sim.setRegister("sp", 0x20008000);
      assert.match(failureOf(() => sim.run()).message, /^SIGSEGV in descend.*stack overflow/);
    });

    it("is named when a task outgrows its array, returns, and the program fails later", () => {
      const { message } = failureOf(() => start("task").run());
      assert.match(message, /^SIGABRT .*after a stack overflow\n[^]*overflowed into task_stack at/);
      assert.match(
        message,
        /the tasks have run\n {2}assertion ".*" failed: file .*function: main$/,
      );
    });

    describe("when strict", () => {
      it("stops before the heap is touched, though the code is translated by then", () => {
        const sim = start("heap", { strict: true });
        sim.runTo("descend");
        const heapEnd = sim.readInteger("heap_end.0");
        const before = sim.read(0x1000, heapEnd - 0x1000);
        const { message } = failureOf(() => sim.run());
        assert.match(message, /^SIGSEGV in descend.*: stack overflow into the heap: a write at /);
        assert.ok(sim.read(0x1000, heapEnd - 0x1000).equals(before));
        assert.ok(Math.abs(sim.register("sp") - heapEnd) < 420);
      });

      it("stops at the write of a frame that leaps over the stack's end", () => {
        const sim = start("leap", { strict: true });
        const { message } = failureOf(() => sim.run());
        assert.match(message, /: stack overflow /);
        assert.equal(backtracesIn(message)[0][0], `leap ${at("leap")}`);
      });

      it("stops a task, and lets tasks switch stacks and fill them to the last byte", () => {
        const strict = { strict: true };
        assert.match(
          failureOf(() => start("task", strict).run()).message,
          /overflow into task_stack/,
        );
        for (const mode of ["tasks", "exact"]) assert.equal(start(mode, strict).run(), 0);
      });
    });
  });

  describe(`a FreeRTOS task's stack in a heap, on a ${family} core`, () => {
    let program;
    const start = (mode, strict) => new Simulator(program, { args: [mode], strict });

    before(async () => {
      const flags = [family === "classic" ? "-gdwarf-2" : "-gdwarf-5", "-gstrict-dwarf"];
      program = await buildSubject("tasks.c", { ...options, optimize: "-Og", flags });
    });

    it("may be filled, reused by another task, and left for a coroutine's", () => {
      assert.equal(start("fits", true).run(), 0);
    });

    it("is named when calls outgrow it, and when strict leaves its neighbour whole", () => {
      const { message } = failureOf(() => start("calls").run());
      assert.match(message, /^SIGABRT .*after a stack overflow\n[^]*overflowed in task "high" at/);
      const sim = start("calls", true);
      assert.throws(() => sim.run(), /SIGSEGV in descend.*overflow in task "high": a write at/);
      assert.equal(sim.readBigInt(sim.addressOf("ucHeap") + 504), 7n);
    });

    it("is named when a context switch outgrows it", () => {
      assert.throws(() => start("switch").run(), /SIGABRT [^]*overflowed in task "low" at/);
      assert.throws(() => start("switch", true).run(), /SIGSEGV .* task "low": a context switch/);
    });
  });
}

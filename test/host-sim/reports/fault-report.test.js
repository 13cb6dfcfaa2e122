import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Simulator } from "xs-gdbstub/sim";
import { runToEnd } from "../../../host-sim/api/run-to-end.ts";
import { describePlace } from "../../../host-sim/reports/fault-report.ts";
import { tempFolder } from "../../support/cleanup.js";
import { fixture } from "../../support/compile.js";
import { computerFor, replayed } from "../../support/reports.js";
import { build } from "../../support/simulator.js";

describe("the report of a run that goes wrong", () => {
  let program;
  before(async () => (program = await build("mistakes")));

  /** The error's message, or else the exit code. */
  function outcome(line, options) {
    try {
      return new Simulator(program, {
        args: line.split(" "),
        maxInstructions: 1e5,
        ...options,
      }).run();
    } catch (error) {
      return error.message;
    }
  }

  for (const [line, pattern] of Object.entries({
    "hang poke 0x90000000":
      /at 0x00000010\.\n(#.*\n)+Still .* in poke\+0x\w+ \(0x\w+\): data abort: .* 0x90000000$/,
    "hang undefined": /\nStill .* in main\+0x.*: undefined instruction 0xe7f000f0$/,
    "hang call 0x90000000": /\nStill .*: prefetch abort: there is no code at 0x90000000$/,
  })) {
    it(`names the fault whose handler it is in, after ${line}`, () => {
      assert.match(outcome(line), pattern);
    });
  }

  it("names it when the handler crashes too", () => {
    const sim = new Simulator(program, { args: ["poke", "0x90000000"] });
    sim.writeInteger(0x10, 0xe7f000f0);
    assert.throws(() => sim.run(), /SIGILL at 0x00000010[^]*\nStill .* in poke.*0x90000000$/);
  });

  it("has a backtrace if the program exits as picolibc's abort does, or from a handler", async () => {
    async function reportAfterExit(status, args) {
      const computer = computerFor(program, { args });
      const run = (maxInstructions) =>
        runToEnd(computer, { maxInstructions }, new AbortController().signal);
      await run(1e5);
      const pc = computer.program.symbols.find("_exit").address;
      computer.history.writeRegisters(0, { r0: status, sp: 0x100000, pc });
      const ending = await run(2e5);
      assert.equal(ending.status, status);
      return ending.report;
    }
    assert.equal(await reportAfterExit(1, ["spin"]), undefined);
    assert.match(
      await reportAfterExit(134, ["spin"]),
      /^the program exited with code 134, .*\n#0 /,
    );
    assert.match(
      await reportAfterExit(1, ["hang", "poke", "0x90000000"]),
      /^the program exited with code 1, [^]*\nStill .* in poke.*0x90000000$/,
    );
  });

  it("does not take a jump through a null pointer to be in the vector table", () => {
    const computer = replayed(fixture("recordings/version-1-mps2.xsrec"));
    const places = [0, 4].map((pc) => describePlace(computer, computer.machine.cores[0], pc));
    assert.deepEqual(places, ["at 0x00000000", "in vectors+0x4 (0x00000004)"]);
  });

  it("leaves out a fault whose handler has returned", () => {
    assert.match(
      outcome("skip poke 0x90000000 undefined spin"),
      /100000 instructions, in main.*\n#0 .*$/,
    );
  });

  describe("when strict", () => {
    for (const [line, pattern] of Object.entries({
      "peek 0": /^SIGSEGV in peek.*: a read through a null pointer, at 0x00000000\n/,
      "poke 0x24": /^SIGSEGV in poke.*: a write through a null pointer, at 0x00000024\n/,
      "interrupt poke 0": /in poke.*a write through a null pointer/,
      "hang peek 0xffc": /in peek.*a read through a null pointer, at 0x00000ffc/,
      constant: /^SIGSEGV in poke.*: a write to a read-only segment, at 0x/,
    })) {
      it(`stops at once at ${line}, which otherwise runs`, () => {
        assert.match(outcome(line, { strict: true }), pattern);
        assert.equal(outcome(line), 0);
      });
    }

    it("stops at a semihosting call with a null buffer", () => {
      assert.match(
        outcome("read-null", { strict: true }),
        /in _read.*write through a null pointer/,
      );
    });

    it("lets a program install its vectors and take an interrupt", () => {
      assert.equal(outcome("hang interrupt poke 0x1000", { strict: true }), 0);
    });

    it("lets it keep a stack in the first page", () => {
      const sim = new Simulator(program, { strict: true });
      sim.setRegister("sp", 0x800);
      assert.equal(sim.call("peek", [sim.addressOf("constant")]), 1);
      assert.throws(() => sim.call("peek", [0x100]), /null pointer, at 0x00000100/);
    });

    it("lets it write to a segment that only reserves room, though that is not marked writable", () => {
      const file = readFileSync(program);
      // The first program header, which is for the unwinding tables, becomes such a segment.
      const [PT_LOAD, PF_R, heap] = [1, 4, 0x100000];
      const header = Uint32Array.of(PT_LOAD, 0, heap, heap, 0, 0x800, PF_R);
      file.set(new Uint8Array(header.buffer), file.readUInt32LE(28));
      const path = join(tempFolder(), "heap.elf");
      writeFileSync(path, file);
      assert.equal(new Simulator(path, { strict: true, args: ["poke", `${heap}`] }).run(), 0);
    });

    it("stops in translated code too", () => {
      const sim = new Simulator(program, { strict: true });
      assert.throws(
        () => sim.call("memset", [0x4000, 0, 0x8000]),
        /read-only segment, at 0x00008000/,
      );
      // A loop that loads downwards: ldr r1, [r0], #-4, and a branch back to it.
      sim.write(0x2000, new Uint8Array(Uint32Array.of(0xe4101004, 0xeafffffd).buffer));
      assert.throws(() => sim.call(0x2000, [0x80000]), /null pointer, at 0x00000ffc/);
    });
  });
});

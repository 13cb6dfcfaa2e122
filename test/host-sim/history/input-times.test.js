import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Simulator } from "xs-gdbstub/sim";
import { runToEnd } from "../../../host-sim/api/run-to-end.ts";
import { Computer } from "../../../host-sim/platforms/computer.ts";
import { Recorder } from "../../../host-sim/recording/recorder.ts";
import { Profiler } from "../../../host-sim/reports/profile.ts";
import { loadProgram } from "../../../tools/formats/program.ts";
import { tempFolder } from "../../support/cleanup.js";
import { assemble } from "../../support/cpu/assemble.js";
import { failureOf } from "../../support/reports.js";

const START = 0x1000;
/** Works, counts its polls of UART0 in r4 until it has three bytes, and crashes. */
const SOURCE = `ldr r0, =20000; work: subs r0, #1; bne work
  ldr r1, =0x101f1000; mov r5, #3
  poll: add r4, #1; ldr r0, [r1, #0x18]; tst r0, #0x10; bne poll
  ldr r0, [r1]; str r0, [r1]; subs r5, #1; bne poll
  udf #0`;

describe("a run's course", () => {
  let path;
  before(() => {
    path = join(tempFolder(), "poll.bin");
    writeFileSync(path, assemble(SOURCE));
  });

  it("is the same on input from a file when it is recorded or profiled", async () => {
    async function pollsWith(Observer) {
      const terminal = { write() {}, requestInput: (stdin) => stdin.feed(Uint8Array.of(1)) };
      const computer = new Computer({ program: loadProgram(path, START), terminal, history: 0 });
      if (Observer) new Observer(computer);
      const limits = { maxInstructions: 1e7 };
      assert.equal((await runToEnd(computer, limits, new AbortController().signal)).status, 132);
      return computer.machine.cores[0].readRegister("r4");
    }
    const plain = await pollsWith();
    assert.deepEqual([await pollsWith(Recorder), await pollsWith(Profiler)], [plain, plain]);
  });

  it("is the same in a test with a profile, which sends from a condition and from a device", () => {
    function timesWith(options) {
      const sim = new Simulator(path, { loadAddress: START, ...options });
      sim.runUntil(() => sim.register("r4") > 10);
      const arrival = sim.instructions;
      sim.addDevice(0x40000000, 4, { write: () => sim.send("abc") });
      sim.writeInteger(0x2000, 0xe5800000); // str r0, [r0]
      sim.writeInteger(0x2004, 0xe3a0fa01); // mov pc, #START
      assert.equal(failureOf(() => sim.call(0x2000, [0x40000000])).reason, "crash");
      return [arrival, sim.instructions];
    }
    assert.deepEqual(timesWith({ profile: true }), timesWith({}));
  });
});

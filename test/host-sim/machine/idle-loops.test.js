import assert from "node:assert/strict";
import { CapturingTerminal } from "../../../host-sim/host/capturing-terminal.ts";
import { Computer } from "../../../host-sim/platforms/computer.ts";
import { loadProgram } from "../../../tools/formats/program.ts";
import { buildFirmware } from "../../support/cortex-m.js";
import { assemble, machineWith, readBytes } from "../../support/cpu/assemble.js";
import { Random } from "../../support/cpu/random.js";
import { build } from "../../support/simulator.js";

/** Runs a program with skipping and without, in the same random slices. Gives the idle share. */
function compare(elf, stackTop, total, entry) {
  const program = loadProgram(elf);
  const pair = [true, false].map((skips) => {
    const computer = new Computer({ program, history: 0, terminal: new CapturingTerminal() });
    const { machine } = computer;
    machine.skipsIdleLoops = skips;
    if (entry) {
      machine.breakpoints.add(program.symbols.find("main").address);
      machine.run(1e6);
      machine.breakpoints.clear();
      machine.cores[0].writeRegister("pc", program.symbols.find(entry).address);
      machine.cores[0].writeRegister("lr", program.symbols.find("exit").address | 1);
    }
    return computer;
  });
  const random = new Random(1);
  const [{ machine }] = pair;
  for (let reason = "budget"; reason !== "exit";) {
    const budget = 1 + random.below(400_000);
    const [skipped, plain] = pair.map((computer) => {
      ({ reason } = computer.machine.run(budget));
      return [reason, computer.save(), readBytes(computer.machine, stackTop - 0x400, 0x400)];
    });
    assert.deepEqual(skipped, plain);
    assert.ok(machine.clock.now < total, `still running after ${reason}`);
  }
  return machine.idleTime / machine.clock.now;
}

describe("a loop that only waits", () => {
  it("is passed over in newlib's sleep, and an ARM7TDMI cannot tell", async () => {
    assert.ok(compare(await build("sleeper"), 128 << 20, 1e7) > 0.4);
  });

  it("is passed over on a variable, a flag and two clocks, and a Cortex-M cannot tell", async () => {
    assert.ok(
      compare(await buildFirmware("devices", "cortex-m3"), 0x20010000, 1e7, "wait_about") > 0.5,
    );
  });

  it("is passed over between the bytes that a slow device takes", () => {
    const source = ".org 0x100\n mov r1, #0x40000000\n 1: ldr r0, [r1]\n b 1b";
    const machine = machineWith(assemble(source), { translate: true });
    machine.cores[0].address = 0x100;
    const steadyUntil = () => (Math.floor(machine.clock.now / 5000) + 1) * 5000;
    machine.memory.addDevice(0x40000000, 4, { read: () => 0, steadyUntil });
    machine.run(1e6);
    assert.ok(machine.idleTime > 7e5);
  });

  it("is run turn by turn if it counts in memory, writes to a device or has a breakpoint", () => {
    const counting =
      "mov r1, #0x1000\n 1: ldr r0, [r1]\n add r0, #1\n str r0, [r1]\n mov r0, #0\n b 1b";
    const writing = "mov r1, #0x40000000\n 1: str r0, [r1]\n b 1b";
    const [counter, writer, spinner] = [counting, writing, "nop\n 1: nop\n b 1b"].map((source) => {
      const machine = machineWith(assemble(`.org 0x100\n ${source}`), { translate: true });
      machine.cores[0].address = 0x100;
      return machine;
    });
    let events = 0;
    writer.memory.addDevice(0x40000000, 4, { write: () => events++, steadyUntil: () => Infinity });
    spinner.breakpoints.add(0x104);
    spinner.hooks.breakpoint = () => events++ < 0;
    for (const machine of [counter, writer, spinner]) machine.run(200_001);
    assert.equal(readBytes(counter, 0x1000, 4).readUInt32LE(), 40_000);
    assert.equal(events, 200_000);
  });
});

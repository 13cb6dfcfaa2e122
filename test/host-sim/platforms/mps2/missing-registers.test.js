import assert from "node:assert/strict";
import { Simulator } from "xs-gdbstub/sim";
import { runToEnd } from "../../../../host-sim/api/run-to-end.ts";
import { buildFirmware } from "../../../support/cortex-m.js";
import { computerFor } from "../../../support/reports.js";

const [RCC_CR, USART2_SR, UART0_STATE] = [0x40023800, 0x40004400, 0x40004004];
const Wait = { FOR_EVER: 0, WITH_TIMEOUT: 1, FOR_INTERRUPT: 2 };

describe("a wait on a register that mps2 lacks", () => {
  let elf;
  before(async () => (elf = await buildFirmware("waits", "cortex-m3")));

  async function run(wait, first, second = first) {
    const computer = computerFor(elf, { history: 0 });
    const { address } = computer.program.symbols.find("plan");
    computer.history.write(address, new Uint8Array(Uint32Array.of(wait, first, second).buffer));
    const ending = await runToEnd(computer, { maxInstructions: 4e9 }, new AbortController().signal);
    return { ...ending, stderr: computer.console.terminal.text("stderr") };
  }

  it("ends the run, with the address and a backtrace", async () => {
    const { status, report, stderr } = await run(Wait.FOR_EVER, USART2_SR, RCC_CR);
    assert.match(stderr, /^xs-gdbstub: warning: the program waits on 0x400.*addDevice\.\n$/);
    assert.match(report, /^SIGILL in main.*, where mps2 has no register, and nothing .*\n#0 /);
    assert.equal(status, 132);
  });

  it("is blamed for the spin that follows its timeout", async () => {
    const { report } = await run(Wait.WITH_TIMEOUT, RCC_CR);
    assert.match(report, /^SIGILL .* spins for ever, after it waited on 0x40023800/);
  });

  it("goes on if input could end it", async () => {
    const alsoUart = await run(Wait.FOR_EVER, RCC_CR, UART0_STATE);
    assert.deepEqual([alsoUart.status, alsoUart.stderr], [124, ""]);
    assert.equal((await run(Wait.FOR_INTERRUPT, RCC_CR)).status, 124);
  });

  it("is named by a Simulator, whose device can then end it", () => {
    const sim = new Simulator(elf, { maxInstructions: 1e6 });
    sim.write("plan", new Uint8Array(Uint32Array.of(Wait.FOR_EVER, RCC_CR, RCC_CR).buffer));
    assert.throws(() => sim.run(), /\nIt waits on 0x40023800, where mps2 has no register\./);
    sim.addDevice(RCC_CR, 4, { read: () => 2 });
    assert.equal(sim.run(), 0);
  });
});

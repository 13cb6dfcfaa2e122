import assert from "node:assert/strict";
import { Simulator } from "../../../../host-sim/index.ts";
import { buildFirmware, runOnQemu } from "../../../support/cortex-m.js";

async function compare(elf, cpu, qemuCpu, lastScenario) {
  const { code, stdout, output } = await runOnQemu(elf, qemuCpu, { timeout: 30_000 });
  assert.equal(code, 0, output.slice(-2000));
  assert.match(stdout, lastScenario);
  const sim = new Simulator(elf, { cpu });
  try {
    assert.equal(sim.run(), 0);
  } finally {
    const [ours, theirs] = [sim.stdout, stdout].map((text) => text.split("\n"));
    ours.slice(0, -1).forEach((line, index) => assert.equal(line, theirs[index], `line ${index}`));
  }
  assert.equal(sim.stdout, stdout);
}

describe("Cortex-M exceptions against QEMU", () => {
  for (const [cpu, lastScenario] of [
    ["cortex-m0", /^SysTick:/m],
    ["cortex-m0plus", /^SysTick:/m],
    ["cortex-m3", /^MPU:/m],
    ["cortex-m4", /^FPU off:/m],
  ]) {
    it(`looks the same to a program on a ${cpu}`, async () => {
      const elf = await buildFirmware("exceptions", cpu.replace("plus", ""));
      await compare(elf, cpu, cpu, lastScenario);
    });
  }

  it("gives a cortex-m0plus the privilege, MPU and VTOR of QEMU's cortex-m3", async () => {
    const elf = await buildFirmware("exceptions", "cortex-m0plus", { flags: ["-DMPU_ONLY"] });
    await compare(elf, "cortex-m0plus", "cortex-m3", /^MPU:/m);
  });
});

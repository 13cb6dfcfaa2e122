import assert from "node:assert/strict";
import { join } from "node:path";
import { VirtualPico } from "../../../../host-sim/platforms/pico/virtual-pico.ts";
import { linkForPico, MILLISECOND } from "../../../support/pico.js";
import { projectRoot } from "../../../support/process.js";

describe("the SDK's interrupts, while a program is stopped in a handler", () => {
  it("are served by polling, or by preemption once they have the highest priority", async () => {
    const flash = await linkForPico(
      ["moddable/blocked-interrupts.c", join(projectRoot, "hal/moddable/pico/pico-interrupts.c")],
      ["hal/cortex-m", "hal/moddable/pico"].map((folder) => `-I${join(projectRoot, folder)}`),
    );
    const pico = new VirtualPico(flash, "uart");
    pico.run(MILLISECOND);
    const log = Buffer.from(pico.chip.rp2040.sram.subarray(0, 64)).toString().split("\0")[0];
    // At 0x80 and then at 0: what ran by itself, `|`, what polling ran, `|`, what had to wait.
    assert.equal(log, "[T|UW|A][|UW|TA]");
  });
});

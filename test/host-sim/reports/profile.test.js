import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Simulator } from "xs-gdbstub/sim";
import { tempFolder } from "../../support/cleanup.js";
import { fixture } from "../../support/compile.js";
import { buildSubject, failureOf, FAMILIES, markedLine } from "../../support/reports.js";

function profileOf(sim) {
  const path = join(tempFolder(), "run.cpuprofile");
  sim.saveProfile(path);
  return readFileSync(path, "utf8");
}

/** Each stack's share of the time. It checks what a viewer relies on. */
function sharesIn({ nodes, samples, timeDeltas, endTime }) {
  const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
  const durations = [...timeDeltas.slice(1), endTime - sum(timeDeltas)];
  assert.ok(durations.every((each) => each > 0));
  const stacks = new Map([[nodes[0].id, ""]]);
  for (const { id, children, hitCount } of nodes) {
    assert.equal(hitCount, sum(durations.filter((_, at) => samples[at] === id)));
    for (const child of children) {
      assert.ok(!stacks.has(child));
      stacks.set(child, `${stacks.get(id)} ${nodes[child - 1].callFrame.functionName}`.trim());
    }
  }
  assert.deepEqual([stacks.size, timeDeltas.length], [nodes.length, samples.length]);
  return Object.fromEntries(nodes.map(({ id, hitCount }) => [stacks.get(id), hitCount / endTime]));
}

for (const [family, options] of Object.entries(FAMILIES)) {
  describe(`a profile of a ${family} core`, () => {
    it("shares simulated time among call stacks, alike however the run is divided", async () => {
      const program = await buildSubject("busy.c", { ...options, optimize: "-Og" });
      const [whole, divided] = [0, 1].map(
        () => new Simulator(program, { profile: true, args: ["3000"] }),
      );
      divided.runTo("heavy");
      divided.runFor(123_457);
      for (const sim of [whole, divided]) sim.run();
      assert.equal(profileOf(divided), profileOf(whole));

      const profile = JSON.parse(profileOf(whole));
      const shares = sharesIn(profile);
      assert.ok(Math.abs(shares["main light spin"] - 0.25) < 0.05);
      assert.ok(Math.abs(shares["main heavy inlined spin"] - 0.75) < 0.05);
      const microseconds = profile.endTime - profile.startTime;
      assert.ok(Math.abs((microseconds * 100) / whole.instructions - 1) < 0.003);
      const { callFrame } = profile.nodes.find((node) => node.callFrame.functionName === "spin");
      assert.equal(callFrame.url, pathToFileURL(fixture("reports/busy.c")).href);
      assert.equal(callFrame.lineNumber, markedLine("busy.c", "spin") - 1);
    });

    it("puts a handler on top of what it interrupted", async () => {
      const sim = new Simulator(await buildSubject("interrupted.c", options), { profile: true });
      if (family === "classic") sim.setRegister("sp_irq", 0x4000);
      // Start-up clears it.
      sim.runTo("main");
      sim.writeInteger("ticks", 21);
      failureOf(() => sim.run({ maxInstructions: 1e5 }));
      const stacks = Object.keys(sharesIn(JSON.parse(profileOf(sim))));
      assert.ok(stacks.some((stack) => /^main run work <\w+> .*on_irq count_tick$/.test(stack)));
    });
  });
}

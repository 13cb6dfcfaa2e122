import assert from "node:assert/strict";
import { at, build, debug, placeOf, logged, resumesIn } from "../../support/simulator.js";

describe("work that the simulator does for gdb", () => {
  let program;
  before(async () => (program = await build("debuggee")));

  it("steps over a one-line loop with a few requests", async () => {
    const { outputs } = await debug(program, [
      `tbreak ${placeOf("one-line-loop")}`,
      "continue",
      ...logged("next", /vCont;r/),
      ["frame", at("after-loop")],
    ]);
    assert.ok(resumesIn(outputs) <= 4);
  });

  it("runs through interrupts in a `next`, unless a breakpoint is in the handler", async () => {
    await debug(await build("ticking"), [
      `break ${placeOf("loop", "ticking")}`,
      "continue",
      ["next", at("after-loop", "ticking")],
      ["print ticks > 50", /= 1\n/],
      "reverse-continue",
      "break on_irq if ticks == 20",
      ["next", /Breakpoint 2, on_irq/],
    ]);
  });

  it("evaluates conditions", async () => {
    const { outputs } = await debug(program, [
      "break tick if i > 2 && turns / 7 == 175 && read_only < written",
      ...logged("continue", /Breakpoint 1, /),
      ["print i", /= 50\n/],
    ]);
    assert.equal(resumesIn(outputs), 1);
  });

  it("prints every dprintf, however fast they come", async () => {
    const { outputs } = await debug(program, [
      "set dprintf-style agent",
      'dprintf tick,"tick %d after %u, %s\\n", i, turns, &needle',
      `break ${placeOf("print")}`,
      ...logged("continue", /Breakpoint 2, /),
      "delete",
      "set var spin = 1",
      `tbreak ${placeOf("spin")}`,
      "continue",
      "stepi 8",
      'dprintf *$pc,"turn %u\\n", turns',
      "stepi",
      "break *$pc if turns == 24950",
      "continue",
    ]);
    assert.match(outputs[4], /tick 99 after 4851, a needle: \$#}\*\n/);
    assert.equal(resumesIn(outputs), 1);
    const turns = outputs
      .at(-1)
      .match(/^turn \d+$/gm)
      .map((line) => Number(line.slice(5)));
    assert.ok(turns.length > 19_990);
    assert.equal(turns.at(-1) - turns[0], turns.length - 1);
  });

  it("collects tracepoints without stopping", async () => {
    const { outputs } = await debug(program, [
      "tvariable $total = 0",
      "trace tick if i % 2 == 1",
      "passcount 10 1",
      `source ${new URL("../../fixtures/sim/collect.gdb", import.meta.url).pathname}`,
      `break ${placeOf("print")}`,
      "tstart",
      ...logged("continue", /Breakpoint 2, /),
      ["tstatus", /stopped by tracepoint 1/, /Collected 10 trace frames/],
      ["info tvariables", /\$total +0 +100\b/],
      ["tfind 3", /Found trace frame 3, tracepoint 1/],
      ["tdump", /i = 7\n/, /turns = 21\n/, /r0 +0x7 /],
      ["print exit_code", /<unavailable>/],
      "tfind none",
      ["print turns", /= 4950\n/],
    ]);
    assert.equal(resumesIn(outputs), 1);
  });

  it("checks and searches memory", async () => {
    await debug(program, [
      ...logged("compare-sections .data", /qCRC/, /matched/),
      "set var exit_code = 1",
      ["compare-sections", /\.text.*: matched/, /\.data.*MIS-MATCHED/],
      ...logged('find 0, 0x7ffffff, "le: $#}*"', /qSearch/, /<needle\+6>/, /1 pattern found/),
    ]);
  });

  it("ends a program at a fault whose signal gdb passes", async () => {
    const steps = [
      "handle SIGILL nostop noprint pass",
      ...logged("continue", /received: X04/, /terminated with signal SIGILL/),
    ];
    const { outputs } = await debug(await build("shell"), steps, { flags: ["--", "undefined"] });
    assert.equal(resumesIn(outputs), 1);
  });

  it("goes on after a fault that the user has mended, and stops at an abort", async () => {
    const steps = [
      ["continue", /Data abort: nothing is mapped at 0x90000000/, /SIGSEGV/, /poke \(address=/],
      ["x/i $pc", /str\tr2, \[r3\]/],
      "set $r3 = 0x1000",
      ["continue", /SIGABRT/],
      ["bt", /abort.*\n.* main /],
      ["x/d 0x1000", /\t1\n/],
    ];
    await debug(await build("shell"), steps, { flags: ["--", "poke", "0x90000000", "abort"] });
  });
});

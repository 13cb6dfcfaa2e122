import assert from "node:assert/strict";
import { build, debug, placeOf } from "../../support/simulator.js";
import { fixture } from "../../support/compile.js";
import { failing } from "../../support/gdb.js";

const source = (name) => `source ${fixture(`protocol/${name}.gdb`)}`;

describe("tracepoints on the simulator, in gdb", () => {
  let program;
  before(async () => (program = await build("debuggee")));

  it("are switched while the trace runs, and their frames are found in every way", async () => {
    await debug(program, [
      source("two-tracepoints"),
      "tstart",
      ...["tbreak tick if i == 3", "continue", "finish", "disable 1"],
      ...["tbreak tick if i == 97", "continue", "finish", "enable 1"],
      ...[`tbreak ${placeOf("print")}`, "continue", "tstop"],
      ["tstatus", /stopped by a tstop/, /Collected 8 trace frames/],
      ["info tracepoints", /already hit 6 times[^]*already hit 2 times/],
      ["tfind start", /frame 0, tracepoint 2/],
      ["print needle", /"a needle: \$#}\*"/],
      ["tfind pc", /frame 1, tracepoint 2/],
      ["print n", /= 4\n/],
      ["tfind tracepoint 1", /frame 2, tracepoint 1/],
      "tfind 6",
      ["print i", /= 98\n/],
      ["print $calls", /= 105\n/],
      ["print turns", /= 4753\n/],
      ["print/x $cpsr & 0x1f", /= 0x13\n/],
      ["x/i main", /push/],
      "tfind -",
      ["print i", /= 3\n/],
      "tfind start",
      ["tfind outside square, sum_of_squares", /frame 2,/],
      ["tfind range square, sum_of_squares", /No trace frame found/],
      "tfind none",
      ["print $calls", /= 106\n/],
    ]);
  });

  it("end the trace when the buffer is full, and the program goes on", async () => {
    await debug(program, [
      "trace tick",
      "set default-collect *(char (*)[60000]) 0x100000",
      "tstart",
      `break ${placeOf("print")}`,
      ["continue", /Breakpoint 2, main/],
      ["tstatus", /buffer was full/, /Collected 69 trace frames/],
    ]);
  });

  it("take notes, a buffer size and new tracepoints during a trace, with no warning", async () => {
    const { outputs } = await debug(program, [
      "trace square",
      "set default-collect turns",
      failing("set trace-buffer-size 5000000", /Target returns error code/),
      failing("tstart", /Target returns error code/),
      "set trace-buffer-size 300",
      "set trace-user me",
      "tstart costs $5; or #6",
      ...["tbreak tick if i == 3", "continue", "finish", "trace tick if i > 4"],
      ...["tbreak tick if i == 7", "continue", "finish", "tstop enough"],
      ["tstatus", /tstop command \(enough\)/, /Collected 5 trace frames/, /of 300 bytes free/],
      ["tstatus", /Trace user is me\./, /Trace notes: costs \$5; or #6\./],
      ["tfind 2", /frame 2, tracepoint 3/],
      ["print turns", /= 10\n/],
      "tfind none",
      ...["tstart", `tbreak ${placeOf("print")}`, "continue"],
      ["tstatus", /buffer was full/, /Collected 10 trace frames/],
      "set trace-buffer-size unlimited",
      ["tstatus", /of 4194304 bytes free/],
    ]);
    assert.doesNotMatch(outputs.join(""), /warning/i);
  });

  it("refuse while-stepping when the trace is started", async () => {
    await debug(program, [
      source("while-stepping"),
      failing("tstart", /Target returns error code/),
      ["tstatus", /No trace has been run/],
    ]);
  });
});

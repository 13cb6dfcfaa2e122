import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Simulator } from "xs-gdbstub/sim";
import { tempFolder } from "../../support/cleanup.js";
import { startServer } from "../../support/cli.js";
import { frame, RspClient } from "../../support/rsp-client.js";
import { at, build, buildExample, buildTwoCores, debug, placeOf } from "../../support/simulator.js";
import { failing } from "../../support/gdb.js";

const END_OF_HISTORY = /No more reverse-execution history/;

describe("reverse execution in gdb", () => {
  it("finds a memory corruption by running backwards from the crash", async () => {
    await debug(await buildExample("time-travel/crash.c"), [
      ["continue", /nothing is mapped at 0x74656c6c/, /SIGSEGV/, /\*sensor\.reading/],
      "watch -l sensor.reading",
      ["reverse-continue", /Old value = \(int \*\) 0x74656c6e/, /\*to = \*name\+\+;/],
      ["bt", /#0 .*rename_sensor.*\n#1 .* in main \(\) at .*crash\.c:26/],
      ...["reverse-continue", "reverse-continue"],
      ["reverse-continue", /New value = \(int \*\) 0x\w+ <temperature>/],
      ["reverse-continue", END_OF_HISTORY, /_start/],
      "delete",
      ["continue", /SIGSEGV/],
      ["continue", /terminated with signal SIGSEGV/],
    ]);
  });

  for (const thumb of [false, true]) {
    it(`steps, finishes and continues backwards in ${thumb ? "Thumb" : "ARM"} code`, async () => {
      await debug(await build("debuggee", { thumb }), [
        `tbreak ${placeOf("return")}`,
        "continue",
        "break tick if i % 40 == 0",
        ["reverse-continue", /tick \(i=80\)/],
        ["reverse-continue", /tick \(i=40\)/],
        ["print turns", /= 780\n/],
        ["continue", /tick \(i=80\)/],
        "delete",
        "rwatch read_only",
        ["reverse-continue", /Value = 11/, at("read")],
        "delete",
        "reverse-next",
        ["reverse-next", at("write")],
        ["print written", /= 5\n/],
        ["reverse-step", /sum_of_squares \(a=3, b=4\)/],
        "reverse-next",
        ["reverse-next", at("second-square")],
        ["print sum", /= 9\n/],
        ["reverse-finish", /main/, at("main")],
        "set $then = $pc",
        "reverse-stepi 50",
        "stepi 50",
        ["print $pc == $then", /= 1\n/],
      ]);
    });
  }

  it("replays interrupts and input, and repeats no output until the past is changed", async () => {
    const root = tempFolder();
    const show = 'printf "%u %u %s", ticks, sum, line';
    const { server, outputs } = await debug(
      await build("ticking"),
      [
        `break ${placeOf("return", "ticking")}`,
        "continue",
        [show, /^[1-9]\d+ [1-9]\d+ hello\n/],
        ["reverse-continue", END_OF_HISTORY],
        "continue",
        show,
        `tbreak ${placeOf("after-loop", "ticking")}`,
        "reverse-continue",
        "set var sum = 7",
        "continue",
        [show, /^\d+ 7 hello\n/],
        ["continue", /exited normally/],
      ],
      { flags: ["--root", root], input: "hello\n" },
    );
    assert.equal(outputs[5], outputs[2]);
    assert.equal((await server.stop()).stdout, "say: heard hello\n".repeat(2));
    assert.equal(readFileSync(join(root, "log.txt"), "utf8"), "hello\n".repeat(2));
  });

  it("keeps gdb's own changes, and passes over the functions that gdb called", async () => {
    await debug(await build("debuggee"), [
      `tbreak ${placeOf("write")}`,
      "continue",
      ["print sum_of_squares(1, 2)", /= 5\n/],
      "set var total = 99",
      ["next", at("read")],
      ["reverse-next", at("write")],
      "break square",
      ["reverse-continue", /square \(n=4\)/],
      "finish",
      "finish",
      ["next", at("write")],
      ["next", at("read")],
      ["print written", /= 99\n/],
    ]);
  });

  it("goes backwards on two cores, to the write that the other core made", async () => {
    const counts = 'printf "%u %u\\n", locked_count, unlocked_count';
    const { outputs } = await debug(
      await buildTwoCores(),
      [
        "break printf",
        "continue",
        counts,
        "watch locked_count",
        ["reverse-continue", /Old value = 20000\nNew value = 19999/, /locked_count\+\+/],
        "delete 2",
        "tbreak count if core == 1",
        ["reverse-continue", /Thread 2 "core 1" hit Temporary breakpoint 3, count \(core=1\)/],
        ["reverse-finish", /second_main/],
        "thread 1",
        "set $then = $pc",
        ["reverse-stepi", /^(?![^]*SIGTRAP)/],
        ["print $_thread == 1 && $pc != $then", /= 1\n/],
        ["continue", /Thread 1 "core 0" hit Breakpoint 1/],
        counts,
      ],
      { flags: ["--cores", "2"] },
    );
    assert.equal(outputs.at(-1), outputs[2]);
  });

  it("can be interrupted, and then misses no hit", async () => {
    const program = await buildExample("time-travel/crash.c");
    const client = await RspClient.connect((await startServer(["serve", program])).target);
    assert.match(await client.request("c"), /^O/);
    assert.match(await client.receive(), /^T0b/);
    const main = new Simulator(program).addressOf("main").toString(16);
    assert.equal(await client.request(`Z0,${main},4`), "OK");
    // gdb could not be made to press Ctrl-C before the search has ended.
    client.write(`${frame("bc")}\x03`);
    assert.match(await client.receive(), /^T02/);
    assert.doesNotMatch(await client.request("bc"), /replaylog/);
    assert.match(await client.request("bc"), /replaylog:begin/);
  });

  it("tells gdb where a small budget ends, and offers nothing with none", async () => {
    const program = await buildExample("time-travel/crash.c");
    const steps = [
      "continue",
      ["reverse-continue", END_OF_HISTORY, /busy_work|main/],
      ["monitor history", /Now at instruction ([1-9]\d+)\.\nHistory runs from \1 to/],
    ];
    await debug(program, steps, { flags: ["--history", "12K"] });
    const refused = ["stepi", failing("reverse-stepi", /does not support this command/)];
    await debug(program, refused, { flags: ["--history", "0"] });
  });
});

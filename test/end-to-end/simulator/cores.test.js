import assert from "node:assert/strict";
import { startServer } from "../../support/cli.js";
import { startGdb } from "../../support/gdb.js";
import { buildTwoCores, debug } from "../../support/simulator.js";

const flags = ["--cores", "2"];

describe("two cores in gdb", () => {
  let program;
  before(async () => (program = await buildTwoCores()));

  it("are threads with names, their own registers, locking and their own breakpoints", async () => {
    const steps = [
      ["info threads", /1 +Thread 1 "core 0" \(ARM, supervisor mode\)/, /2 +Thread 2 "core 1"/],
      "tbreak release thread 2",
      ["continue", /Thread 2 "core 1" hit Temporary breakpoint 1, release/],
      ["bt", /#1 .* count \(core=1\).*\n#2 .* second_main/],
      ["thread apply 1 bt", /count \(core=0\).*\n#\d .* main/],
      "finish",
      "set scheduler-locking on",
      "thread apply 1 -q set $held = $pc",
      "set $count = locked_count",
      "next 30",
      ["print locked_count - $count", /= 7\n/],
      ["thread apply 1 -q print $pc == $held", /= 1\n/],
      "set scheduler-locking off",
      "break release thread 1",
      ["continue", /Thread 1 "core 0" hit Breakpoint 2/],
      "delete",
      ["continue", /exited normally/],
    ];
    const { server } = await debug(program, steps, { flags });
    await server.waitFor(/with the lock: 20000/);
  });

  it("stop and run apart in non-stop mode, with memory readable meanwhile", async () => {
    const server = await startServer(["serve", program, ...flags]);
    const gdb = await startGdb({ program });
    const command = async (text, pattern) => assert.match(await gdb.command(text), pattern);
    const once = async (text, pattern) => {
      gdb.send(text);
      await gdb.waitFor(pattern);
      gdb.send("echo ready\\n");
      await gdb.waitFor(/ready\n\(gdb\) /);
    };
    await gdb.command("set non-stop on");
    await once(`target remote ${server.target}`, /Thread 2 "core 1" stopped/);
    await gdb.command("break second_main");
    await once("continue -a &", /Thread 2 "core 1" hit Breakpoint 1/);
    await command("info threads", /"core 0".*\(running\)\n.*"core 1".* second_main/);
    while (!/= 1\n/.test(await gdb.command("print finished")));
    await command("print locked_count", /= 10000\n/);
    await gdb.command("thread 1");
    await once("interrupt", /Thread 1 "core 0" stopped/);
    await gdb.command("thread 2");
    await gdb.command("break release if locked_count == 15000");
    await once("continue &", /Thread 2 "core 1" hit Breakpoint 2/);
    await command("thread apply 1 bt", /#0 .*main \(\)/);
    await gdb.command("delete");
    await once("continue -a &", /exited normally/);
    await server.waitFor(/with the lock: 20000, without: 20000/);
  });
});

import assert from "node:assert/strict";
import { assertInOrder } from "../../support/assert-in-order.js";
import { spawnScript } from "../../support/cli.js";
import { failing, runGdb } from "../../support/gdb.js";
import { Child } from "../../support/process.js";
import { RspClient } from "../../support/rsp-client.js";
import { bootOs, buildOsPrograms } from "./tiny-os.js";

describe("starting programs on the tiny operating system", () => {
  let folder;
  let os;
  before(async () => (folder = await buildOsPrograms()));
  beforeEach(async () => (os = await bootOs(folder)));

  it("run passes the arguments, the environment and the working directory as typed", async () => {
    const output = await os.debug("show", [
      "set environment GREETING=a=b é#}*",
      "unset environment HOME",
      "set cwd /a place",
      "run one 'two; three' '' 'é#}*'",
      "set cwd",
      "run again",
    ]);
    assertInOrder(output, "(process 100) exited with code 05", "(process 101) exited with code 02");
    const environment = "OS=tiny\nGREETING=a=b é#}*\n";
    assert.equal(
      os.screen.text,
      `one\ntwo; three\n\né#}*\n${environment}/a place\nagain\n${environment}${process.cwd()}\n`,
    );
  });

  it("the next gdb starts from the system's own environment", async () => {
    await os.debug("show", ["unset environment HOME", "run"]);
    await os.debug("show", ["run"]);
    assert.equal(os.screen.text, `OS=tiny\n${folder}\nHOME=/\nOS=tiny\n${folder}\n`);
  });

  it("startup-with-shell decides whether variables are expanded", async () => {
    await os.debug("show", ["run [$OS]", "set startup-with-shell off", "run [$OS]"]);
    assertInOrder(os.screen.text, "[tiny]\n", "[$OS]\n");
  });

  it("disable-randomization decides where it loads, and gdb finds it by the auxiliary vector", async () => {
    const look = ["run", "info auxv", "print/x (int) _start"];
    const output = await os.debug("show", [
      "break main",
      ...look,
      "set disable-randomization off",
      ...look,
    ]);
    const runs = [...output.matchAll(/Breakpoint 1, main[^]*?AT_ENTRY.* (0x\w+)\n[^]*?= (0x\w+)/g)];
    const entries = [100, 101].map((id) => os.kernel.processes.get(id).space.images[0].entry);
    assert.deepEqual(
      runs.map(([, entry, start]) => [Number(entry), Number(start) | 1]),
      entries.map((entry) => [entry, entry]),
    );
    assert.equal(entries[0] >> 12, 0x10);
    assert.ok(entries[1] >> 12 > 0x10);
  });

  it("a failed run or attach leaves the connection working", async () => {
    const output = await os.debug("show", [
      "set remote exec-file missing",
      failing("run", /on the remote target failed/),
      failing("attach 7", /process 7 failed/),
      ...os.choose("show"),
      "run",
    ]);
    assertInOrder(
      output,
      'Running "missing" on the remote target failed',
      "process 7 failed",
      "exited with code 01",
    );
  });

  it("attach finds the program's symbols, and detach lets it go on", async () => {
    os.start("workers");
    const output = await runGdb([
      ...os.connect,
      "attach 100",
      "break count",
      "continue",
      "info inferiors",
      "set var quit = {1, 1}",
      "detach",
    ]);
    assertInOrder(output, "Breakpoint 1, count (worker=", /process 100 .*workers\.elf/, "detached");
    await os.screen.waitFor(/The workers are done/);
  });

  it("quitting gdb kills what it started, and lets go of what it attached to", async () => {
    os.start("signals").state = "halted";
    await os.debug("show", ["break main", "run", "add-inferior", "inferior 2", "attach 100"]);
    assert.equal(os.kernel.processes.get(101).status, 128 + 9);
    assert.ok(os.packets.includes("request D;64"), os.packets.join("\n"));
  });

  it("R, which gdb sends only to a stub without vRun, starts the last program again", async () => {
    const output = await os.debug("show", [
      "break main",
      "run a b",
      "set remote run-packet off",
      "set remote exec-file",
      "set args",
      "run",
    ]);
    assertInOrder(output, "main (argc=3", "main (argc=3");
    assert.ok(os.packets.includes("request R0"));
    assert.deepEqual([...os.kernel.processes.keys()], [100, 101]);
  });

  describe("LLDB", () => {
    // LLDB attaches to a process of this machine if it loses the stub. None can have this id.
    const FIRST_ID = 0x500000;
    beforeEach(async () => (os = await bootOs(folder, FIRST_ID)));

    // Not in batch mode, where connecting waits for a process to stop.
    async function attachLldb() {
      const lldb = new Child("lldb", ["--no-lldbinit", "--no-use-colors"]);
      lldb.write(`gdb-remote ${os.target}\n`);
      // An attach hangs if it comes before LLDB's event thread has seen the connection.
      for (let state, tries = 0; state !== "is running" && tries < 1000; tries++) {
        lldb.write("process status\n");
        state = (await lldb.waitFor(/Process 0 ([a-z ]+)/))[1];
      }
      lldb.write(`process attach --pid ${FIRST_ID}\n`);
      return lldb;
    }

    it("attaches, sees the process and its named threads, and detaches", async () => {
      const { process } = os.start("workers");
      const lldb = await attachLldb();
      await lldb.waitFor(new RegExp(`Process ${FIRST_ID} stopped`));
      lldb.write("thread list\nprocess detach\n");
      await lldb.waitFor(/tid = 0x500002.*name = 'workers.elf'[^]*detached/);
      assert.equal(process.traced, false);
    });

    it("shows why a request failed", async () => {
      await (await attachLldb()).waitFor(/No such process is free to attach to/);
    });
  });

  it("a newer gdb is told why a request failed, and gdb 13 gets a number", async () => {
    const client = await RspClient.connect(os.target);
    assert.match(await client.request("qSupported:error-message+"), /;error-message\+/);
    assert.equal(await client.request("vAttach;7"), "E.No such process is free to attach to");
    assert.doesNotMatch(await client.request("qSupported:multiprocess+"), /error-message/);
    assert.equal(await client.request("vAttach;7"), "E02");
  });

  it("runs from its command line", async () => {
    const system = spawnScript("examples/tiny-os/main.ts", ["0", os.path("workers")]);
    const [connect] = await system.waitFor(/target extended-remote .*(?=\n)/);
    await runGdb([connect, "attach 100", "set var quit = {1, 1}", "continue"]);
    await system.waitFor(/The workers are done/);
  });
});

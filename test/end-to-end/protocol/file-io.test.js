import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { assertInOrder } from "../../support/assert-in-order.js";
import { tempFolder } from "../../support/cleanup.js";
import { spawnScript, whenReady } from "../../support/cli.js";
import { startGdb } from "../../support/gdb.js";
import { buildExamples } from "./programs.js";

describe("File-I/O", () => {
  let program;
  let target;
  let cwd;
  before(async () => (program = join(await buildExamples("file-io/program.c"), "program.elf")));
  beforeEach(async () => {
    ({ target } = await whenReady(spawnScript("examples/file-io/main.ts", ["0", program])));
    cwd = tempFolder();
  });

  async function runToRead(gdb) {
    await gdb.command("set debug remote 1");
    gdb.send("continue");
    return (await gdb.waitFor(/Packet received: Fread,0,.*\n/)).before;
  }

  async function answer(gdb) {
    gdb.type("é $#}*");
    // The exit code is the size that the program learnt from stat.
    assert.match(await gdb.prompt(), /exited with code 011/);
    assert.deepEqual(readdirSync(cwd), ["note.txt"]);
    assert.equal(readFileSync(join(cwd, "note.txt"), "utf8"), "é $#}*.\n");
  }

  it("the program uses gdb's console and files, and gets its errors", async () => {
    const gdb = await startGdb({ program, target, cwd });
    assertInOrder(await runToRead(gdb), "\nThere is no note yet.\n", "\nYour note?\n");
    await answer(gdb);
  });

  it("Ctrl-C during a call stops the program, and the call is made again", async () => {
    const gdb = await startGdb({ program, target, cwd });
    await runToRead(gdb);
    assertInOrder(await gdb.interrupt(), "received signal SIGINT", "CALL(READ");
    await runToRead(gdb);
    await answer(gdb);
  });

  it("a call that one gdb abandons is made again to the next", async () => {
    const first = await startGdb({ program, target, cwd });
    await runToRead(first);
    await first.kill();
    const second = await startGdb({ program, target, cwd });
    await runToRead(second);
    await answer(second);
  });
});

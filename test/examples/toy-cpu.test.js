import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { spawnScript, whenReady } from "../support/cli.js";
import { startGdb } from "../support/gdb.js";

describe("the toy CPU example", () => {
  it("is under 60 lines", () => {
    const source = readFileSync(new URL("../../examples/toy-cpu.ts", import.meta.url), "utf8");
    assert.ok(source.trimEnd().split("\n").length < 60);
  });

  it("can be debugged with gdb", async () => {
    const { target } = await whenReady(spawnScript("examples/toy-cpu.ts", ["0"]));
    const gdb = await startGdb({ target });
    assert.match(await gdb.command("show architecture"), /currently "armv4t"/);
    await gdb.command("set {int[3]}0 = {0x0501, 0x0701, 0x0902}");
    assert.match(await gdb.command("stepi"), /0x00000004 in/);
    await gdb.command("break *12");
    assert.match(await gdb.command("continue"), /Breakpoint 1, 0x0000000c/);
    assert.match(await gdb.command("print {$r1, $r2}"), /\{12, 9\}/);
    await gdb.command("delete");
    await gdb.resume();
    assert.match(await gdb.interrupt(), /SIGINT/);
  });
});

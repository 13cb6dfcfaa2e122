import assert from "node:assert/strict";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build, debug, logged } from "../../support/simulator.js";
import { tempFolder } from "../../support/cleanup.js";
import { failing } from "../../support/gdb.js";

describe("the host I/O packets that gdb sends of its own accord", () => {
  it("setfs and fstat open a program on the target, and readlink serves info proc", async () => {
    const root = tempFolder();
    mkdirSync(join(root, "proc/1"), { recursive: true });
    symlinkSync("größe $#}*", join(root, "proc/1/cwd"));
    const program = await build("debuggee");
    const steps = [
      ...logged(
        `file target:${program}`,
        /vFile:setfs:0#.*\n.*received: F0/,
        /vFile:fstat.*\n.*received: F40;/,
      ),
      ["info address square", /is a function/],
      failing(`remote get ${"x".repeat(300)} ${join(root, "copy")}`, /File name too long/),
      "set osabi GNU/Linux",
      "info proc cwd 1",
    ];
    const { outputs } = await debug(program, steps, { flags: ["--root", root] });
    assert.match(outputs.at(-1), /cwd = 'größe \$#}\*'/);
  });
});

import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assertInOrder } from "../support/assert-in-order.js";
import { tempFolder } from "../support/cleanup.js";
import { assertRefused, runCli, spawnScript, startServer } from "../support/cli.js";
import { BUILD_TIMEOUT } from "../support/firmware-images.js";
import { runGdb } from "../support/gdb.js";
import { projectRoot } from "../support/process.js";

const EXAMPLE = join(projectRoot, "examples/app/app.ts");
const FIRST_STOP = "<top level> () at app.ts:10\n";
const slowly = { timeout: BUILD_TIMEOUT };

describe("the commands for debugging an app", function () {
  this.timeout(BUILD_TIMEOUT);

  it("npm start -- app plays the manual's transcript", async () => {
    const { code, output } = await spawnScript("scripts/start.ts", ["app"], {
      cwd: projectRoot,
    }).finish(slowly);
    const manual = readFileSync(join(projectRoot, "docs/app-debugging.md"), "utf8");
    const lines = /```console\n.*\n([^`]+)/
      .exec(manual)[1]
      .split("\n")
      .filter((line) => line && !line.startsWith("(gdb)"));
    assertInOrder(output, ...lines, "Value returned is $2 = 1", '$3 = {{key = "p", value = 1}}');
    assert.equal(code, 0, output);
  });

  it("serve writes the symbols and gdb finds them, and debug --serial restarts a board that has the build", async () => {
    const cwd = tempFolder();
    const server = await startServer(["serve", EXAMPLE, "--pty"], { cwd, ...slowly });
    assert.deepEqual(readdirSync(cwd), ["app.app.elf"]);
    const first = await runGdb(["break blink", "continue"], { target: server.target });
    assertInOrder(first, FIRST_STOP, /blink \(y=2, label=.*"p"\)/);

    const withoutPython = join(cwd, "gdb");
    const script =
      '#!/bin/sh\ncase "$*" in *python*|*.py*) exit 1;; esac\nexec gdb-multiarch "$@"\n';
    writeFileSync(withoutPython, script, { mode: 0o755 });
    const commands = ["break fib", "continue", "print points[1]"].flatMap((each) => ["-ex", each]);
    const args = [
      "debug",
      EXAMPLE,
      "--serial",
      server.target,
      "--gdb",
      withoutPython,
      "--",
      "-nx",
      "-batch",
      ...commands,
    ];
    const { output } = await runCli(args, slowly);
    assertInOrder(
      output,
      FIRST_STOP,
      "Breakpoint 1, fib (n=2)",
      '$1 = {x = 3, y = 4, label = "q"}',
    );
    await server.stop();
  });

  it("firmware --debug writes the symbols beside the image, and --program-ram 0 adds to the heap", async () => {
    const cwd = tempFolder();
    const args = [
      "firmware",
      "mps2",
      "--app",
      EXAMPLE,
      "--debug",
      "--program-ram",
      "0",
      "-o",
      "mine.elf",
    ];
    const { stderr } = await runCli(args, { cwd, ...slowly });
    assert.deepEqual(readdirSync(cwd).sort(), ["mine.app.elf", "mine.elf"]);
    assert.match(stderr, /\b0 KiB for the native program/);
  });

  it("refuses flags that do not fit, and gives a mistake's own column", async () => {
    const broken = join(tempFolder(), "broken.ts");
    writeFileSync(broken, "let a = 1; a++; let b = ;\n");
    await Promise.all([
      assertRefused(["firmware", "pico", "--debug"], /Add --app FILE/),
      assertRefused(["firmware", "pico", "--wait"], /Add --debug/),
      assertRefused(["firmware", "pico", "--program-ram", "48K"], /power of two from 1K to 64K/),
      assertRefused(["debug", EXAMPLE, "--cores", "2"], /--cores is for the simulator/),
      assertRefused(["serve", "hello.elf", "--program-ram", "0"], /is for a .ts or .js app/),
      assertRefused(["debug", broken], /broken\.ts:1:25: Unexpected ";"/),
    ]);
  });
});

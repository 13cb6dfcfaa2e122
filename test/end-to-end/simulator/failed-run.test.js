import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadProgram } from "../../../tools/formats/program.ts";
import { assertInOrder } from "../../support/assert-in-order.js";
import { tempFolder } from "../../support/cleanup.js";
import { assertRefused, runCli, spawnCli, startServer } from "../../support/cli.js";
import { fixture } from "../../support/compile.js";
import { failing } from "../../support/gdb.js";
import { buildSubject, FAMILIES, markedLine, replayed } from "../../support/reports.js";
import { build, converse } from "../../support/simulator.js";

const OUTPUTS = ["--record", "run", "--coverage", "lcov.info", "--profile", "run.cpuprofile"];

describe("a failed run", () => {
  for (const [family, options] of Object.entries(FAMILIES)) {
    it(`of a ${family} program explains itself, and runs backwards in gdb elsewhere`, async () => {
      const [ci, desk] = [tempFolder(), tempFolder()];
      copyFileSync(await buildSubject("calls.c", options), join(ci, "calls.elf"));
      const ran = await runCli(["run", "calls.elf", ...OUTPUTS], { cwd: ci });
      const place = new RegExp(`store .*calls\\.c:${markedLine("calls.c", "crash")}`);
      assertInOrder(
        ran.stderr,
        ...[/^xs-gdbstub: SIGSEGV in crash/, place, /\n#3 .* in main at/, "recorded in run"],
        /: coverage in lcov\.info: \d+ of \d+ lines .* functions .*\n/,
        /profile in run\.cpuprofile: \d+ samples/,
      );
      assert.equal(ran.code, 139);
      assert.ok(JSON.parse(readFileSync(join(ci, "run.cpuprofile"))).samples.length > 10);

      // A recording is known by its content, even under the name of an app.
      copyFileSync(join(ci, "run"), join(desk, "failure.ts"));
      rmSync(join(ci, "calls.elf"));
      const commands = ["bt", "watch -l sink", "reverse-continue", "delete", "reverse-continue"];
      const gdb = ["-nx", "-batch", ...[...commands, "monitor history"].flatMap((c) => ["-ex", c])];
      const { output, stdout } = await runCli(["debug", "failure.ts", "--", ...gdb], { cwd: desk });
      assert.match(output, /failure\.ts holds \d+ instructions of calls\.elf\.\nSIGSEGV in crash/);
      assertInOrder(
        stdout,
        place,
        /#3 .* in main/,
        "Old value",
        "No more reverse-execution history",
      );
      assert.match(output, /Now at instruction 0\./);
      assert.deepEqual(readdirSync(desk), ["failure.ts"]);
    });
  }

  it("is served with its symbols, stops at its end, and can be changed and begun again", async () => {
    const server = await startServer(["serve", fixture("recordings/version-1-versatilepb.xsrec")]);
    const copy = join(tempFolder(), "copy");
    const EDGE = /No more reverse-execution history[^]*finish/;
    await converse(
      [
        ["continue", EDGE],
        "break compute",
        ["reverse-continue", /Breakpoint 1, compute/],
        "delete",
        ["continue", EDGE],
        "set var *(int *)&setting = 99",
        ["continue", /SIGSEGV/],
        failing(`remote get package.json ${copy}`, /No such file/),
        `remote get /recording/tour.elf ${copy}`,
        "monitor reset",
        "maint flush register-cache",
        ["continue", EDGE],
        ["print *(int *)&setting", /= 7\n/],
      ],
      { target: server.target },
    );
    assert.ok(loadProgram(copy).symbols.find("finish"));
  });

  describe("leaves a whole recording", () => {
    let shell;
    before(async () => (shell = await build("shell")));

    it("at Ctrl-C and SIGTERM, of which it then dies, and both add to one coverage", async () => {
      const cwd = tempFolder();
      async function interrupt([signal, command]) {
        const flags = ["--record", signal, "--coverage", "lcov.info"];
        const child = spawnCli(["run", shell, ...flags, "--", "warn", "up", command], { cwd });
        await child.waitFor(/up/);
        child.killGroup(signal);
        const result = await child.exited;
        assert.match(
          result.stderr,
          new RegExp(`stopped by ${signal}, [^]* in main at [^]*recorded`),
        );
        assert.equal(result.signal, signal);
        assert.ok(replayed(join(cwd, signal)).history.now > 1000);
      }
      await Promise.all(Object.entries({ SIGINT: "stdin", SIGTERM: "spin" }).map(interrupt));
      assert.deepEqual(readdirSync(cwd), ["SIGINT", "SIGTERM", "lcov.info"]);
      assert.match(readFileSync(join(cwd, "lcov.info"), "utf8"), /^FNDA:2,main$/m);
    });

    it("at a timeout", async () => {
      const path = join(tempFolder(), "run");
      const { code } = await runCli([
        "run",
        shell,
        "--timeout",
        "0.1",
        "--record",
        path,
        "--",
        "spin",
      ]);
      assert.equal(code, 124);
      assert.ok(replayed(path).history.now > 0);
    });

    it("or none, and fails, if the file cannot be written in the end", async () => {
      const cwd = tempFolder();
      const child = spawnCli(["run", shell, "--record", "run", "--", "warn", "up", "stdin"], {
        cwd,
      });
      await child.waitFor(/up/);
      mkdirSync(join(cwd, "run"));
      const { code, stderr } = await child.finish();
      assert.match(stderr, /cannot write run: it is a folder/);
      assert.deepEqual([code, readdirSync(cwd)], [2, ["run"]]);
    });
  });

  it("refuses before it runs what it could not write, and a recording that it cannot use", async () => {
    const cwd = tempFolder();
    copyFileSync(await build("shell"), join(cwd, "shell.elf"));
    const recording = fixture("recordings/version-1-mps2.xsrec");
    writeFileSync(join(cwd, "huge"), readFileSync(recording));
    truncateSync(join(cwd, "huge"), 3 * 2 ** 30);
    await Promise.all(
      [
        [["run", "shell.elf", "--record", "gone/run", "--", "spin"], /write gone\/run: no such/],
        [["run", "shell.elf", "--profile", "./shell.elf"], /shell\.elf is named twice/],
        [["serve", recording, "--load-address", "0"], /own machine.*leave out --load-address/],
        [["debug", "huge"], /huge is too large/],
      ].map(([args, pattern]) => assertRefused(args, pattern, { cwd })),
    );
  });
});

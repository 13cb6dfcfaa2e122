// The sequences are those in the sources of cortex-debug 1.13 and of MIEngine, which is cppdbg.
import assert from "node:assert/strict";
import { BUILD_TIMEOUT, compileNative, startBoard } from "../../support/firmware-images.js";
import { startServer } from "../../support/cli.js";
import { compile } from "../../support/compile.js";
import { runGdb } from "../../support/gdb.js";
import { MiSession, typed } from "./mi.js";
import { bootOs, buildOsPrograms } from "./tiny-os.js";

const SOURCE = "protocol/ide.c";
const AT_MAIN = /breakpoint-hit.*func="main".*line="10"/;
const PAUSED = /signal-name="SIGINT"/;

const MACHINES = {
  "the simulator": async () => {
    const program = await compile(SOURCE);
    return { program, server: await startServer(["serve", program]), download: [] };
  },
  "a Pico": async () => ({
    program: await compileNative([SOURCE]),
    server: await startBoard("pico"),
    download: ["-target-download"],
  }),
};

/** What both IDEs ask at a stop, in order to fill their panes. */
async function inspect(mi) {
  await mi.expectStop("-exec-step --thread 1", /func="add"/);
  await mi.expect("-thread-list-ids", /number-of-threads="1"/);
  await mi.expect("-thread-info 1", /state="stopped"/);
  await mi.expect("-stack-info-depth --thread 1 1000", /depth="2"/);
  await mi.expect("-stack-list-frames --thread 1 0 19", /func="add".*func="main"/);
  await mi.expect("-stack-list-variables --thread 1 --frame 0 --simple-values", /"left".*"2".*"3"/);
  await mi.expect("-data-list-register-names", /"r0".*"pc".*"[cx]psr"/);
  await mi.expect("-data-list-register-values x", /number="1",value="0x3"/);
  await mi.send('-var-create --thread 1 --frame 0 right * "right"', "-var-assign right 4");
  await mi.expectStop("-exec-finish --thread 1", /return-value="6"/);
  await mi.expectStop("-exec-next --thread 1", /line="11"/);
  await mi.expect('-data-read-memory-bytes "&total" 4', /contents="06000000"/);
  await mi.send("-break-watch total");
  await mi.expectStop("-exec-continue --thread 1", /old="6",new="12"/);
  await mi.send("-break-delete");
}

async function runAndPause(mi, resume) {
  await mi.send(resume);
  await mi.expectStop("-exec-interrupt", PAUSED);
}

async function startCppdbg(program) {
  const mi = new MiSession("mi");
  await mi.send("-gdb-set mi-async on", "-list-features", typed("set pagination off"));
  await mi.send("-gdb-set auto-solib-add on", "-gdb-set stop-on-solib-events 1");
  await mi.send(`-file-exec-and-symbols ${program}`, typed("show architecture"));
  return mi;
}

for (const [title, start] of Object.entries(MACHINES)) {
  describe(`IDEs on ${title}`, () => {
    let program, server, download;
    before(async function () {
      this.timeout(BUILD_TIMEOUT);
      ({ program, server, download } = await start());
    });
    after(() => server?.stop());

    /** Leaves the program in its endless loop, with no debugger. */
    async function leaveRunning() {
      const commands = [
        "monitor reset",
        "load",
        "tbreak ide.c:12",
        "continue",
        "set var total = 77",
        "detach",
      ];
      assert.match(await runGdb(commands, { program, target: server.target }), /detached/);
    }

    async function startCortexDebug() {
      const mi = new MiSession("mi2");
      await mi.send("-gdb-version", "-gdb-set mi-async on", typed("set print demangle on"));
      await mi.send(
        `-file-exec-and-symbols "${program}"`,
        `-target-select extended-remote ${server.target}`,
      );
      return mi;
    }

    it("cortex-debug launches, inspects, pauses, resets and disconnects", async () => {
      const mi = await startCortexDebug();
      const reset = typed("monitor reset halt");
      await mi.send(reset, "-target-download", reset, "-break-insert -t --function main");
      await mi.expectStop("-exec-continue --all", AT_MAIN);
      await inspect(mi);
      await runAndPause(mi, "-exec-continue --thread 1");

      await mi.send(reset, "-break-insert -t --function main");
      await mi.expectStop("-exec-continue --all", AT_MAIN);
      assert.equal(await mi.valueOf("total"), "0");
      await mi.send("-break-delete", "-target-disconnect");
      await mi.exit();
    });

    it("cortex-debug resets a program that is stopped on a breakpoint", async () => {
      const mi = await startCortexDebug();
      const reset = typed("monitor reset halt");
      await mi.send(reset, "-target-download", reset, "-break-insert add");
      await mi.expectStop("-exec-continue --all", /func="add"/);
      await mi.send(reset, "-break-insert -t --function main");
      await mi.expectStop("-exec-continue --all", AT_MAIN);
      await mi.expectStop("-exec-continue --all", /func="add"/);
      await mi.send("-break-delete", "-target-disconnect");
      await mi.exit();
    });

    it("cortex-debug attaches to a running program, twice, and leaves it as it was", async () => {
      await leaveRunning();
      for (let round = 0; round < 2; round++) {
        const mi = await startCortexDebug();
        await mi.send(typed("monitor halt"));
        await mi.expect("-stack-list-frames --thread 1 0 19", /func="main".*line="12"/);
        assert.equal(await mi.valueOf("total"), "77");
        await runAndPause(mi, "-exec-continue --all");
        await mi.send("-break-delete", "-target-detach");
        await mi.exit();
      }
    });

    it("cppdbg launches, inspects, pauses, kills, and restarts with hardware breakpoints", async () => {
      for (const [mode, breakFlags] of [
        ["remote", "-f"],
        ["extended-remote", "-f -h"],
      ]) {
        const mi = await startCppdbg(program);
        await mi.send(
          `-target-select ${mode} ${server.target}`,
          `-break-insert ${breakFlags} main`,
        );
        await mi.send(typed("monitor reset"), ...download, typed("info sharedlibrary"));
        await mi.expectStop("-exec-continue", AT_MAIN);
        await inspect(mi);
        await runAndPause(mi, "-exec-continue");
        await mi.send("kill");
        await mi.exit();
      }
    });

    it("cppdbg attaches and detaches", async () => {
      await leaveRunning();
      const mi = await startCppdbg(program);
      await mi.send(`-target-select remote ${server.target}`);
      await runAndPause(mi, "-exec-continue");
      assert.equal(await mi.valueOf("total"), "77");
      await mi.send("-target-detach");
      await mi.exit();
    });
  });
}

describe("cppdbg with no commands of the user's", () => {
  it("restarts on the simulator, by killing the program and launching it again", async () => {
    const program = await compile(SOURCE);
    const { target } = await startServer(["serve", program]);
    for (let round = 0; round < 2; round++) {
      const mi = await startCppdbg(program);
      await mi.send("-break-insert -f main", `-target-select remote ${target}`);
      await mi.expectStop("-exec-continue", AT_MAIN);
      await runAndPause(mi, "-exec-continue");
      await mi.send("kill");
      await mi.exit();
    }
  });

  it("attaches by process id to a target with processes", async () => {
    const os = await bootOs(await buildOsPrograms());
    os.start("workers");
    const mi = await startCppdbg(os.path("workers"));
    await mi.send(`-target-select extended-remote ${os.target}`);
    await mi.send("-target-attach 100", "-gdb-set var quit = {1, 1}", "-target-detach");
    await os.screen.waitFor(/The workers are done/);
  });
});

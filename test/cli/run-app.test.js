import assert from "node:assert/strict";
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openPty } from "../../hal/node/index.ts";
import { servePico } from "../../host-sim/platforms/pico/serve-pico.ts";
import { buildFirmware } from "../../tools/firmware/firmware.ts";
import { assertInOrder } from "../support/assert-in-order.js";
import { onCleanup, tempFolder } from "../support/cleanup.js";
import { assertRefused, cliArgs, runCli, spawnCli } from "../support/cli.js";
import { bootPico, BUILD_TIMEOUT } from "../support/firmware-images.js";
import { run } from "../support/process.js";

const timeout = BUILD_TIMEOUT;
const BLINK = `import { LED_PIN, Pin } from "xs-gdbstub/app";
const led = new Pin(LED_PIN, "output");
const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
`;

function folderWith(files) {
  const folder = tempFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

describe("xs-gdbstub run APP", function () {
  this.timeout(timeout);

  it("skips idle time with --fast, and exits with 0 when nothing is left to wait for", async () => {
    const app = `clearTimeout(setTimeout(() => {}, 1e9));
      debugger;
      setTimeout(() => console.log("after", Math.round(Date.now() / 60_000), "minutes"), 300_000);`;
    const cwd = folderWith({ "app.js": app });
    const { code, stdout, stderr } = await runCli(["run", "app.js", "--fast", "--timeout", "100"], {
      cwd,
      timeout,
    });
    assert.match(stderr, /^Running app.js on the virtual Pico, with \d+ KiB of heap free\n$/m);
    assert.deepEqual([code, stdout], [0, "after 5 minutes\n"]);
  });

  it("keeps to the wall clock, shows the LED on a terminal, and exits with 124 at --timeout", async () => {
    const app = `${BLINK}led.write(true); console.log("lit"); await sleep(300);
      led.write(false); await sleep(60_000); console.log("too soon");`;
    const command = [process.execPath, ...cliArgs, "run", "app.ts", "--timeout", "2"];
    const quoted = command.map((word) => `'${word}'`).join(" ");
    const options = { cwd: folderWith({ "app.ts": app }), env: { TERM: "xterm" }, timeout };
    const { code, stdout } = await run("script", ["-qec", quoted, "/dev/null"], options);
    assertInOrder(stdout, "lit", "LED ● on", "LED ○ off", "limit of 2 s, while the app waited");
    assert.doesNotMatch(stdout, /too soon/);
    assert.equal(code, 124);
  });

  it("runs again on each save, whatever the last run or build came to", async () => {
    const cwd = folderWith({
      "app.ts": 'import { work } from "./work.js";\nwork();',
      "work.ts": "export function work() {\n  for (;;);\n}",
    });
    // As many editors do.
    function save(name, text) {
      writeFileSync(join(cwd, "saving"), text);
      renameSync(join(cwd, "saving"), join(cwd, name));
    }
    const child = spawnCli(["run", "app.ts", "--watch", "--timeout", "1"], { cwd });
    const expect = (pattern) => child.waitFor(pattern, timeout);
    await expect(
      /while the app was\n {4}at work \(work.ts:2\)\n {4}at <top level> \(app.ts:2\)\nWaiting/,
    );
    save("work.ts", 'export { work } from "./absent.js";');
    await expect(/work.ts:1:22: Could not resolve "\.\/absent.js"\nWaiting/);
    save("absent.ts", "export async function work() {\n  for (;;) await null;\n}");
    await expect(/while the app was\n {4}at work \(absent.ts:2\)\nWaiting/);
    save("absent.ts", 'export function work() { console.log("mended"); }');
    await expect(/mended\n/);
    await child.stop();
  });

  it("follows a board on a serial port, and exits with 1 at an uncaught exception", async () => {
    const app = `${BLINK}console.log("x".repeat(3000)); await sleep(20);\nthrow new Error("cold");`;
    const cwd = folderWith({ "app.ts": app });
    // A board that has this very build is not flashed again.
    const options = { board: "pico", app: join(cwd, "app.ts"), programRam: 0 };
    const { image } = await buildFirmware({ ...options, debug: { linesOnly: true } });
    const line = await openPty();
    onCleanup(() => line.close());
    void servePico(bootPico(image, "usb"), line, () => {});
    const { code, stdout, stderr } = await runCli(["run", "app.ts", "--serial", line.address], {
      cwd,
      timeout,
    });
    assert.match(stderr, /^Uncaught Error: cold\n {4}at <top level> \(app.ts:5\)\n$/m);
    assert.deepEqual([code, stdout], [1, `${"x".repeat(3000)}\n`]);
  });

  it("refuses what it cannot do", async () => {
    const cwd = folderWith({ "app.ts": 'import "embedded:io/serial";' });
    const refusals = [
      [["app.ts"], /app.ts:1:8: There is no "embedded:io\/serial": .*io\/analog, digital/],
      [["absent.ts", "--watch"], /absent.ts/],
      [["app.ts", "--record", "a.xsrec"], /--record is for the simulator/],
      [["hello.elf", "--watch"], /--watch is for a .ts or .js app/],
      [["app.ts", "--fast", "--serial", "app.ts"], /a real board cannot skip time/],
    ];
    for (const [args, pattern] of refusals) await assertRefused(["run", ...args], pattern, { cwd });
  });
});

describe("xs-gdbstub/app on Node", () => {
  it("says where it works, with no stack trace", async () => {
    const entry = new URL("../../hal/cortex-m/app/index.ts", import.meta.url).href;
    await assert.rejects(import(entry), {
      stack: /^Error: xs-gdbstub\/app works only on a board\. .*xs-gdbstub run APP[^\n]*$/,
    });
  });
});

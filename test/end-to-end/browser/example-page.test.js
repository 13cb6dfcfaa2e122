import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { chromium } from "playwright-core";
import { onCleanup } from "../../support/cleanup.js";
import { failing, runGdb, startGdb } from "../../support/gdb.js";
import { Child, projectRoot, runOrThrow } from "../../support/process.js";
import { startRelay } from "../../support/relay.js";
import { converse } from "../../support/simulator.js";

const EXAMPLE = join(projectRoot, "examples/browser");

/** Nothing but loopback can be reached. */
const OFFLINE = [
  ...["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"],
  ...["--disable-component-update", "--disable-sync"],
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** Serves the example with the manual's command, and resolves to the port. */
async function serveExample() {
  const manual = readFileSync(join(projectRoot, "docs/browser.md"), "utf8");
  const [, command] = /^npx (esbuild [^]*?):8000$/m.exec(manual);
  const server = new Child("sh", ["-c", `node_modules/.bin/${command}:0`], { cwd: projectRoot });
  return (await server.waitFor(/http:\/\/127\.0\.0\.1:(\d+)\//))[1];
}

describe("the example page, in Chromium,", function () {
  this.timeout(120_000);
  let page, relay, sitePort;
  const shows = (id, hasText) => page.locator(id, { hasText }).waitFor();

  async function open({ url }) {
    await page.goto(`http://127.0.0.1:${sitePort}/?port=${new URL(url).port}`);
    await shows("#state", "connected");
  }

  before(async () => {
    const executablePath = (await runOrThrow("sh", ["-c", "command -v chromium"])).stdout.trim();
    const browser = await chromium.launch({ executablePath, args: OFFLINE });
    onCleanup(() => browser.close());
    [page, relay, sitePort] = await Promise.all([browser.newPage(), startRelay(), serveExample()]);
  });

  it("is debugged by a gdb that came first, and waited longer than it would for an answer", async () => {
    const session = converse(
      [
        "set remotetimeout 1",
        [`target remote ${relay.target}`, /^0x00000000 in/m],
        ["x/2i 4", /add\s+t0,a0,a1\n.*mv\s+a0,a1/],
        "break *0x10 if $a2 == 5",
        ["continue", /Breakpoint 1, 0x00000010/],
        ["stepi", /0x00000014/],
        "watch *(int *) 0x100",
        ["continue", /Old value = 8\nNew value = 13\n0x00000014/],
        "delete",
        "rwatch *(char *) 0x102",
        ["continue", /read watchpoint 3[^]*0x00000018/],
        "set $s1 = 0xfeed",
        "disconnect",
      ],
      {},
    );
    await relay.waitFor(/gdb is waiting for a page/);
    await setTimeout(4500);
    await open(relay);
    assert.doesNotMatch((await session).join(""), /error|timeout/i);
    await shows("#registers", /s1 +0000feed\na0 +0000000d[^]*pc +00000018/);
  });

  it("stops for Ctrl-C, and drops the breakpoints of a gdb that is killed", async () => {
    await open(relay);
    const first = await startGdb({ target: relay.target });
    await first.resume();
    await shows("#registers", /a2 +(?!0{8})\w{8}/);
    assert.match(await first.interrupt(), /SIGINT/);
    await first.command("set breakpoint always-inserted on");
    await first.command("break *0x08");
    await first.kill();
    const commands = ["print $a2 > 0", "set $pc = 4", "break *0x18", "continue", "disconnect"];
    assert.match(
      await runGdb(commands, { target: relay.target }),
      /= 1\n[^]*Breakpoint 1, 0x00000018/,
    );
  });

  it("hangs up on gdb when it is reloaded, and then serves it afresh", async () => {
    await open(relay);
    const gdb = await startGdb({ target: relay.target });
    gdb.send(failing("continue", /Remote connection closed/));
    await shows("#registers", /a2 +(?!0{8})\w{8}/);
    await page.reload();
    await gdb.prompt();
    await gdb.command(`target remote ${relay.target}`);
    assert.match(await gdb.command("print $a2"), /= 0\n/);
  });

  it("waits for a relay that starts later, here on a pty, where a reload ends the program", async () => {
    const earlier = await startRelay();
    await open(earlier);
    assert.equal((await earlier.stop()).code, 0);
    await shows("#state", "connecting");
    const later = await startRelay("--pty", "--websocket", new URL(earlier.url).port);
    const gdb = await startGdb({ target: later.target });
    assert.match(await gdb.command("show remote noack-packet"), /disabled/);
    gdb.send("continue");
    await shows("#registers", /a2 +(?!0{8})\w{8}/);
    await page.reload();
    assert.match(await gdb.prompt(), /terminated with signal SIGHUP/);
    await gdb.command(`target remote ${later.target}`);
    assert.match(await gdb.command("print $a2"), /= 0\n/);
  });

  it("is refused if it is opened as a file", async () => {
    await page.goto(`file://${join(EXAMPLE, "index.html")}`);
    await page.evaluate((url) => void new WebSocket(url), relay.url);
    await relay.waitFor(/refused a page with a null origin/);
  });
});

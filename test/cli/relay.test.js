import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { assertRefused, spawnCli } from "../support/cli.js";
import { connectPage, startRelay } from "../support/relay.js";
import { connectSocket, frame, RspClient } from "../support/rsp-client.js";

const MEBIBYTE = 1 << 20;
const FLOOD = 64;

async function textReceived(page, length) {
  while (Buffer.concat(page.received).length < length) await once(page, "message");
  return Buffer.concat(page.received).toString("latin1");
}

/** Sends numbered mebibytes one after another. `sent` counts those that have left this process. */
function flood(send) {
  const progress = { sent: 0 };
  void (async () => {
    for (; progress.sent < FLOOD; progress.sent++) {
      await new Promise((done) => send(Buffer.alloc(MEBIBYTE, progress.sent), done));
    }
  })();
  return progress;
}

async function assertStalls(progress) {
  for (let before = -1; progress.sent > before; await setTimeout(300)) before = progress.sent;
  assert.ok(progress.sent < FLOOD / 2, `${progress.sent} MiB were taken`);
}

/** Resolves once `emitter` has given the whole flood, in order. */
function floodReceived(emitter, event) {
  let count = 0;
  return new Promise((resolve, reject) => {
    emitter.on(event, (bytes) => {
      const [first, last] = [count, count + bytes.length - 1].map((at) =>
        Math.floor(at / MEBIBYTE),
      );
      if (bytes[0] !== first || bytes.at(-1) !== last) reject(new Error(`Wrong bytes at ${count}`));
      count += bytes.length;
      if (count === FLOOD * MEBIBYTE) resolve();
    });
  });
}

describe("xs-gdbstub relay", () => {
  let relay;
  before(async () => {
    relay = await startRelay("--origin", "https://Example.org/emulator", "--origin", "app://one");
  });

  it("listens on loopback, and prints the gdb command last", () => {
    assert.match(relay.stderr, /^.* ws:\/\/127\.0\.0\.1:\d+\n.*target remote 127\.0\.0\.1:\d+\n$/);
  });

  it("takes pages from loopback and from --origin", async () => {
    for (const origin of [
      ...["http://localhost", "https://localhost:8443", "http://127.0.0.1:80", "http://127.1.2.3"],
      ...["http://[::1]:8000", "https://example.org", "app://one"],
    ]) {
      const page = await connectPage(relay, { origin });
      page.close();
      await page.closed;
    }
  });

  it("refuses any other, says why once, and leaves the session alone", async () => {
    const page = await connectPage(relay);
    const gdb = await RspClient.connect(relay.target);
    const foreign = [
      "http://example.org",
      "https://example.org:8443",
      "http://localhost.example.org",
      "http://127.0.0.1.example.org",
      "http://0.0.0.0:8000",
      "app://two",
      "app://localhost",
    ];
    for (const origin of [...foreign, ...foreign, "null", "file://", undefined]) {
      await assert.rejects(connectPage(relay, { origin }), /403/, origin);
    }
    await relay.waitFor(/null origin.*open your files.*\n.*names no origin/);
    assert.deepEqual(relay.stderr.match(/(?<=open your files.*add --origin ).*/g), foreign);
    page.send(frame("OK"));
    assert.equal(await gdb.request("?"), "OK");
  });

  it("keeps an early gdb waiting, and hands its bytes to the page that comes", async () => {
    const gdb = await RspClient.connect(relay.target);
    const opening = `+${frame("qSupported:swbreak+")}`;
    gdb.write(opening);
    assert.match(await gdb.receive(), /^%/);
    assert.equal(await textReceived(await connectPage(relay), opening.length), opening);
  });

  it("passes on a hang-up either way, and none of the last session's bytes", async () => {
    const gone = await RspClient.connect(relay.target);
    gone.stream.end("stale");
    await gone.closed;
    for (const leaver of ["page", "gdb", "page"]) {
      const sides = { page: await connectPage(relay), gdb: await RspClient.connect(relay.target) };
      sides.gdb.write("\x03\xff\0");
      assert.equal(await textReceived(sides.page, 3), "\x03\xff\0");
      sides[leaver].close();
      await Promise.all([sides.page.closed, sides.gdb.closed]);
    }
  });

  it("gives the place to the newest page, and tells the other and its gdb", async () => {
    const first = await connectPage(relay);
    const gdb = await RspClient.connect(relay.target);
    gdb.write("a");
    await textReceived(first, 1);
    const second = await connectPage(relay);
    assert.equal(await first.closed, 4000);
    await gdb.closed;
    (await RspClient.connect(relay.target)).write("b");
    assert.equal(await textReceived(second, 1), "b");
  });

  it("holds each side back while the other stalls, and loses nothing", async () => {
    const page = await connectPage(relay);
    const gdb = await connectSocket(relay.target);
    gdb.write("a");
    await textReceived(page, 1);
    page.removeAllListeners("message").pause();
    const floods = [flood((...args) => gdb.write(...args)), flood((...args) => page.send(...args))];
    await Promise.all(floods.map(assertStalls));
    page.resume();
    await Promise.all([floodReceived(page, "message"), floodReceived(gdb, "data")]);
  });

  it("drops a page whose message is too large, and goes on", async () => {
    const page = await connectPage(relay);
    page.send(Buffer.alloc(MEBIBYTE + 1));
    assert.equal(await page.closed, 1009);
    await connectPage(relay);
  });

  it("tells a browser that opens its address what it is", async () => {
    assert.match(await (await fetch(relay.url.replace("ws", "http"))).text(), /serves no page/);
  });

  it("ends when the page leaves a gdb that started it", async () => {
    const piped = spawnCli(["relay", "--stdio", "--websocket", "0"]);
    const [url] = await piped.waitFor(/ws:\S+(?=\n)/);
    (await connectPage({ url })).close();
    assert.equal((await piped.exited).code, 0);
  });

  it("refuses an origin that is no site, and a port that it cannot have", async () => {
    const { port } = new URL(relay.url);
    await Promise.all([
      assertRefused(["relay", "--origin", "null"], /one site's address/),
      assertRefused(["relay", "--origin", "https://*.example.org"], /one site's address/),
      assertRefused(["relay", "--websocket", "0.0.0.0:1235"], /only on loopback/),
      assertRefused(["relay", "--listen", "0", "--websocket", port], /port is in use/),
    ]);
  });
});

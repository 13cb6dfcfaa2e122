// What Chromium cannot be made to do on cue, with `ws` in the place of its WebSocket.
import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { WebSocket, WebSocketServer } from "ws";
import { openWebSocket } from "xs-gdbstub/browser";
import { onCleanup } from "../../support/cleanup.js";

/** A line, the server's end of it, and `next`, which waits for a callback or a state. */
async function connect(protocol = "xs-gdbstub.reliable") {
  const server = new WebSocketServer({
    host: "127.0.0.1",
    port: 0,
    handleProtocols: () => protocol,
  });
  await once(server, "listening");
  const events = new EventTarget();
  const emit = (name) => void events.dispatchEvent(new Event(name));
  const line = openWebSocket(`ws://127.0.0.1:${server.address().port}`, { onStateChange: emit });
  const callbacks = ["onReadable", "onWritable", "onHangup", "onQuiet"];
  line.listen(Object.fromEntries(callbacks.map((name) => [name, () => emit(name)])));
  const [[socket]] = await Promise.all([once(server, "connection"), once(events, "connected")]);
  onCleanup(() => {
    line.close();
    socket.terminate();
    server.close();
  });
  return { line, socket, next: (name) => once(events, name) };
}

describe("the WebSocket line", () => {
  const original = globalThis.WebSocket;
  beforeEach(() => void (globalThis.WebSocket = WebSocket));
  afterEach(() => void (globalThis.WebSocket = original));

  it("takes no more while the relay reads nothing, and says when there is room", async () => {
    const { line, socket, next } = await connect();
    const chunk = new Uint8Array(1 << 16);
    let [written, received] = [0, 0];
    socket.on("message", (bytes) => (received += bytes.length)).pause();
    for (let count = 1; count > 0 && written < 1 << 26; written += count) {
      count = line.write(chunk, 0, chunk.length);
    }
    assert.ok(written < 1 << 25, `${written} bytes were taken`);
    socket.resume();
    await next("onWritable");
    while (received < written) await once(socket, "message");
    assert.equal(line.write(chunk, 0, 5), 5);
  });

  it("hangs up when it is sent more than the stub reads, and connects again", async () => {
    const { line, socket, next } = await connect();
    socket.send(Buffer.alloc(256 * 1024 + 1));
    await next("onHangup");
    assert.equal(line.read(new Uint8Array(1), 0, 1), 0);
    await next("connected");
  });

  it("counts silent seconds if gdb's line is unreliable", async () => {
    const { line, socket, next } = await connect("xs-gdbstub.unreliable");
    assert.equal(line.reliable, false);
    socket.send(Buffer.from("+"));
    await next("onQuiet");
  });

  it("stays away once another page has taken its place", async () => {
    const { line, socket, next } = await connect();
    socket.close(4000);
    await next("onHangup");
    await setTimeout(700);
    assert.equal(line.state, "closed");
  });

  it("names the remedy where there is no WebSocket", () => {
    globalThis.WebSocket = undefined;
    assert.throws(() => openWebSocket(), /use openTcp/);
  });
});

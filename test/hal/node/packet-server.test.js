import assert from "node:assert/strict";
import { CheckedPacket, UncheckedPacket } from "xs-gdbstub";
import { PacketServer } from "xs-gdbstub/node";
import { onCleanup } from "../../support/cleanup.js";
import { spawnScript, whenReady } from "../../support/cli.js";
import { runGdb } from "../../support/gdb.js";
import { frame, RspClient } from "../../support/rsp-client.js";

const text = (packet) => Buffer.from(packet.data).toString("latin1");
const packet = (data) => CheckedPacket.fromData("packet", data);

async function listen() {
  const server = await PacketServer.listen(0);
  onCleanup(() => server.line.close());
  return server;
}

describe("PacketServer", () => {
  it("is accepted by gdb when a reply needs escapes", async () => {
    const architecture = "<target><!-- # $ } * --><architecture>armv4t</architecture></target>";
    const replies = [
      [/^qSupported/, "qXfer:features:read+;qXfer:exec-file:read+"],
      [/^qXfer:features/, `l${architecture}`],
      [/^qXfer:exec-file/, "l/a#b$c}d*e"],
      [/^qAttached/, "1"],
      [/^\?/, "S05"],
      [/^g/, "00".repeat(64)],
      [/^D/, "OK"],
    ];
    const server = await listen();
    const gdb = runGdb([
      "set sysroot",
      "set debug remote 1",
      `target remote ${server.line.address}`,
    ]);
    void gdb.finally(() => server.line.close());
    for (let request; (request = await server.nextPacket());) {
      server.dispatch(packet(replies.find(([pattern]) => pattern.test(text(request)))?.[1] ?? ""));
    }
    const output = await gdb;
    assert.match(output, /\/a#b\$c\}d\*e: No such file/);
    assert.doesNotMatch(output, /Bad checksum/);
  });

  it("acks, nacks, unescapes, resends and reports Ctrl-C", async () => {
    const server = await listen();
    const client = await RspClient.connect(server.line.address);
    client.write(`noise$bad#00${frame("X0,2:#}")}\x03`);
    assert.equal(text(await server.nextPacket()), "X0,2:#}");
    assert.equal(await server.nextPacket(), "interrupt");
    server.dispatch(new UncheckedPacket("packet", "OK", "00"));
    client.write(`-+-${frame("?")}`);
    await client.waitFor(/#00\+/);
    assert.equal(client.received, "-+$OK#00$OK#00+");
  });

  it("turns acks off when you agree to, for that client only", async () => {
    const server = await listen();
    for (let round = 0; round < 2; round++) {
      const client = await RspClient.connect(server.line.address);
      for (const request of ["QStartNoAckMode", "D"]) {
        client.send(request);
        assert.equal(text(await server.nextPacket()), request);
        server.dispatch(packet("OK"));
        await client.waitFor(/#9a/);
      }
      assert.equal(client.received, "+$OK#9a$OK#9a");
      await client.close();
    }
  });

  it("refuses an oversized packet and goes on", async () => {
    const server = await listen();
    const client = await RspClient.connect(server.line.address);
    assert.equal(await client.request("a".repeat(300_000)), "E01");
    client.send("g");
    assert.equal(text(await server.nextPacket()), "g");
  });

  it("drives the REPL example", async () => {
    const repl = await whenReady(spawnScript("examples/packet-repl.ts", ["0"]));
    const client = await RspClient.connect(repl.target);
    client.send("qHello");
    await repl.waitFor(/-> qHello\n<- /);
    repl.write("costs $5 * 2\n");
    assert.equal(await client.receive(), "costs $5 * 2");
    client.write("\x03");
    await repl.waitFor(/-> Ctrl-C/);
    assert.equal((await repl.finish()).code, 0);
  });
});

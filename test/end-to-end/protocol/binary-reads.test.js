import assert from "node:assert/strict";
import * as stub from "xs-gdbstub";
import { runLldb } from "../../support/lldb.js";
import { RspClient } from "../../support/rsp-client.js";
import { registerBank, serveStub } from "./serve.js";

describe("binary reads", () => {
  let bank;
  let server;

  beforeEach(async () => {
    bank = registerBank(stub.armv4t());
    // Every byte value, starting with the `b` that LLDB 14 would mistake.
    bank.memory.forEach((_, at) => (bank.memory[at] = at + 0x62));
    server = await serveStub({ target: bank, extensions: [stub.binaryReads(), stub.lldbInfo()] });
  });

  it("LLDB 14, which has another form of the packet, keeps to hex and reads the right bytes", async () => {
    const output = await runLldb(["memory read --size 1 --format x --count 3 0"], server);
    assert.match(output, /0x62 0x63 0x64/);
    assert.deepEqual(
      server.packets.filter((packet) => packet.startsWith("request x")),
      ["request x0,0"],
    );
  });

  it("a client of gdb 16's kind gets every byte value after a b, and a short read at a fault", async () => {
    const client = await RspClient.connect(server.target);
    assert.match(await client.request("qSupported:binary-upload+"), /;binary-upload\+/);
    assert.equal(await client.request("x0,200"), `b${bank.memory.toString("latin1")}`);
    assert.equal(await client.request("x1fe,8"), "b`a");
    assert.equal(await client.request("x200,1"), "E0e");
  });
});

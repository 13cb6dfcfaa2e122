import assert from "node:assert/strict";
import { armv4t, customPacket, decodeText, Failure, monitor } from "xs-gdbstub";
import { assertInOrder } from "../../support/assert-in-order.js";
import { runGdb } from "../../support/gdb.js";
import { StubHarness } from "../../support/stub-harness.js";
import { registerBank, serveStub } from "./serve.js";

describe("a packet of one's own", () => {
  it("is advertised, and answers gdb's maint packet", async () => {
    let speed = "slow";
    const extensions = [
      customPacket({
        name: "qacme.speed",
        feature: "qacme.speed+",
        answer: (_args, reply) => void reply.text(speed),
      }),
      customPacket({
        name: "Qacme.speed",
        answer: (args) => (args.length > 0 ? void (speed = decodeText(args)) : new Failure(22)),
      }),
    ];
    const { target, packets } = await serveStub({ target: registerBank(armv4t()), extensions });
    const requests = [
      "qacme.speed",
      "Qacme.speed:very; fast",
      "qacme.speed",
      "Qacme.speed",
      "qacme.speeds",
    ];
    const output = await runGdb(
      requests.map((request) => `maint packet ${request}`),
      { target },
    );
    assertInOrder(
      output,
      ...["slow", "OK", "very; fast", "E16", ""].map((reply) => `received: "${reply}"`),
    );
    assert.match(packets[1], /^reply PacketSize=.*;qacme\.speed\+$/);
  });

  it("is refused if it would break the protocol, or hide a packet that is served", () => {
    const build = (packet) => () => new StubHarness({ extensions: () => [customPacket(packet)] });
    for (const name of ["", "q", "mine", "qa:b", "qa b", "qé", "qa#"]) {
      assert.throws(build({ name }), /cannot name a packet/, name);
    }
    for (const feature of ["", "+", "a", "=1", "a+;b+", "a=#"]) {
      assert.throws(build({ name: "qa", feature }), /cannot be a feature/, feature);
    }
    for (const name of ["qSupported", "qC", "vCont", "qXfer"]) {
      assert.throws(build({ name }), /already answers/, name);
    }
    build({ name: "qSymbol", feature: "acme.version=2" })();
  });

  it("is what the error names, for an object that only looks like an extension", () => {
    for (const mistake of [{ role: "extension" }, monitor, undefined]) {
      const extensions = () => [monitor([]), mistake];
      assert.throws(
        () => new StubHarness({ extensions }),
        /extensions\[1\] is not an.*customPacket/,
      );
    }
  });
});

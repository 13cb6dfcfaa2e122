import assert from "node:assert/strict";
import { addressByte, armv4t, Failure, UNAVAILABLE } from "xs-gdbstub";
import { frame } from "../../support/rsp-client.js";
import { StubHarness } from "../../support/stub-harness.js";

describe("the base commands", () => {
  it("match whole names, and answer the unknown with the empty reply", () => {
    const harness = new StubHarness();
    for (const unknown of ["", "vMustReplyEmpty", "qCRC:0,4", "qCx", "vContx", "Z0,0,4", "\xff"]) {
      assert.equal(harness.ask(unknown), "", unknown);
    }
  });

  it("advertise only what is there", () => {
    assert.equal(
      new StubHarness({ run: undefined }).ask("qSupported:swbreak+;multiprocess+"),
      "PacketSize=1000;qXfer:features:read+;QStartNoAckMode+",
    );
  });

  it("include the short forms that a slow line needs", () => {
    const harness = new StubHarness({ run: undefined });
    const requests = ["X0,1:a", "m0,1", "P0=01000000", "p0"];
    assert.deepEqual(
      requests.map((request) => harness.ask(request)),
      ["OK", "61", "OK", "01000000"],
    );
    assert.equal(harness.wire(frame("QStartNoAckMode")), "+$OK#9a");
    assert.equal(harness.wire(frame("m10,2")), "$0* #7a");
  });

  it("refuse to resume a target that has no run control", () => {
    const harness = new StubHarness({ run: undefined });
    assert.deepEqual([harness.ask("?"), harness.ask("c")], ["S05", "E01"]);
  });

  describe("on registers", () => {
    it("send them in order with no padding, and address cpsr as 19", () => {
      const harness = new StubHarness();
      assert.equal(harness.ask("P19=d3000060"), "OK");
      assert.equal(harness.ask("g"), `${"0".repeat(128)}d3000060`);
      assert.equal(harness.ask(`G78563412${"1".repeat(128)}`), "OK");
      assert.deepEqual([harness.ask("p0"), harness.ask("p19")], ["78563412", "11111111"]);
    });

    it("refuse a wrong number or size, and change nothing", () => {
      const harness = new StubHarness();
      for (const bad of ["p10", "p", "P10=00000000", "P0=11", "P0=1111111g", "G11111111"]) {
        assert.equal(harness.ask(bad), "E16", bad);
      }
      assert.deepEqual(harness.registers, new Uint32Array(17));
    });

    it("show an unavailable one as x, and leave it out of stop replies", () => {
      const readRegister = (index, value) => (index === 14 ? UNAVAILABLE : value.setWord(0));
      const harness = new StubHarness({ target: { readRegister } });
      assert.equal(harness.ask("pe"), "xxxxxxxx");
      assert.equal(harness.ask("g").indexOf("x"), 14 * 8);
      assert.match(harness.ask("?"), /;0d:0{8};0f:/);
    });
  });

  describe("on memory", () => {
    it("write binary data that holds separators and escapes", () => {
      const harness = new StubHarness();
      assert.equal(harness.ask("X10,9::,;\0\x03#$}*"), "OK");
      assert.equal(harness.ask("m10,9"), "3a2c3b000323247d2a");
    });

    it("answer the probe for X without touching memory", () => {
      const harness = new StubHarness();
      assert.deepEqual([harness.ask("Xffffffff,0:"), harness.log], ["OK", []]);
    });

    it("read short at a fault or the buffer's end, and fail only on the first byte", () => {
      const harness = new StubHarness({ packetSize: 1024 });
      assert.deepEqual([harness.ask("mffe,8"), harness.ask("m1000,1")], ["0000", "E0e"]);
      assert.equal(harness.ask("m0,ffffffff").length, 1024);
    });

    it("never let a range wrap or leave the address space", () => {
      const harness = new StubHarness({ target: { readMemory: (_, into) => into.length } });
      assert.equal(harness.ask("mfffffffc,8").length, 8);
      assert.deepEqual(
        [harness.ask("m100000000,1"), harness.ask("Mffffffff,2:0102")],
        ["E0e", "E0e"],
      );
      assert.deepEqual(harness.log, []);
    });

    it("pass on 64-bit addresses exactly, and wider ones as bytes", () => {
      let seen;
      const readMemory = (address) => {
        seen = [address.high, address.low, addressByte(address, 8), addressByte(address, 15)];
        return 1;
      };
      const harness = new StubHarness({
        target: { architecture: { ...armv4t(), addressBits: 128 }, readMemory },
      });
      harness.ask("mab000000000000cdfffffffe80000001,1");
      assert.deepEqual(seen, [0xfffffffe, 0x80000001, 0xcd, 0xab]);
    });
  });

  it("serve the description in pieces, with OS ABI none", () => {
    const harness = new StubHarness();
    const read = (offset, length) =>
      harness.ask(`qXfer:features:read:target.xml:${offset.toString(16)},${length}`);
    const xml = read(0, "fff").slice(1);
    assert.match(xml, /<architecture>armv4t<\/architecture><osabi>none<\/osabi>/);
    assert.deepEqual(
      [read(1, 4), read(xml.length - 2, 2), read(xml.length, 9)],
      ["m?xml", "lt>", "l"],
    );
    assert.equal(harness.ask("qXfer:features:read:other.xml:0,10"), "E16");
  });

  describe("on errors", () => {
    it("send a target's failure as two digits, and go on", () => {
      const harness = new StubHarness({ target: { readMemory: () => new Failure(1) } });
      assert.deepEqual([harness.ask("m0,1"), harness.ask("p0")], ["E01", "00000000"]);
    });

    it("hand a thrown error to the owner unchanged", () => {
      const fatal = { ownType: true };
      const target = {
        readMemory() {
          throw fatal;
        },
      };
      const caught = [];
      const harness = new StubHarness({ target, onFatal: (error) => caught.push(error) });
      assert.deepEqual([harness.ask("m0,1"), harness.ask("p0")], ["E01", "00000000"]);
      assert.ok(caught.length === 1 && caught[0] === fatal);
      assert.throws(
        () => new StubHarness({ target }).wire(frame("m0,1")),
        (error) => error === fatal,
      );
    });
  });
});

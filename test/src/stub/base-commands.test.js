import assert from "node:assert/strict";
import { addressByte, armv4t, Failure, UNAVAILABLE } from "xs-gdbstub";
import { frame } from "../../support/rsp-client.js";
import { Desk } from "../../support/stub-harness.js";

describe("the base commands", () => {
  it("match whole names, and answer the unknown with the empty reply", () => {
    const desk = new Desk();
    for (const unknown of ["", "vMustReplyEmpty", "qCRC:0,4", "qCx", "vContx", "Z0,0,4", "\xff"]) {
      assert.equal(desk.ask(unknown), "", unknown);
    }
  });

  it("advertise only what is there", () => {
    assert.equal(
      new Desk({ run: undefined }).ask("qSupported:swbreak+;multiprocess+"),
      "PacketSize=1000;qXfer:features:read+;QStartNoAckMode+",
    );
  });

  it("include the short forms that a slow line needs", () => {
    const desk = new Desk({ run: undefined });
    const requests = ["X0,1:a", "m0,1", "P0=01000000", "p0"];
    assert.deepEqual(
      requests.map((request) => desk.ask(request)),
      ["OK", "61", "OK", "01000000"],
    );
    assert.equal(desk.wire(frame("QStartNoAckMode")), "+$OK#9a");
    assert.equal(desk.wire(frame("m10,2")), "$0* #7a");
  });

  it("refuse to resume a target that has no run control", () => {
    const desk = new Desk({ run: undefined });
    assert.deepEqual([desk.ask("?"), desk.ask("c")], ["S05", "E01"]);
  });

  describe("on registers", () => {
    it("send them in order with no padding, and address cpsr as 19", () => {
      const desk = new Desk();
      assert.equal(desk.ask("P19=d3000060"), "OK");
      assert.equal(desk.ask("g"), `${"0".repeat(128)}d3000060`);
      assert.equal(desk.ask(`G78563412${"1".repeat(128)}`), "OK");
      assert.deepEqual([desk.ask("p0"), desk.ask("p19")], ["78563412", "11111111"]);
    });

    it("refuse a wrong number or size, and change nothing", () => {
      const desk = new Desk();
      for (const bad of ["p10", "p", "P10=00000000", "P0=11", "P0=1111111g", "G11111111"]) {
        assert.equal(desk.ask(bad), "E16", bad);
      }
      assert.deepEqual(desk.registers, new Uint32Array(17));
    });

    it("show an unavailable one as x, and leave it out of stop replies", () => {
      const readRegister = (index, value) => (index === 14 ? UNAVAILABLE : value.setWord(0));
      const desk = new Desk({ target: { readRegister } });
      assert.equal(desk.ask("pe"), "xxxxxxxx");
      assert.equal(desk.ask("g").indexOf("x"), 14 * 8);
      assert.match(desk.ask("?"), /;0d:0{8};0f:/);
    });
  });

  describe("on memory", () => {
    it("write binary data that holds separators and escapes", () => {
      const desk = new Desk();
      assert.equal(desk.ask("X10,9::,;\0\x03#$}*"), "OK");
      assert.equal(desk.ask("m10,9"), "3a2c3b000323247d2a");
    });

    it("answer the probe for X without touching memory", () => {
      const desk = new Desk();
      assert.deepEqual([desk.ask("Xffffffff,0:"), desk.log], ["OK", []]);
    });

    it("read short at a fault or the buffer's end, and fail only on the first byte", () => {
      const desk = new Desk({ packetSize: 1024 });
      assert.deepEqual([desk.ask("mffe,8"), desk.ask("m1000,1")], ["0000", "E0e"]);
      assert.equal(desk.ask("m0,ffffffff").length, 1024);
    });

    it("never let a range wrap or leave the address space", () => {
      const desk = new Desk({ target: { readMemory: (_, into) => into.length } });
      assert.equal(desk.ask("mfffffffc,8").length, 8);
      assert.deepEqual([desk.ask("m100000000,1"), desk.ask("Mffffffff,2:0102")], ["E0e", "E0e"]);
      assert.deepEqual(desk.log, []);
    });

    it("pass on 64-bit addresses exactly, and wider ones as bytes", () => {
      let seen;
      const readMemory = (address) => {
        seen = [address.high, address.low, addressByte(address, 8), addressByte(address, 15)];
        return 1;
      };
      const desk = new Desk({
        target: { architecture: { ...armv4t(), addressBits: 128 }, readMemory },
      });
      desk.ask("mab000000000000cdfffffffe80000001,1");
      assert.deepEqual(seen, [0xfffffffe, 0x80000001, 0xcd, 0xab]);
    });
  });

  it("serve the description in pieces, with OS ABI none", () => {
    const desk = new Desk();
    const read = (offset, length) =>
      desk.ask(`qXfer:features:read:target.xml:${offset.toString(16)},${length}`);
    const xml = read(0, "fff").slice(1);
    assert.match(xml, /<architecture>armv4t<\/architecture><osabi>none<\/osabi>/);
    assert.deepEqual(
      [read(1, 4), read(xml.length - 2, 2), read(xml.length, 9)],
      ["m?xml", "lt>", "l"],
    );
    assert.equal(desk.ask("qXfer:features:read:other.xml:0,10"), "E16");
  });

  describe("on errors", () => {
    it("send a target's failure as two digits, and go on", () => {
      const desk = new Desk({ target: { readMemory: () => new Failure(1) } });
      assert.deepEqual([desk.ask("m0,1"), desk.ask("p0")], ["E01", "00000000"]);
    });

    it("hand a thrown error to the owner unchanged", () => {
      const fatal = { ownType: true };
      const target = {
        readMemory() {
          throw fatal;
        },
      };
      const caught = [];
      const desk = new Desk({ target, onFatal: (error) => caught.push(error) });
      assert.deepEqual([desk.ask("m0,1"), desk.ask("p0")], ["E01", "00000000"]);
      assert.ok(caught.length === 1 && caught[0] === fatal);
      assert.throws(
        () => new Desk({ target }).wire(frame("m0,1")),
        (error) => error === fatal,
      );
    });
  });
});

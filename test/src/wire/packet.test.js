import assert from "node:assert/strict";
import { CheckedPacket, UncheckedPacket } from "xs-gdbstub";
import { bytesOf, latin1 } from "../../support/stub-harness.js";

describe("UncheckedPacket", () => {
  it("tells the checksum that it holds from the real one", () => {
    const packet = new UncheckedPacket("packet", "Hello, World!", "BA");
    assert.deepEqual([packet.expectedChecksum(), packet.actualChecksum()], [186, 0x69]);
    assert.deepEqual([packet.isValid(), packet.check()], [false, undefined]);
    packet.checksum = "69";
    assert.ok(packet.check().equals(packet));
  });

  it("has no value for a checksum that is not hex", () => {
    const packet = new UncheckedPacket("packet", "", "ZZ");
    assert.equal(packet.isValid(), false);
    assert.throws(() => packet.expectedChecksum(), /"ZZ" is not two hex digits/);
  });

  it("is written escaped, with the checksum that it holds", () => {
    assert.equal(
      latin1(new UncheckedPacket("packet", "a#$}*", "ZZ").encode()),
      "$a}\x03}\x04}]}\n#ZZ",
    );
    assert.equal(latin1(new UncheckedPacket("notification", "Stop:", "00").encode()), "%Stop:#00");
  });

  it("is checked against the bytes that were sent", () => {
    const packet = UncheckedPacket.received("packet", bytesOf("0* }A"), "38", true);
    assert.deepEqual([latin1(packet.data), packet.clone().isValid()], ["0000a", true]);
    packet.data[0]++;
    assert.equal(packet.isValid(), false);
  });

  it("compares and clones by value", () => {
    const packet = new UncheckedPacket("packet", "g", "67");
    const clone = packet.clone();
    assert.ok(clone.equals(packet));
    clone.data[0] = 0;
    assert.ok(!clone.equals(packet));
    assert.ok(!packet.equals(new UncheckedPacket("notification", "g", "67")));
    assert.ok(!packet.equals(new UncheckedPacket("packet", "g", "68")));
  });
});

describe("CheckedPacket", () => {
  it("is $#00 when empty", () => {
    assert.equal(latin1(CheckedPacket.empty().encode()), "$#00");
  });

  it("sums the data as sent", () => {
    const packet = CheckedPacket.fromData("packet", "*");
    assert.equal(latin1(packet.encode()), "$}\n#87");
    assert.deepEqual([packet.kind, packet.checksum, packet.isValid()], ["packet", "87", true]);
    assert.equal(packet.expectedChecksum(), packet.actualChecksum());
  });

  it("cannot be changed through anything that it gave or was given", () => {
    const source = new UncheckedPacket("packet", Buffer.from("g"), "67");
    const packet = source.check();
    const before = packet.clone();
    source.data[0] = packet.data[0] = packet.invalidateCheck().data[0] = 0;
    assert.throws(() => (packet.checksum = "00"), TypeError);
    assert.ok(packet.equals(before));
    assert.equal(latin1(packet.encode()), "$g#67");
  });

  it("can be taken on trust", () => {
    const packet = CheckedPacket.assumeChecked(new UncheckedPacket("packet", "g", "00"));
    assert.equal(packet.invalidateCheck().checksum, "00");
  });
});

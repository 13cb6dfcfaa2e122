import assert from "node:assert/strict";
import { UsbOrSerial } from "../../../../hal/moddable/pico/usb-or-serial.ts";
import { BufferedUart } from "../../../../src/index.ts";

describe("the Pico's two lines under the Moddable SDK", () => {
  let serial, usb, line, events;

  beforeEach(() => {
    serial = new BufferedUart();
    // A port whose queue takes two bytes, and whose events have to be polled for.
    const queues = new BufferedUart({ transmitCapacity: 2, receiveCapacity: 8 });
    usb = Object.assign(queues, {
      count: 0,
      dtrChanges: () => usb.count,
      hasInput: () => usb.receiveRoom < 8,
    });
    line = new UsbOrSerial(usb, serial);
    events = [];
    const note = (name) => () => events.push(name);
    line.listen({
      onReadable: () => events.push(taken((into) => line.read(into, 0, into.length))),
      onWritable: note("writable"),
      onHangup: note("hangup"),
      onQuiet: note("quiet"),
    });
  });

  function taken(fill) {
    const bytes = Buffer.alloc(16);
    return bytes.toString("latin1", 0, fill(bytes));
  }
  const write = (text) => line.write(Buffer.from(text), 0, text.length);

  it("serves USB while that is open, and the serial port before and after", () => {
    serial.receive(Buffer.from("a"));
    write("A");
    usb.count++;
    usb.receive(Buffer.from("b"));
    line.poll();
    assert.equal(line.reliable, true);
    serial.receive(Buffer.from("noise"));
    serial.quiet();
    write("B");
    usb.count++;
    line.poll();
    assert.equal(line.reliable, false);
    serial.receive(Buffer.from("c"));
    serial.quiet();
    write("C");
    assert.deepEqual(events, ["a", "hangup", "b", "hangup", "c", "quiet"]);
    assert.deepEqual(
      [serial, usb].map((each) => taken((into) => each.transmit(into))),
      ["AC", "B"],
    );
  });

  it("serves USB with no serial port, and drops what is written while nobody has it open", () => {
    line = new UsbOrSerial(usb);
    line.listen({
      onReadable: () => events.push(taken((into) => line.read(into, 0, into.length))),
      onHangup: () => events.push("hangup"),
    });
    assert.deepEqual(
      [write("early"), line.read(new Uint8Array(4), 0, 4), line.overruns],
      [5, 0, 0],
    );
    usb.count++;
    usb.receive(Buffer.from("a"));
    line.poll();
    write("A");
    assert.deepEqual(events, ["hangup", "a"]);
    assert.equal(
      taken((into) => usb.transmit(into)),
      "A",
    );
  });

  it("offers room again after a short write", () => {
    usb.count++;
    line.poll();
    assert.equal(write("abc"), 2);
    line.poll();
    line.poll();
    assert.deepEqual(events, ["hangup", "writable"]);
  });

  it("keeps two clients apart when one follows the other between polls", () => {
    usb.count++;
    line.poll();
    usb.count += 2;
    usb.receive(Buffer.from("new"));
    assert.equal(write("old"), 3);
    assert.equal(line.read(new Uint8Array(4), 0, 4), 0);
    line.poll();
    assert.deepEqual(events, ["hangup", "hangup", "new"]);
    assert.equal(usb.transmit(new Uint8Array(4)), 0);
  });
});

import assert from "node:assert/strict";
import fc from "fast-check";
import { ByteView, decodeText, PacketIterator, RingBuffer } from "xs-gdbstub";
import * as kernels from "../../../src/bytes/kernels.ts";
import { TextBuffer } from "../../../src/bytes/text-buffer.ts";
import { textBytes } from "../../../src/bytes/text.ts";
import { decodeBody } from "../../support/rsp-client.js";
import { bytesOf, latin1 } from "../../support/stub-harness.js";

const seeded = { seed: 20261, numRuns: 300 };

describe("RingBuffer", () => {
  it("behaves as a bounded queue", () => {
    const steps = fc.array(fc.oneof(fc.uint8Array({ maxLength: 12 }), fc.nat(12)));
    const property = fc.property(fc.integer({ min: 1, max: 16 }), steps, (capacity, steps) => {
      const ring = new RingBuffer(capacity);
      const model = [];
      for (const step of steps) {
        if (typeof step === "number") {
          const into = new Uint8Array(step + 1);
          const count = ring.read(into, 1);
          assert.deepEqual([...into.subarray(1, 1 + count)], model.splice(0, step));
        } else {
          const taken = step.subarray(0, capacity - model.length);
          assert.equal(ring.write(step), taken.length);
          model.push(...taken);
        }
        assert.deepEqual([ring.length, ring.room], [model.length, capacity - model.length]);
      }
    });
    fc.assert(property, seeded);
  });

  it("refuses a capacity that cannot hold a byte", () => {
    assert.throws(() => new RingBuffer(0), /positive integer, not 0/);
  });
});

describe("ByteView", () => {
  it("reads and writes words in either byte order", () => {
    const view = new ByteView(new Uint8Array(10), 1, 9);
    view.setWord(0x89abcdef);
    view.setWord(0x01234567, 1);
    assert.equal(Buffer.from(view.bytes).toString("hex"), "00efcdab896745230100");
    view.bigEndian = true;
    assert.deepEqual(
      [view.getWord(), view.getWord(1), view.getWord(2)],
      [0x67452301, 0xefcdab89, 0],
    );
  });

  it("keeps a short value inside its window", () => {
    const view = new ByteView(new Uint8Array(4), 1, 3);
    view.setWord(-1);
    assert.deepEqual([[...view.bytes], view.getWord()], [[0, 255, 255, 0], 0xffff]);
  });

  it("copies in as far as the source goes, and out only whole", () => {
    const view = new ByteView(new Uint8Array(3));
    assert.equal(view.copyFrom(Uint8Array.of(1, 2, 3), 1), 2);
    assert.equal(view.copyFrom(Uint8Array.of(9), 5), 0);
    const out = new Uint8Array(4);
    assert.equal(view.copyTo(out, 2), false);
    assert.equal(view.copyTo(out, 1), true);
    assert.deepEqual([...out], [0, 2, 3, 0]);
  });
});

describe("text", () => {
  it("is UTF-8 both ways", () => {
    const property = fc.property(fc.string({ unit: "binary" }), (text) => {
      assert.deepEqual(textBytes(text), new TextEncoder().encode(text));
      assert.equal(decodeText(new ByteView(textBytes(text))), text);
    });
    fc.assert(property, seeded);
  });

  it("falls back to Latin-1", () => {
    assert.equal(decodeText(new ByteView(bytesOf("caf\xe9"))), "café");
  });

  it("formats numbers and counts what finds no room", () => {
    const text = new TextBuffer(32)
      .decimal(-Number.MAX_SAFE_INTEGER)
      .text(" ")
      .hex(0xbeef, 6)
      .line();
    assert.equal(decodeText(text), "-9007199254740991 00beef\n");
    assert.equal(text.text("0123456789").dropped, 3);
  });
});

describe("kernels", () => {
  function encodeRuns(text) {
    const bytes = bytesOf(text);
    return latin1(bytes.subarray(0, kernels.encodeRuns(bytes, 0, bytes.length)));
  }

  it("never send a run's count as # or $", () => {
    assert.deepEqual(
      [3, 4, 7, 8, 9, 98, 99].map((count) => encodeRuns("f".repeat(count))),
      ["fff", "f* ", 'f*"f', 'f*"ff', "f*%", "f*~", "f*~f"],
    );
  });

  it("escape and run-length encode so that a client gets the data back", () => {
    const runs = fc.array(fc.tuple(fc.constantFrom(..."#$}*]\x03\x04\na\0"), fc.nat(120)));
    const property = fc.property(runs, (runs) => {
      const data = runs.map(([char, count]) => char.repeat(count)).join("");
      const wire = new Uint8Array(data.length * 2);
      const escaped = wire.slice(0, kernels.escape(bytesOf(data), 0, data.length, wire, 0));
      const body = encodeRuns(latin1(escaped));
      assert.doesNotMatch(body, /[#$]/);
      assert.equal(decodeBody(body), data);
      assert.equal(latin1(escaped.subarray(0, kernels.unescape(escaped, 0, escaped.length))), data);
    });
    fc.assert(property, seeded);
  });

  it("compute gdb's CRC", () => {
    assert.equal(kernels.crc32(bytesOf("123456789"), 0, 9, -1), 0x0376e6e7);
  });

  it("search as Buffer does", () => {
    const bits = (maxLength) => fc.uint8Array({ max: 1, minLength: 1, maxLength });
    const property = fc.property(bits(60), bits(6), (bytes, pattern) => {
      const found = kernels.search(bytes, 0, bytes.length, pattern, 0, pattern.length);
      assert.equal(found, Buffer.from(bytes).indexOf(pattern));
    });
    fc.assert(property, seeded);
  });
});

describe("PacketIterator", () => {
  const byFirst = (buffer, offset) => buffer[offset];

  for (const Type of [Uint8Array, Int32Array, Float64Array]) {
    it(`walks a ${Type.name} without copying`, () => {
      const buffer = Type.of(2, 0, 4, 1, 0, 0, 3, 0, 8);
      const records = [...new PacketIterator(buffer, byFirst)];
      assert.deepEqual(records, [Type.of(2, 0), Type.of(4, 1, 0, 0), Type.of(3, 0, 8)]);
      assert.ok(records.every((record) => record.buffer === buffer.buffer));
    });
  }

  it("ends at an empty buffer, a size of 0 or one too large, and tells what remains", () => {
    for (const rest of [[], [0, 7], [4, 1, 2]]) {
      const walk = new PacketIterator(Uint8Array.of(1, ...rest), byFirst);
      assert.equal([...walk].length, 1);
      assert.deepEqual(
        [walk.remaining, [...walk.rest()], walk.advance()],
        [rest.length, rest, false],
      );
    }
  });

  it("has a cursor that can start again", () => {
    const walk = new PacketIterator(Uint8Array.of(1, 2, 0), byFirst);
    const spans = [];
    while (walk.advance()) spans.push([walk.start, walk.end]);
    walk.reset(Uint8Array.of(3, 0, 0));
    while (walk.advance()) spans.push([walk.start, walk.end]);
    assert.deepEqual(spans, [
      [0, 1],
      [1, 3],
      [0, 3],
    ]);
  });
});

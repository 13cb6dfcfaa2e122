import assert from "node:assert/strict";
import { InputError } from "../../../hal/node/input-error.ts";
import { Memory } from "../../../host-sim/memory/memory.ts";
import { assemble, machineWith, readWords } from "../../support/cpu/assemble.js";

const ram = (start, size) => ({ kind: "ram", start, size });

describe("memory", () => {
  it("reads and writes across neighbouring regions, up to the first hole", () => {
    const memory = new Memory([ram(0x1004, 4), { kind: "rom", start: 0x1000, size: 4 }]);
    assert.equal(memory.write(0x1002, Uint8Array.of(1, 2, 3, 4, 5, 6, 7)), 6);
    const bytes = new Uint8Array(9);
    assert.equal(memory.read(0x1000, bytes), 8);
    assert.deepEqual([...bytes], [0, 0, 1, 2, 3, 4, 5, 6, 0]);
  });

  it("does not wrap around the end of the address space", () => {
    const memory = new Memory([ram(0, 16), ram(0xfffffff0, 16)]);
    assert.equal(memory.read(0xfffffffc, new Uint8Array(8)), 4);
  });

  it("shows a debugger a device at the widest aligned size, without a read", () => {
    const memory = new Memory([ram(0, 16)]);
    const writes = [];
    memory.addDevice(0xf0000000, 16, {
      read: () => assert.fail("a read may have side effects"),
      peek: (offset, size) => offset * 16 + size,
      write: (...access) => writes.push(access),
    });
    const bytes = new Uint8Array(7);
    memory.read(0xf0000001, bytes);
    assert.deepEqual([...bytes], [0x11, 0x22, 0, 0x44, 0, 0, 0]);
    memory.write(0xf0000004, Uint8Array.of(1, 2, 3, 0x84, 5));
    assert.deepEqual(writes, [
      [4, 0x84030201, 4],
      [8, 5, 1],
    ]);
  });

  it("aborts a program's store to ROM", () => {
    const image = assemble(".org 0x20\n mov r0, #0x80\n str r0, [r0]");
    const machine = machineWith(image, { regions: [{ kind: "flash", start: 0, size: 0x100 }] });
    machine.cores[0].address = 0x20;
    const { cause } = machine.run(9).fault;
    assert.deepEqual(
      [cause, ...readWords(machine, 0x80, 1)],
      ["data abort: a write to flash at 0x00000080", 0],
    );
  });

  const badMaps = {
    "no memory": [],
    overlaps: [ram(0, 0x1000), ram(0xffc, 8)],
    "multiples of 4": [ram(2, 16)],
    "32 bits": [ram(0xfffffff0, 32)],
    "1536 MiB": [ram(0, 2 ** 31)],
  };
  for (const [cause, regions] of Object.entries(badMaps)) {
    it(`refuses a map with the words "${cause}"`, () => {
      assert.throws(
        () => new Memory(regions),
        (error) => error instanceof InputError && error.message.includes(cause),
      );
    });
  }
});

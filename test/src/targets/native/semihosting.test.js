import assert from "node:assert/strict";
import { Errno } from "../../../../src/stub/failure.ts";
import { AddressSpace } from "../../../../src/targets/native/address-space.ts";
import { BoardSemihosting } from "../../../../src/targets/native/semihosting.ts";

const [OPEN, CLOSE, WRITE, READ, ISERROR, ISTTY, SEEK, FLEN] = [1, 2, 5, 6, 8, 9, 10, 12];
const [ERRNO, GET_CMDLINE] = [19, 21];
const [BLOCK, TEXT] = [0x10, 0x40];
const FEATURES = ":semihosting-features";

describe("semihosting on a board", () => {
  let ram, printed, call;
  beforeEach(() => {
    const registers = [];
    ram = Buffer.alloc(0x100);
    printed = "";
    const chip = {
      register: (index) => registers[index],
      setRegister: (index, value) => (registers[index] = value),
      load: (address, width) => ram.readIntLE(address, width),
      store: (address, width, value) => ram.writeUIntLE(value & (256 ** width - 1), address, width),
      read: (address, into, start, end) => ram.copy(into, start, address, address + end - start),
    };
    const console = {
      room: 1024,
      write: ({ bytes, end }) => (printed += Buffer.from(bytes.subarray(0, end))),
    };
    const space = new AddressSpace([{ kind: "program", start: 0, size: ram.length }]);
    const semihosting = new BoardSemihosting(chip, space, console);
    call = (number, ...words) => {
      words.forEach((word, index) => ram.writeInt32LE(word, BLOCK + 4 * index));
      registers.splice(0, 2, number, BLOCK);
      semihosting.serve();
      return registers[0];
    };
  });

  const open = (name, mode) => call(OPEN, TEXT, mode, ram.write(name, TEXT));
  const write = (handle, text) => call(WRITE, handle, TEXT, ram.write(text, TEXT));
  function read(handle, length) {
    const count = length - call(READ, handle, TEXT, length);
    return ram.toString("latin1", TEXT, TEXT + count);
  }

  it("prints what is written to stdout and stderr, and to no other handle", () => {
    const handles = [open(":tt", 4), open(":tt", 8), open(":tt", 0), open(FEATURES, 0), 0, 99];
    assert.deepEqual(
      handles.map((handle, index) => write(handle, `<${index}>`)),
      [0, 0, 3, 3, 3, 3],
    );
    assert.deepEqual([printed, call(ERRNO)], ["<0><1>", Errno.EBADF]);
  });

  it("opens the features file only for reading, with a position for each handle", () => {
    assert.deepEqual([open(FEATURES, 2), open(FEATURES, 4), open(":tt", 12)], [-1, -1, -1]);
    const [first, second] = [open(FEATURES, 0), open(FEATURES, 1)];
    assert.deepEqual([read(first, 2), read(second, 9), read(first, 1)], ["SH", "SHFB\x03", "F"]);
    assert.deepEqual([call(SEEK, second, 4), read(second, 9), read(second, 1)], [0, "\x03", ""]);
    assert.deepEqual([call(FLEN, first), call(ISTTY, first), call(CLOSE, first)], [5, 0, 0]);
    for (const number of [CLOSE, ISTTY, SEEK, FLEN]) assert.equal(call(number, first, 0), -1);
    assert.equal(read(first, 1), "");
  });

  it("has an empty stdin, which is a terminal", () => {
    const stdin = open(":tt", 0);
    assert.deepEqual([read(stdin, 4), call(ISTTY, stdin), call(SEEK, stdin, 0)], ["", 1, -1]);
  });

  it("takes only a negative status for an error", () => {
    assert.deepEqual([call(ISERROR, 0), call(ISERROR, 7), call(ISERROR, -1)], [0, 0, 1]);
  });

  it("gives an empty command line, with its length", () => {
    ram.write("stale", TEXT);
    assert.equal(call(GET_CMDLINE, TEXT, 80), 0);
    assert.deepEqual([ram[TEXT], ram.readInt32LE(BLOCK + 4)], [0, 0]);
    assert.equal(call(GET_CMDLINE, TEXT, 0), -1);
  });
});

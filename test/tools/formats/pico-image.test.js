import assert from "node:assert/strict";
import fc from "fast-check";
import { InputError } from "../../../hal/node/input-error.ts";
import { readPicoImage, writePicoImage } from "../../../tools/formats/pico-image.ts";
import { echoFlash } from "../../support/pico.js";

/** CRC-32/MPEG-2 a bit at a time, as the datasheet gives the boot ROM's parameters. */
function bootCrc(bytes) {
  let crc = 0xffffffffn;
  for (const bit of [...bytes].flatMap((byte) => [...byte.toString(2).padStart(8, "0")])) {
    const feedback = (crc >> 31n) ^ BigInt(bit);
    crc = ((crc << 1n) & 0xffffffffn) ^ (feedback * 0x04c11db7n);
  }
  return Number(crc);
}

describe("a Pico's UF2 image", () => {
  let flash, image;
  before(async () => {
    flash = (await echoFlash()).subarray(0, 5000);
    image = Buffer.from(writePicoImage(flash));
  });

  it("is numbered 256-byte pages for the RP2040 family, in whole sectors", () => {
    assert.equal(image.length, 32 * 512);
    for (let number = 0; number < 32; number++) {
      const word = (index) => image.readUInt32LE(number * 512 + index * 4);
      assert.deepEqual(
        [0, 1, 2, 3, 4, 5, 6, 7, 127].map(word),
        // prettier-ignore
        [0x0a324655, 0x9e5d5157, 0x2000, 0x10000000 + number * 256, 256, number, 32, 0xe48bff56, 0x0ab16f30],
      );
    }
  });

  it("carries the checksum that the boot ROM expects", () => {
    assert.equal(bootCrc(Buffer.from("123456789")), 0x0376e6e7);
    assert.equal(image.readUInt32LE(32 + 252), bootCrc(flash.subarray(0, 252)));
  });

  it("reads back, with its blocks in any order", () => {
    const reordered = Buffer.concat([image.subarray(1024), image.subarray(0, 1024)]);
    const read = Buffer.from(readPicoImage(reordered, "a.uf2"));
    assert.deepEqual(read.subarray(256, flash.length), flash.subarray(256));
  });

  /** The image with one word changed, in one block or in all. */
  function withWord(offset, value, block) {
    const copy = Buffer.from(image);
    for (let number = 0; number < 32; number++) {
      if (number === (block ?? number)) copy.writeUInt32LE(value, number * 512 + offset);
    }
    return copy;
  }

  it("is found among images for other chips", () => {
    const both = Buffer.concat([withWord(28, 0xe48bff59), image]);
    assert.deepEqual(readPicoImage(both, "a.uf2"), readPicoImage(image, "a.uf2"));
  });

  const refusals = [
    [() => Buffer.alloc(0), /is not a UF2 image/],
    [() => Buffer.from("\x7fELF and so on"), /is an ELF file, not a UF2 image/],
    [() => image.subarray(0, 700), /ends in the middle of a block/],
    [() => image.subarray(0, 1024), /only 2 of its 32 blocks/],
    [() => withWord(20, 0, 5), /only 31 of its 32 blocks/],
    [() => withWord(508, 0, 3), /block 3 has a bad header/],
    [() => withWord(16, 477, 4), /block 4 has a bad header/],
    [() => withWord(24, 33, 6), /block 6 has a bad header/],
    [() => withWord(28, 0xe48bff59), /is for an RP2350/],
    [() => withWord(28, 0xada52840), /is for another chip/],
    [() => withWord(8, 0), /is for another chip/],
    [() => withWord(12, 0x10200000, 9), /0x10200000, outside a Pico's 2 MiB of flash/],
    [() => withWord(12, 0x10000901, 9), /not one 256-byte page/],
    [() => withWord(16, 128, 9), /not one 256-byte page/],
    [() => withWord(40, 1, 0), /bad boot checksum/],
  ];
  for (const [index, [make, message]] of refusals.entries()) {
    it(`refuses bad image ${index}: ${message.source}`, () => {
      assert.throws(() => readPicoImage(make(), "a.uf2"), { name: "InputError", message });
    });
  }

  it("throws nothing but one-line input errors, whatever is in a header", () => {
    const offset = fc.integer({ min: 0, max: 7 }).map((index) => index * 4);
    const value = fc.oneof(fc.nat(600), fc.integer({ min: 0, max: 0xffffffff }));
    const property = fc.property(offset, value, fc.nat(31), (...change) => {
      try {
        return readPicoImage(withWord(...change), "a.uf2").length <= 2 * 1024 * 1024;
      } catch (error) {
        return error instanceof InputError && /^a\.uf2 [^\n]+$/.test(error.message);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

import { crc32 } from "../../src/bytes/kernels.js";
import { InputError } from "../../hal/node/input-error.js";
import { FLASH_SIZE, FLASH_START } from "../../hal/boards/pico/memory-map.js";
import { readUf2, writeUf2 } from "./uf2.js";

export const BOOT2_SIZE = 256;

const RP2040_FAMILY = 0xe48bff56;
const RP2350_FAMILIES = [0xe48bff57, 0xe48bff58, 0xe48bff59, 0xe48bff5a, 0xe48bff5b];
const PAGE_SIZE = 256;
const SECTOR_SIZE = 4096;
const CHECKSUM_AT = BOOT2_SIZE - 4;
const REBUILD = "Build one with 'xs-gdbstub firmware pico'.";

/** The boot ROM's CRC is the one that gdb uses. */
function bootChecksum(flash: Uint8Array): number {
  return crc32(flash, 0, CHECKSUM_AT, -1);
}

/** Makes a Pico's UF2 file from the contents of its flash, filling in the boot checksum. */
export function writePicoImage(contents: Uint8Array): Uint8Array {
  // The ROM's loader can lose a partly filled sector (erratum RP2040-E14).
  const flash = Buffer.alloc(Math.ceil(contents.length / SECTOR_SIZE) * SECTOR_SIZE, 0xff);
  flash.set(contents);
  flash.writeInt32LE(bootChecksum(flash), CHECKSUM_AT);
  return writeUf2(flash, FLASH_START, PAGE_SIZE, RP2040_FAMILY);
}

/**
 * The contents of flash after a Pico has taken the UF2 `file`. It refuses what the boot ROM would
 * silently ignore or fail to start.
 */
export function readPicoImage(file: Uint8Array, name: string): Uint8Array {
  const all = readUf2(file, name);
  const blocks = all.filter(({ family }) => family === RP2040_FAMILY);
  if (blocks.length === 0) {
    const forPico2 = all.some(({ family }) => RP2350_FAMILIES.includes(family ?? 0));
    const chip = forPico2 ? "an RP2350 (Pico 2)" : "another chip";
    throw new InputError(`${name} is for ${chip}, not for a Pico's RP2040. ${REBUILD}`);
  }

  const flash = Buffer.alloc(FLASH_SIZE, 0xff);
  let end = 0;
  for (const { address, data } of blocks) {
    const offset = address - FLASH_START;
    const place = `${name} has a block at 0x${address.toString(16)}`;
    if (offset < 0 || offset >= FLASH_SIZE) {
      throw new InputError(`${place}, outside a Pico's 2 MiB of flash. ${REBUILD}`);
    }
    if (offset % PAGE_SIZE !== 0 || data.length !== PAGE_SIZE) {
      throw new InputError(`${place} that is not one 256-byte page of flash. ${REBUILD}`);
    }
    flash.set(data, offset);
    end = Math.max(end, offset + PAGE_SIZE);
  }
  if (flash.readInt32LE(CHECKSUM_AT) !== bootChecksum(flash)) {
    throw new InputError(`${name} has a bad boot checksum, so no Pico would start it. ${REBUILD}`);
  }
  return flash.subarray(0, end);
}

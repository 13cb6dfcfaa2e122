import {
  FLASH_SIZE,
  FLASH_START,
  RAM_SIZE,
  RAM_START,
} from "../../../hal/boards/pico/memory-map.js";
import { InputError } from "../../../hal/node/input-error.js";
import type { Memory } from "../../memory/memory.js";
import type { Span } from "../../memory/span.js";
import type { MemoryRegion } from "../memory-map.js";

export const SECTOR_SIZE = 4096;

export const ROM: MemoryRegion = { kind: "rom", start: 0, size: 0x4000 };
export const FLASH: MemoryRegion = {
  kind: "flash",
  start: FLASH_START,
  size: FLASH_SIZE,
  blockSize: SECTOR_SIZE,
};
export const RAM: MemoryRegion = { kind: "ram", start: RAM_START, size: RAM_SIZE };
export const REGIONS: readonly MemoryRegion[] = [ROM, FLASH, RAM];

/** "Mu" and the number that stands for the RP2040. */
const BOOTROM_MAGIC = [0x4d, 0x75, 0x01];
const BOOTROM_MAGIC_AT = 0x10;

/** Returns the bytes if they are a dump of the boot ROM. */
export function checkBootrom(bytes: Uint8Array, name: string): Uint8Array {
  const hasMagic = BOOTROM_MAGIC.every((byte, index) => bytes[BOOTROM_MAGIC_AT + index] === byte);
  if (hasMagic && bytes.length <= ROM.size) return bytes;
  throw new InputError(`${name} is not an RP2040 boot ROM. Give the raw 16 KiB from address 0.`);
}

/** A live view of a region. Translated code would miss a change to its source through this. */
export function bytesOf({ backing }: Memory, { start, size }: Span): Uint8Array {
  const offset = backing.offsetOf(start);
  return backing.bytes.subarray(offset, offset + size);
}

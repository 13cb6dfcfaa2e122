import {
  FLASH_SIZE,
  FLASH_START,
  RAM_SIZE,
  RAM_START,
} from "../../../hal/boards/pico/memory-map.js";

export const ROM_SIZE = 0x4000;

// RAM, flash and ROM share one buffer. The gaps hold undefined instructions and are wider than a
// short branch, so code that runs off a region stops without a check on every fetch.
const GAP = 0x1000;
const UNDEFINED_INSTRUCTION = 0xde;
const RAM_AT = GAP;
const FLASH_AT = RAM_AT + RAM_SIZE + GAP;
const ROM_AT = FLASH_AT + FLASH_SIZE + GAP;

// Local copies, which the compiler folds into the two functions below.
const [ramStart, ramSize, flashStart, flashSize] = [RAM_START, RAM_SIZE, FLASH_START, FLASH_SIZE];

/** Where an address in the first `size` bytes of RAM lies in the buffer, or -1. */
export function locateRam(address: number, size: number): number {
  const offset = address ^ ramStart;
  return offset >>> 0 < size >>> 0 ? (offset + RAM_AT) | 0 : -1;
}

/** Where an address lies in the buffer, or -1. Flash repeats through its four 16 MiB windows. */
export function locate(address: number): number {
  const offset = address ^ ramStart;
  if (offset >>> 0 < ramSize) return (offset + RAM_AT) | 0;
  if ((address ^ flashStart) >>> 26 === 0) return (address & (flashSize - 1)) + FLASH_AT;
  return address >>> 0 < ROM_SIZE ? (address + ROM_AT) | 0 : -1;
}

/** The memories of a Pico. They keep their contents through a reset. */
export class PicoMemory {
  readonly bytes = new Uint8Array(ROM_AT + ROM_SIZE + GAP).fill(UNDEFINED_INSTRUCTION);
  readonly halves = new Uint16Array(this.bytes.buffer);
  readonly words = new Int32Array(this.bytes.buffer);
  /** Not zeroed, since silicon's is not. */
  readonly ram = this.bytes.subarray(RAM_AT, RAM_AT + RAM_SIZE).fill(0xa5);
  readonly flash = this.bytes.subarray(FLASH_AT, FLASH_AT + FLASH_SIZE).fill(0xff);
  readonly rom = this.bytes.subarray(ROM_AT, ROM_AT + ROM_SIZE).fill(0);
}

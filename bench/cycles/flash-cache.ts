import { FLASH_START } from "../../hal/boards/pico/memory-map.js";

const WAYS = 2;
const SETS = (16 * 1024) / 4 / WAYS;
/** The cached one of flash's four windows. */
const WINDOW_SIZE = 0x100_0000;

/** A quad read of one word is 20 clocks of the flash, which runs at half speed, and some handover. */
const MISS_CYCLES = 50;

/**
 * The timing of the RP2040's flash cache: 16 KiB, two-way set-associative, filled a word at a time.
 * The datasheet gives no replacement policy, so this replaces the least recently used.
 */
export class FlashCache {
  /** Called with the address of each word that is fetched from flash. */
  onMiss: (address: number) => void = () => {};
  /** The word numbers in each set, the more recent first. */
  readonly #words = new Int32Array(SETS * WAYS).fill(-1);
  #stallCycles = 0;

  read(address: number): void {
    const offset = address - FLASH_START;
    if (offset < 0 || offset >= WINDOW_SIZE) return;
    const words = this.#words;
    const word = offset >> 2;
    const recent = (word % SETS) * WAYS;
    if (words[recent] === word) return;
    if (words[recent + 1] !== word) {
      this.#stallCycles += MISS_CYCLES;
      this.onMiss(address);
    }
    words[recent + 1] = words[recent];
    words[recent] = word;
  }

  /** The cycles that the core has waited since the last call. */
  takeStallCycles(): number {
    const cycles = this.#stallCycles;
    this.#stallCycles = 0;
    return cycles;
  }
}

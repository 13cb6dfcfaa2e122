import { contains } from "../../memory/span.js";

const KiB = 1 << 10;
const MiB = 1 << 20;

/** The start, the size and the name of each part of the board that is not simulated. */
const MISSING_PARTS: readonly (readonly [number, number, string])[] = [
  [0x10001000, 4 * KiB, "PCI controller"],
  [0x10002000, 4 * KiB, "I2C interface"],
  [0x10004000, 4 * KiB, "PL041 audio interface"],
  [0x10005000, 4 * KiB, "first PL181 SD card interface"],
  [0x10006000, 4 * KiB, "PL050 keyboard interface"],
  [0x10007000, 4 * KiB, "PL050 mouse interface"],
  [0x10008000, 4 * KiB, "character LCD"],
  [0x1000a000, 4 * KiB, "second smart card interface"],
  [0x1000b000, 4 * KiB, "second PL181 SD card interface"],
  [0x10010000, 64 * KiB, "SMC91C111 Ethernet controller"],
  [0x10020000, 64 * KiB, "USB controller"],
  [0x10100000, 64 * KiB, "static memory controller"],
  [0x10110000, 64 * KiB, "SDRAM controller"],
  [0x10120000, 64 * KiB, "PL110 LCD controller"],
  [0x10130000, 64 * KiB, "PL080 DMA controller"],
  [0x101e1000, 4 * KiB, "SP805 watchdog"],
  [0x101f0000, 4 * KiB, "first smart card interface"],
  [0x101f4000, 4 * KiB, "PL022 synchronous serial port"],
  [0x34000000, 64 * MiB, "NOR flash"],
  [0x41000000, 0x70000000 - 0x41000000, "PCI bus"],
];

export function missingPartAt(address: number): string | undefined {
  return MISSING_PARTS.find(([start, size]) => contains({ start, size }, address))?.[2];
}

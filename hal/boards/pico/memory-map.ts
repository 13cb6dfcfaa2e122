import type { Region } from "../../../src/targets/native/region.js";

export const FLASH_START = 0x10000000;
export const FLASH_SIZE = 2 * 1024 * 1024;
export const RAM_START = 0x20000000;
export const RAM_SIZE = 264 * 1024;

const PROGRAM_SIZE = 64 * 1024;
/** Each peripheral has this much room, for its registers and their three atomic aliases. */
const BLOCK = 0x4000;

const regions: Region[] = [
  { kind: "rom", start: 0, size: 0x4000 },
  { kind: "flash", start: FLASH_START, size: FLASH_SIZE },
  { kind: "program", start: RAM_START, size: PROGRAM_SIZE },
  { kind: "runtime", start: RAM_START + PROGRAM_SIZE, size: RAM_SIZE - PROGRAM_SIZE },
  { kind: "runtime-device", start: 0x40000000, size: 5 * BLOCK }, // SYSINFO to PSM
  { kind: "device", start: 0x40014000, size: BLOCK }, // IO_BANK0
  { kind: "runtime-device", start: 0x40018000, size: BLOCK }, // IO_QSPI
  { kind: "device", start: 0x4001c000, size: BLOCK }, // PADS_BANK0
  { kind: "runtime-device", start: 0x40020000, size: 6 * BLOCK }, // PADS_QSPI to UART0
  { kind: "device", start: 0x40038000, size: 7 * BLOCK }, // UART1 to PWM
  { kind: "runtime-device", start: 0x40054000, size: 2 * BLOCK }, // TIMER, WATCHDOG
  { kind: "device", start: 0x4005c000, size: BLOCK }, // RTC
  { kind: "runtime-device", start: 0x40060000, size: 2 * BLOCK }, // ROSC, VREG
  { kind: "device", start: 0x50000000, size: BLOCK }, // DMA
  { kind: "runtime-device", start: 0x50100000, size: 0x1000 }, // USB RAM
  { kind: "runtime-device", start: 0x50110000, size: BLOCK }, // USB registers
  { kind: "device", start: 0x50200000, size: BLOCK }, // PIO0
  { kind: "device", start: 0x50300000, size: BLOCK }, // PIO1
  { kind: "device", start: 0xd0000000, size: 0x100 }, // SIO
  { kind: "device", start: 0xd0000100, size: 0x80, spinlockState: 0xd000005c }, // Its spinlocks
];

/** Frozen, so that the Moddable SDK can keep it in flash. */
export const MEMORY = Object.freeze(regions.map((region) => Object.freeze(region)));

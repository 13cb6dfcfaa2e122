import type { Board } from "../../cortex-m/board.js";

/** QEMU's `mps2-an385`. It has more RAM than this, but the sizes are the Pico's, as a check on it. */
export const board: Board = {
  memory: [
    { kind: "flash", start: 0, size: 0x20_0000 },
    { kind: "program", start: 0x2000_0000, size: 0x1_0000 },
    { kind: "runtime", start: 0x2001_0000, size: 0x3_2000 },
    { kind: "device", start: 0x4000_0000, size: 0x1000 },
    { kind: "runtime-device", start: 0x4000_1000, size: 0x1000 },
    { kind: "device", start: 0x4000_2000, size: 0x2000 },
    { kind: "runtime-device", start: 0x4000_4000, size: 0x1000 },
    { kind: "device", start: 0x4000_5000, size: 0x2_3018 },
    { kind: "runtime-device", start: 0x4002_8018, size: 0xfe8 },
    { kind: "device", start: 0x4002_9000, size: 0x1d_8000 },
  ],
  pins: [0, 1],
  ledPin: 0,
  imageFormat: "elf",
};

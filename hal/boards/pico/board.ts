import type { Board } from "../../cortex-m/board.js";
import { MEMORY } from "./memory-map.js";

export const board: Board = {
  memory: MEMORY,
  // GP0 and GP1 are the UART's.
  pins: Array.from({ length: 28 }, (_, index) => index + 2),
  ledPin: 25,
  imageFormat: "rp2040-uf2",
};

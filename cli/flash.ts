import { flashPico } from "../tools/flashing/flash.js";
import { imageFor } from "./board-image.js";
import { defineCommand } from "./command.js";

export const flashCommand = defineCommand(
  "flash",
  "Copy an image to a Pico that runs our firmware or is in BOOTSEL mode.",
  {
    "Build the default firmware and flash it": "",
    "Flash one of several running Picos": "app.uf2 --serial /dev/ttyACM1",
    "Flash one of several in BOOTSEL mode": "app.uf2 --drive /Volumes/RPI-RP2",
  },
)
  .argument("[image]", "a UF2 file (default: the default firmware, built now)")
  .option("--serial <device>", "the running board to restart (default: the only one)")
  .option("--drive <dir>", "the Pico's drive (default: search for it)")
  .action(async (path: string | undefined, flags: { serial?: string; drive?: string }) => {
    const image = await imageFor("pico", path);
    const port = await flashPico(image, { ...flags, onProgress: console.error });
    if (port) console.error(`The Pico is ready. In gdb: target remote ${port}`);
  });

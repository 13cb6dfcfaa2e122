import { checkDrive, copyToDrive, findDrive } from "../tools/flashing/boot-drive.js";
import { readPicoImage } from "../tools/formats/pico-image.js";
import { imageFor } from "./board-image.js";
import { defineCommand } from "./command.js";

export const flashCommand = defineCommand("flash", "Copy an image to a Pico in BOOTSEL mode.", {
  "Build the default firmware and flash it": "",
  "Flash an image to one of several Picos": "app.uf2 --drive /Volumes/RPI-RP2",
})
  .argument("[image]", "a UF2 file (default: the default firmware, built now)")
  .option("--drive <dir>", "the Pico's drive (default: search for it)")
  .action(async (path: string | undefined, flags: { drive?: string }) => {
    const { bytes, name } = await imageFor("pico", path);
    readPicoImage(bytes, name);
    if (flags.drive !== undefined) await checkDrive(flags.drive);
    const drive = flags.drive ?? (await findDrive());
    await copyToDrive(bytes, drive);
    console.error(
      `Copied ${name} to ${drive}. The Pico restarts, and 'xs-gdbstub ports' shows its port.`,
    );
  });

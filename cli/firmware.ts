import { writeFile } from "node:fs/promises";
import { basename, resolve } from "node:path";
import { fileError } from "../hal/node/file-error.js";
import { InputError } from "../hal/node/input-error.js";
import { defineCommand } from "./command.js";

interface Flags {
  app?: string;
  baud?: number;
  output?: string;
}

const SLOWEST_BAUD = 1200;
const FASTEST_BAUD = 1_500_000;

function parseBaud(text: string): number {
  const baud = Number(text);
  if (Number.isInteger(baud) && baud >= SLOWEST_BAUD && baud <= FASTEST_BAUD) return baud;
  throw new InputError(`--baud ${text} is not a rate from ${SLOWEST_BAUD} to ${FASTEST_BAUD}.`);
}

function kibibytes(bytes: number): string {
  return `${Math.round(bytes / 1024)} KiB`;
}

async function writeFirmware(board: string, { app, baud, output }: Flags): Promise<void> {
  if (app !== undefined && output !== undefined && resolve(app) === resolve(output)) {
    throw new InputError(`the image would replace the app, ${app}. Give -o another name.`);
  }
  const { buildFirmware } = await import("../tools/firmware/firmware.js");
  const built = await buildFirmware({ board, app, baud, onProgress: console.error });
  const path = output ?? `${basename(resolve(board))}.${built.imageExtension}`;
  await writeFile(path, built.image).catch((error) => {
    throw fileError(error, `write ${path}`);
  });
  console.error(`Wrote ${path}`);
  console.error(`Flash: ${kibibytes(built.flashBytes)}`);
  console.error(
    `RAM: ${kibibytes(built.programBytes)} for the native program, ` +
      `${kibibytes(built.heapBytes)} XS heap, ${kibibytes(built.ramBytes)} stack and data`,
  );
}

export const firmwareCommand = defineCommand(
  "firmware",
  "Build a board's image: the XS engine, the stub and your app.",
  {
    "Build pico.uf2": "pico",
    "Add an app, and speed up the UART": "pico --app blink.ts --baud 921600 -o blink.uf2",
    "Build mps2.elf, for QEMU": "mps2",
  },
)
  .argument("<board>", "pico, mps2, or the folder of a board of your own")
  .option("--app <file>", "a TypeScript or JavaScript app to run beside the stub")
  .option("--baud <rate>", "the UART's rate (default: 115200)", parseBaud)
  .option("-o, --output <file>", "the image (default: pico.uf2 or mps2.elf)")
  .action(writeFirmware);

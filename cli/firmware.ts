import { writeFile } from "node:fs/promises";
import { basename, extname, resolve } from "node:path";
import { fileError } from "../hal/node/file-error.js";
import { InputError } from "../hal/node/input-error.js";
import { programRamOption } from "./app-flags.js";
import { defineCommand } from "./command.js";

interface Flags {
  app?: string;
  baud?: number;
  output?: string;
  debug?: boolean;
  wait?: boolean;
  programRam?: number;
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

async function write(path: string, bytes: Uint8Array): Promise<void> {
  await writeFile(path, bytes).catch((error) => {
    throw fileError(error, `write ${path}`);
  });
  console.error(`Wrote ${path}`);
}

async function writeFirmware(board: string, flags: Flags): Promise<void> {
  const { app, baud, output, wait, programRam } = flags;
  if (wait && !flags.debug) throw new InputError("--wait holds the app for gdb. Add --debug.");
  if (app !== undefined && output !== undefined && resolve(app) === resolve(output)) {
    throw new InputError(`the image would replace the app, ${app}. Give -o another name.`);
  }
  const { buildFirmware } = await import("../tools/firmware/firmware.js");
  const debug = flags.debug ? { wait } : undefined;
  const built = await buildFirmware({
    board,
    app,
    baud,
    debug,
    programRam,
    onProgress: console.error,
  });
  const path = output ?? `${basename(resolve(board))}.${built.imageExtension}`;
  await write(path, built.image);
  const stem = path.slice(0, path.length - extname(path).length);
  if (built.app) await write(`${stem}.app.elf`, built.app.symbols);
  console.error(`Flash: ${kibibytes(built.flashBytes)}`);
  const free = await (await import("../host-sim/api/free-heap.js")).freeHeapOf(built);
  console.error(
    `RAM: ${kibibytes(built.programBytes)} for the native program, ` +
      `${kibibytes(built.ramBytes + built.heapBytes - free)} for the runtime, ` +
      `${kibibytes(free)} XS heap free for the app`,
  );
}

export const firmwareCommand = defineCommand(
  "firmware",
  "Build a board's image: the XS engine, the stub and your app.",
  {
    "Build pico.uf2": "pico",
    "Add an app, and speed up the UART": "pico --app blink.ts --baud 921600 -o blink.uf2",
    "Let gdb debug the app, with pico.app.elf": "pico --app blink.ts --debug --program-ram 0",
    "Build mps2.elf, for QEMU": "mps2",
  },
)
  .argument("<board>", "pico, mps2, or the folder of a board of your own")
  .option("--app <file>", "a TypeScript or JavaScript app to run beside the stub")
  .option("--debug", "let gdb debug the app, and write its symbols to IMAGE.app.elf")
  .option("--wait", "hold the app at its first statement until gdb comes")
  .addOption(programRamOption("64K"))
  .option("--baud <rate>", "the UART's rate (default: 115200)", parseBaud)
  .option("-o, --output <file>", "the image (default: pico.uf2 or mps2.elf)")
  .action(writeFirmware);

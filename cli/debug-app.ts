// `debug APP` and `serve APP`.

import { writeFile } from "node:fs/promises";
import { basename, extname, join, resolve } from "node:path";
import { fileError } from "../hal/node/file-error.js";
import type { Line } from "../hal/node/line.js";
import { packageRoot } from "../hal/node/package-root.js";
import { DEFAULT_BAUD, usableDevice } from "../hal/node/serial-line.js";
import { openTcp } from "../hal/node/socket-line.js";
import { BoardFailure } from "../host-sim/platforms/board-failure.js";
import { servePico } from "../host-sim/platforms/pico/serve-pico.js";
import { VirtualPico } from "../host-sim/platforms/pico/virtual-pico.js";
import { withScratchFolder } from "../tools/firmware/cache.js";
import { buildFirmware, type Firmware } from "../tools/firmware/firmware.js";
import { readPicoImage } from "../tools/formats/pico-image.js";
import type { AppFlags } from "./app-flags.js";
import { hasPython, runGdb } from "./gdb-process.js";
import { announce, type LineFlags, openLine } from "./line-flags.js";
import { prepareBoard } from "./prepare-board.js";

export interface DebugAppFlags extends AppFlags {
  readonly serial?: string;
  readonly baud?: number;
  readonly gdb?: string;
}

const PRINTERS = join(packageRoot, "hal", "cortex-m", "debug", "printers.py");

function symbolsName(app: string): string {
  return `${basename(app, extname(app))}.app.elf`;
}

function build(app: string, { programRam = 0 }: AppFlags, symbolsPath?: string): Promise<Firmware> {
  const debug = { wait: true, symbolsPath };
  return buildFirmware({ board: "pico", app, debug, programRam, onProgress: console.error });
}

async function writeSymbols(path: string, { app }: Firmware): Promise<void> {
  await writeFile(path, app!.symbols).catch((error) => {
    throw fileError(error, `write ${path}`);
  });
}

/** Runs the image on the virtual Pico until the line closes. False if the board failed first. */
async function serveImage({ image }: Firmware, line: Line, onReady: () => void): Promise<boolean> {
  const pico = new VirtualPico(readPicoImage(image, "the image"), "usb");
  const onWarning = (text: string): void => console.error(`xs-gdbstub: warning: ${text}`);
  try {
    await servePico(pico, line, onReady, { onWarning });
    return true;
  } catch (error) {
    if (!(error instanceof BoardFailure)) throw error;
    console.error(`xs-gdbstub: ${error.message}`);
    return false;
  } finally {
    await line.close();
  }
}

/** The arguments that start gdb on an app's symbols, with the settings that show its values best. */
export async function gdbArgumentsForApp(symbols: string, flags: DebugAppFlags): Promise<string[]> {
  const usesPrinters = await hasPython(flags.gdb);
  const settings = ["set target-charset UTF-8", "set max-value-size 1048576"];
  // The app's addresses mean nothing, but a native program's do, and the printers hide the app's.
  if (!usesPrinters || !flags.programRam) settings.push("set print address off");
  const commands = settings.flatMap((setting) => ["-ex", setting]);
  return ["-q", `--se=${symbols}`, ...commands, ...(usesPrinters ? ["-x", PRINTERS] : [])];
}

async function debugVirtual(
  firmware: Firmware,
  gdb: (commands: string[]) => Promise<number>,
): Promise<number> {
  const line = await openTcp(0);
  let onReady!: () => void;
  const ready = new Promise<void>((resolve) => (onReady = resolve));
  const served = serveImage(firmware, line, onReady);
  if ((await Promise.race([ready, served])) === false) return 1;
  const status = await gdb([`target extended-remote ${line.address}`]).finally(() => line.close());
  return (await served) ? status : 1;
}

/** Builds the app, starts it on a real or virtual Pico, and runs gdb. Resolves to gdb's status. */
export async function debugApp(
  app: string,
  gdbArgs: string[],
  flags: DebugAppFlags,
): Promise<number> {
  const { serial, baud = DEFAULT_BAUD } = flags;
  if (serial !== undefined) usableDevice(serial);
  return withScratchFolder(async (folder) => {
    const symbols = join(folder, symbolsName(app));
    const [firmware, settings] = await Promise.all([
      build(app, flags),
      gdbArgumentsForApp(symbols, flags),
    ]);
    await writeSymbols(symbols, firmware);
    const gdb = (commands: string[]): Promise<number> =>
      runGdb(
        [...settings, ...commands.flatMap((command) => ["-ex", command]), ...gdbArgs],
        flags.gdb,
      );
    if (serial === undefined) return debugVirtual(firmware, gdb);
    const port = usableDevice(await prepareBoard(serial, flags, firmware));
    return gdb([`set serial baud ${baud}`, `target extended-remote ${port}`]);
  });
}

/** Builds the app, writes its symbols to this folder, and offers the virtual Pico's line. */
export async function serveApp(app: string, flags: AppFlags & LineFlags): Promise<void> {
  const symbols = symbolsName(app);
  // gdb would offer to put this file in the place of a native program's.
  const firmware = await build(app, flags, flags.programRam ? undefined : resolve(symbols));
  await writeSymbols(symbols, firmware);
  console.error(`Wrote ${symbols}`);
  const line = await openLine(flags);
  if (!(await serveImage(firmware, line, () => announce(line, app)))) process.exitCode = 1;
}

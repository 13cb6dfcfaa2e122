import { Argument, Option } from "commander";
import { InputError } from "../hal/node/input-error.js";
import { readInputFile } from "../hal/node/input-file.js";
import type { Line } from "../hal/node/line.js";
import { readPicoImage } from "../tools/formats/pico-image.js";
import { BoardFailure } from "../host-sim/platforms/board-failure.js";
import { withBacklog } from "../host-sim/platforms/console-line.js";
import type { Via } from "../host-sim/platforms/pico/virtual-pico.js";
import { imageFor } from "./board-image.js";
import { defineCommand } from "./command.js";
import { addLineFlags, announce, type LineFlags, openLine } from "./line-flags.js";

interface BoardFlags extends LineFlags {
  readonly image?: string;
  readonly bootrom?: string;
  readonly via?: Via;
}

/** Serves a board whose files have been checked, until the line closes. */
type Serve = (line: Line) => Promise<void>;

/** Every stub has the name of the first packet that gdb sends. */
function holdsStub(image: Uint8Array): boolean {
  return Buffer.from(image).includes("qSupported");
}

/** The line to join the board to, and what to say once the board has started. */
function offer(line: Line, board: string, hasStub: boolean): [Line, () => void] {
  if (hasStub) return [line, () => announce(line, board)];
  const text = `${board} is ready. The image holds no gdb stub, so its line is a plain serial console, whose output waits at ${line.address}`;
  return [withBacklog(line), () => console.error(text)];
}

async function preparePico({ image, bootrom, via = "usb" }: BoardFlags): Promise<Serve> {
  const { checkBootrom, VirtualPico } = await import("../host-sim/platforms/pico/virtual-pico.js");
  const { servePico } = await import("../host-sim/platforms/pico/serve-pico.js");
  const rom = bootrom === undefined ? undefined : checkBootrom(readInputFile(bootrom), bootrom);
  const { bytes, name } = await imageFor("pico", image);
  const flash = readPicoImage(bytes, name);
  const hasStub = holdsStub(flash);
  return (line) =>
    servePico(new VirtualPico(flash, via, rom), ...offer(line, "The virtual Pico", hasStub), {
      alwaysOpen: !hasStub,
      onWarning: (text) => console.error(`xs-gdbstub: warning: ${text}`),
    });
}

async function prepareMps2({ image, bootrom, via }: BoardFlags): Promise<Serve> {
  if (bootrom !== undefined) throw new InputError("mps2 has no boot ROM. Leave out --bootrom.");
  if (via === "usb") throw new InputError("mps2 has only a UART. Leave out --via.");
  const { checkMps2Image, serveMps2 } = await import("../host-sim/platforms/mps2/serve-mps2.js");
  const { bytes, name } = await imageFor("mps2", image);
  checkMps2Image(bytes, name);
  return (line) => serveMps2(bytes, ...offer(line, "The virtual mps2", holdsStub(bytes)));
}

const BOARDS = { pico: preparePico, mps2: prepareMps2 };

export const boardCommand = addLineFlags(
  defineCommand("board", "Boot firmware on a virtual board, and offer its line to gdb.", {
    "Try the default firmware without a Pico": "pico",
    "Boot your own image, on its UART": "pico --image app.uf2 --via uart",
    "Run on QEMU": "mps2 --listen 3333",
  })
    .addArgument(new Argument("<board>", "the board").choices(Object.keys(BOARDS)))
    .option("--image <file>", "a UF2 for pico, an ELF for mps2 (default: built now)")
    .option("--bootrom <file>", "the RP2040's boot ROM, for an image that calls it")
    .addOption(
      new Option("--via <line>", "the Pico's line (default: usb)").choices(["usb", "uart"]),
    ),
).action(async (board: keyof typeof BOARDS, flags: BoardFlags) => {
  const serve = await BOARDS[board](flags);
  const line = await openLine(flags);
  try {
    await serve(line);
  } catch (error) {
    if (!(error instanceof BoardFailure)) throw error;
    console.error(`xs-gdbstub: ${error.message}`);
    process.exitCode = 1;
  } finally {
    await line.close();
  }
});

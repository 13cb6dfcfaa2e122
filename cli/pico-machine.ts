import { InputError } from "../hal/node/input-error.js";
import { readInputFile } from "../hal/node/input-file.js";
import type { ComputerOptions } from "../host-sim/platforms/computer.js";
import { checkBootrom } from "../host-sim/platforms/pico/memory.js";
import { picoPlatform } from "../host-sim/platforms/pico/platform.js";
import { isSdkProgram } from "../host-sim/platforms/pico/sdk-program.js";
import type { Program } from "../tools/formats/program.js";

/** The flags that matter to a Pico, or that it refuses. */
interface PicoFlags {
  readonly machine?: string;
  readonly bootrom?: string;
  readonly history?: number;
  readonly record?: string;
  readonly ram?: unknown;
  readonly rom?: unknown;
  readonly flash?: unknown;
}

function checkFlags(flags: PicoFlags): void {
  const { machine = "pico" } = flags;
  if (machine !== "pico") throw new InputError(`${machine} has no boot ROM; leave out --bootrom`);
  const memory = (["ram", "rom", "flash"] as const).find((name) => flags[name]);
  if (memory) throw new InputError(`the pico machine has its own memory; leave out --${memory}`);
  const past = (["history", "record"] as const).find((name) => flags[name]);
  if (past) throw new InputError(`the pico machine cannot run backwards; leave out --${past}`);
}

/** What makes a computer a Pico. */
export function picoOptions(
  program: Program | undefined,
  flags: PicoFlags,
): Partial<ComputerOptions> {
  checkFlags(flags);
  const { bootrom } = flags;
  if (bootrom === undefined && isSdkProgram(program)) {
    throw new InputError(
      `${program?.path} is built with pico-sdk, which calls the RP2040's boot ROM; add --bootrom FILE`,
    );
  }
  const rom = bootrom === undefined ? undefined : checkBootrom(readInputFile(bootrom), bootrom);
  return { machine: picoPlatform(rom), history: 0 };
}

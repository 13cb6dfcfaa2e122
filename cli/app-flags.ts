import { type Command, Option } from "commander";
import { InputError } from "../hal/node/input-error.js";
import { readRecordingHeader } from "../tools/formats/recording-header.js";
import { parseSize } from "./machine-flags.js";

export interface AppFlags {
  readonly programRam?: number;
}

/** Whether a command was given an app, and not a compiled program. */
export function isApp(path: string | undefined): path is string {
  return path !== undefined && /\.[cm]?[jt]sx?$/i.test(path) && !readRecordingHeader(path);
}

export function programRamOption(byDefault: string): Option {
  const help = `RAM for a native program; the app gets the rest (default: ${byDefault})`;
  return new Option("--program-ram <size>", help).argParser(parseSize);
}

/** Refuses the flags that are only for the simulator if `path` is an app, and the reverse if not. */
export function checkFlagsFor(
  path: string | undefined,
  command: Command,
  simulatorOptions: readonly Option[],
): void {
  const isGiven = (option: Option): boolean =>
    command.getOptionValueSource(option.attributeName()) === "cli";
  const stray = isApp(path) && simulatorOptions.find(isGiven);
  if (stray)
    throw new InputError(
      `${stray.long} is for the simulator, and an app runs on a Pico. Leave it out.`,
    );
  if (!isApp(path) && command.opts<AppFlags>().programRam !== undefined) {
    throw new InputError("--program-ram is for a .ts or .js app. Leave it out.");
  }
}

import { type Command, Option } from "commander";
import { InputError } from "../../hal/node/input-error.js";
import { checkFlagsFor, isApp, programRamOption } from "../app-flags.js";

const APP_OPTIONS = [
  new Option("--serial <device>", "flash the app to the Pico on this port, and follow its log"),
  new Option("--watch", "run the app again whenever one of its files is saved"),
  new Option("--fast", "skip the time in which the app only waits"),
  programRamOption("0"),
];

/** Adds to `run` the flags that are only for an app. */
export function addAppFlags(command: Command): void {
  for (const option of APP_OPTIONS) command.addOption(option);
}

/** Runs `path` if it is an app, and says whether it was. Refuses the flags of the other kind. */
export async function runIfApp(path: string, args: string[], command: Command): Promise<boolean> {
  const isForSimulator = (option: Option): boolean =>
    !APP_OPTIONS.includes(option) && option.long !== "--timeout";
  checkFlagsFor(path, command, command.options.filter(isForSimulator));
  if (!isApp(path)) {
    const stray = APP_OPTIONS.find((option) => option.attributeName() in command.opts());
    if (stray) throw new InputError(`${stray.long} is for a .ts or .js app. Leave it out.`);
    return false;
  }
  if (args.length > 0) throw new InputError("an app takes no arguments. Leave them out.");
  const { runApp } = await import("./run-app.js");
  process.exitCode = await runApp(path, command.opts());
  return true;
}

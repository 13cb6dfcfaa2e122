import { decodeText } from "../../../src/bytes/text.js";
import { runtime } from "./runtime.js";

/** An app's command takes the place of any other that the board has. */
const taken = ["help", "reset", "halt", "heap", "log", "error"];

/**
 * Adds `monitor NAME`, with `help` as its line in `monitor help`. `run` gets what the user typed
 * after the name, and gdb prints the text that it returns.
 */
export function addMonitorCommand(
  name: string,
  help: string,
  run: (args: string) => string | void,
): void {
  const isWord = (word: string): boolean =>
    word !== "" && [...word].every((c) => c > " " && c <= "~");
  if (!name.split(" ").every(isWord)) throw new RangeError(`"${name}" is not ASCII words`);
  if (taken.includes(name)) throw new RangeError(`There is already a monitor command "${name}"`);
  taken.push(name);
  runtime.addCommand({
    name,
    help: String(help),
    run(args, output) {
      try {
        const text = run(decodeText(args));
        if (typeof text === "string") output.text(text).text(text.endsWith("\n") ? "" : "\n");
      } catch (error) {
        runtime.report(error);
      }
    },
  });
}

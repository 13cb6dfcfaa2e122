import { decodeText } from "../../../src/bytes/text.js";
import { clock } from "./clock.js";
import { print } from "./print.js";
import { runtime } from "./runtime.js";
import { Event } from "./shared.js";

declare function native(name: string): never;

type Answer = string | void;

/** gdb can do nothing else until a command has answered, and reports an error after 6 s. */
const LONGEST_WAIT_MS = 5000;

const awaitApp: () => number | undefined = /* @__PURE__ */ native("xs_runtime_await_app");

/** An app's command takes the place of any other that the board has. */
const taken = ["help", "reset", "halt", "heap", "log", "error"];

function asLine(text: Answer): string {
  return typeof text !== "string" ? "" : text.endsWith("\n") ? text : `${text}\n`;
}

/** Runs the app until the promise settles. If that cannot be waited for, the log gets the answer. */
function awaitAnswer(promise: Promise<Answer>): Answer {
  let outcome: { text?: Answer } | undefined;
  let isLate = false;
  promise.then(
    (text) => {
      outcome = { text };
      if (isLate) print(asLine(text));
    },
    (error) => {
      outcome = {};
      runtime.report(error);
    },
  );
  for (const start = clock(); !outcome && ((clock() - start) | 0) < LONGEST_WAIT_MS;) {
    const events = awaitApp();
    if (events === undefined) break;
    if (events & Event.Device) runtime.onDevice();
    if (events & Event.Alarm) runtime.onAlarm();
  }
  isLate = true;
  return outcome ? outcome.text : "The command goes on with the app, and answers in its log.";
}

/**
 * Adds `monitor NAME`, with `help` as its line in `monitor help`. `run` gets what the user typed
 * after the name, and gdb prints the text that it returns or resolves to.
 */
export function addMonitorCommand(
  name: string,
  help: string,
  run: (args: string) => string | void | Promise<string | void>,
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
        const answer = run(decodeText(args));
        output.text(asLine(answer instanceof Promise ? awaitAnswer(answer) : answer));
      } catch (error) {
        runtime.report(error);
      }
    },
  });
}

import type { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { matchText } from "../bytes/kernels.js";
import { TextBuffer, type TextWriter } from "../bytes/text-buffer.js";
import { extension, type Extension } from "../stub/extension.js";
import { Errno, Failure, failureIn, MALFORMED, NO_REPLY, type Outcome } from "../stub/failure.js";
import { Outbox } from "../stub/outbox.js";
import type { Request } from "../stub/request.js";
import { sendAsOutput } from "../stub/output-packets.js";

/** One `monitor` command. */
export interface MonitorCommand {
  /** One or more ASCII words. Where several names fit what was typed, the longest wins. */
  readonly name: string;
  /** Its line in `monitor help`. Without one, the command is not listed. */
  readonly help?: string;
  /** `args` is what follows the name, trimmed. A failure's message is shown to the user. */
  run(args: ByteView, output: TextWriter): Outcome;
}

/** How a command's output is buffered. */
export interface MonitorOptions {
  /** The most that one command can print, in bytes. The default is 2,048. */
  capacity?: number;
}

const UNKNOWN = /* @__PURE__ */ new Failure(Errno.EINVAL);
const CUT_NOTICE = "\n[output cut]\n";
const CUT_NOTICE_LENGTH = 14;

function trim(text: ByteView): void {
  while (text.start < text.end && text.bytes[text.start] <= Char.Space) text.start++;
  while (text.start < text.end && text.bytes[text.end - 1] <= Char.Space) text.end--;
}

/** Consumes the longest name that the line starts with. */
function takeCommand(
  commands: readonly MonitorCommand[],
  line: Request,
): MonitorCommand | undefined {
  let best: MonitorCommand | undefined;
  let bestEnd = line.start;
  for (let index = 0; index < commands.length; index++) {
    const end = matchText(line.bytes, line.start, line.end, commands[index].name);
    if (end > bestEnd && (end === line.end || line.bytes[end] <= Char.Space)) {
      best = commands[index];
      bestEnd = end;
    }
  }
  line.start = bestEnd;
  trim(line);
  return best;
}

function listCommands(commands: readonly MonitorCommand[], output: TextBuffer): void {
  for (let index = 0; index < commands.length; index++) {
    const { name, help } = commands[index];
    if (help === undefined) continue;
    const helpColumn = output.end + 16;
    output.text(name).text("  ");
    while (output.end < helpColumn && output.room > 0) output.byte(Char.Space);
    output.line(help);
  }
}

/** `monitor` commands, and `monitor help` to list them. The array may grow later. */
export function monitor(
  commands: readonly MonitorCommand[],
  options: MonitorOptions = {},
): Extension {
  const output = new TextBuffer(Math.max(options.capacity ?? 2048, 128));
  const help: readonly MonitorCommand[] = [
    { name: "help", help: "List these commands", run: () => listCommands(commands, output) },
  ];

  function run(line: Request): Outcome {
    trim(line);
    const command =
      line.length === 0 ? help[0] : (takeCommand(commands, line) ?? takeCommand(help, line));
    if (command) {
      const outcome = command.run(line, output);
      if (command === help[0]) listCommands(help, output);
      return outcome;
    }
    output.text('Unknown command "').text(line).line('". Try "monitor help".');
    return UNKNOWN;
  }

  return extension((session) => {
    const outbox = session.sharedPart(Outbox);
    let failure: Failure | undefined;
    const conclude = (): Outcome => failure;
    sendAsOutput(session, output, () => {});
    session.onDisconnect(() => output.clear());

    session.on("qRcmd,", (request) => {
      if (request.hexRest().malformed) return MALFORMED;
      session.link.acknowledge();
      outbox.cancelCall();
      output.clear();
      failure = failureIn(run(request));
      if (failure?.message) output.line(failure.message);
      if (output.dropped > 0) {
        output.end -= CUT_NOTICE_LENGTH;
        output.text(CUT_NOTICE);
      }
      outbox.defer(true);
      outbox.finish(conclude);
      return NO_REPLY;
    });
  });
}

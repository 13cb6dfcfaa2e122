import { Char } from "../bytes/char.js";
import { TextBuffer, type TextWriter } from "../bytes/text-buffer.js";
import { extension, type Extension } from "../stub/extension.js";
import { EMPTY_REPLY, MALFORMED, NO_THREAD } from "../stub/failure.js";
import { runnerOf, type Runner } from "../stub/run/runner.js";
import { putXmlText } from "./document.js";
import { LldbClient } from "./lldb-client.js";

/** What `info threads` shows. Each text is cut at 200 bytes. */
export interface ThreadInfoTarget {
  /** Writes the thread's name. */
  name(thread: number, output: TextWriter): void;
  /** Writes what follows the name in brackets, such as the thread's state. */
  describe?(thread: number, output: TextWriter): void;
}

const MAX_TEXT_LENGTH = 200;
/** Two texts, each byte of which can take eight as XML, and the tags. */
const MAX_ENTRY_LENGTH = MAX_TEXT_LENGTH * 16 + 64;
const LAST_PART = 0x6c;

/**
 * Serves the list one thread at a time, so that it can have any length. Told that it is too long,
 * gdb would silently show one thread.
 */
function serveThreadList(runner: Runner, put: (xml: TextBuffer, thread: number) => void): void {
  const entry = new TextBuffer(MAX_ENTRY_LENGTH);
  /** Where `entry` lies in the document. */
  let base = Infinity;
  /** The position of the next thread, or -1 once `entry` is the closing tag. */
  let next = 0;

  function advance(): void {
    const thread = runner.inferior.threadAt(next);
    base += entry.end;
    next = thread === 0 ? -1 : next + 1;
    if (thread === 0) entry.clear().text("</threads>");
    else put(entry.clear(), thread);
  }

  runner.session.advertise("qXfer:threads:read+");
  runner.session.on("qXfer:threads:read:", (request, reply) => {
    const offset = request.expect(Char.Colon).number();
    const length = request.expect(Char.Comma).number();
    if (request.failed() || length === 0) return MALFORMED;
    if (offset === 0 || offset < base) {
      base = 0;
      next = 0;
      entry.clear().text("<threads>");
    }
    for (reply.text("m"); ; advance()) {
      const end = Math.min(entry.end, offset + length - base);
      const start = Math.min(Math.max(0, offset - base), end);
      if (reply.binary(entry.bytes, start, end) < entry.end) return;
      if (next < 0) break;
    }
    reply.bytes[reply.start] = LAST_PART;
  });
}

/** Thread names and extra information. */
export function threadInfo(target: ThreadInfoTarget): Extension {
  const text = new TextBuffer(MAX_TEXT_LENGTH);

  function nameOf(thread: number): TextBuffer {
    target.name(thread, text.clear());
    return text;
  }

  function descriptionOf(thread: number): TextBuffer {
    text.clear();
    target.describe?.(thread, text);
    return text;
  }

  return extension((session) => {
    const runner = runnerOf(session);
    const lldb = session.sharedPart(LldbClient);

    serveThreadList(runner, (xml, thread) => {
      xml.text('<thread id="');
      if (runner.ids.withProcess) xml.text("p").hex(runner.inferior.processOf(thread)).text(".");
      putXmlText(xml.hex(thread).text('" name="'), nameOf(thread));
      putXmlText(xml.text('">'), descriptionOf(thread)).text("</thread>");
    });

    session.on("qThreadExtraInfo,", (request, reply) => {
      runner.ids.take();
      if (request.failed()) return MALFORMED;
      const thread = runner.ids.findThread();
      if (thread === 0) return NO_THREAD;
      if (reply.hexBytes(descriptionOf(thread)).length === 0) return EMPTY_REPLY;
    });

    runner.stopWriter.setAnnotator((stop) => {
      if (!lldb.connected) return;
      const name = nameOf(stop.thread);
      if (name.length * 2 + 9 <= session.reply.room)
        session.reply.text("hexname:").hexBytes(name).text(";");
    });
  });
}

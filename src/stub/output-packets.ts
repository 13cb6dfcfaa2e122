import type { TextBuffer } from "../bytes/text-buffer.js";
import { Outbox } from "./outbox.js";
import type { Session } from "./session.js";

/** Short enough to get through a noisy line. */
const MAX_TEXT_LENGTH = 500;

/** Has the buffer's text sent as `O` packets whenever the client takes them. */
export function sendAsOutput(session: Session, text: TextBuffer, onPrinted: () => void): void {
  const outbox = session.sharedPart(Outbox);
  const reply = session.reply;
  let due = 0;

  outbox.addPrinter({
    onFinalReply() {
      due = text.end;
    },
    print() {
      if (text.end === 0) return false;
      const waiting = outbox.hasFinalReply ? Math.min(due, text.end) : text.end;
      if (waiting === 0) return false;
      reply.clear().text("O");
      const count = Math.min(waiting, MAX_TEXT_LENGTH, reply.room >> 1);
      reply.hexBytes(session.viewOf(text.bytes, 0, count));
      text.consume(count);
      due -= count;
      session.answer(undefined, true);
      onPrinted();
      return true;
    },
  });
}

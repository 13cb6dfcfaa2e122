import type { TextBuffer } from "../bytes/text-buffer.js";
import { outboxOf } from "./outbox.js";
import type { Session } from "./session.js";

/** Short enough to get through a noisy line. */
const MAX_TEXT_LENGTH = 500;

/** Has the buffer's text sent as `O` packets whenever the client takes them. */
export function sendAsOutput(session: Session, text: TextBuffer, onPrinted: () => void): void {
  const outbox = outboxOf(session);
  const reply = session.reply;
  let due = 0;

  outbox.printers.push({
    seal() {
      due = text.end;
    },
    print() {
      if (text.end === 0) return false;
      const waiting = outbox.finishing ? Math.min(due, text.end) : text.end;
      if (waiting === 0) return false;
      const count = Math.min(waiting, MAX_TEXT_LENGTH, reply.clear().text("O").room >> 1);
      reply.hexBytes(session.viewOf(text.bytes, 0, count));
      text.consume(count);
      due -= count;
      session.answer(undefined, true);
      onPrinted();
      return true;
    },
  });
}

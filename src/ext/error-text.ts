import { Char } from "../bytes/char.js";
import { TextBuffer } from "../bytes/text-buffer.js";
import { extension, type Extension } from "../stub/extension.js";
import { BAD_ADDRESS, MALFORMED, REFUSED, TOO_LONG, type Failure } from "../stub/failure.js";

const QUESTION_MARK = 0x3f;

/** The common failures have no `message`, which a monitor command that returns one would print. */
function stockMessage(failure: Failure): string {
  if (failure === BAD_ADDRESS) return "Bad address";
  if (failure === MALFORMED) return "Malformed packet";
  if (failure === TOO_LONG) return "Too long";
  return failure === REFUSED ? "The target cannot do that" : "";
}

/** Sends a `Failure`'s message, up to 200 bytes of it, to clients that ask: LLDB and recent gdb. */
export function errorText(): Extension {
  return extension((session) => {
    const reply = session.reply;
    const text = new TextBuffer(200);
    let gdbForm = false;
    let lldbForm = false;

    session.onDisconnect(() => {
      gdbForm = false;
      lldbForm = false;
    });
    session.on("QEnableErrorStrings", () => {
      lldbForm = true;
    });
    session.onQSupported((request) => {
      gdbForm ||= request.offers("error-message+");
      if (gdbForm) reply.text(";error-message+");
    });

    session.setErrorWriter((failure) => {
      if (text.clear().text(failure.message || stockMessage(failure)).length === 0) return;
      if (lldbForm) reply.text(";").hexBytes(text);
      else if (gdbForm) {
        // gdb does not unescape this text, so the bytes that would break the frame are replaced.
        for (let at = 0; at < text.end; at++) {
          const byte = text.bytes[at];
          if (
            byte === Char.Hash ||
            byte === Char.Dollar ||
            byte === Char.Star ||
            byte === Char.Escape
          ) {
            text.bytes[at] = QUESTION_MARK;
          }
        }
        reply.clear().text("E.").binary(text.bytes, 0, text.end);
      }
    });
  });
}

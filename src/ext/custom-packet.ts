import type { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { TextBuffer, type TextWriter } from "../bytes/text-buffer.js";
import { extension, type Extension } from "../stub/extension.js";
import { failureIn, MALFORMED, NOT_MINE, TOO_LONG, type Outcome } from "../stub/failure.js";
import type { Session } from "../stub/session.js";

/** A request of your own, and how to answer it. */
export interface CustomPacket {
  /**
   * Such as `qacme.cycles`: `q`, `Q`, `v` or `j`, and then letters, digits, `.`, `_` or `-`. A request
   * is this name alone, or the name, one of `:,;` and the arguments.
   */
  readonly name: string;
  /** What to add to the `qSupported` reply, such as `qacme.cycles+` or `acme.version=2`. */
  readonly feature?: string;
  /** Writing nothing answers `OK`. The stub removes the escapes of `args`, and escapes the reply. */
  answer(args: ByteView, reply: TextWriter): Outcome;
}

/** One buffer serves all the custom packets of a stub. */
class CustomReply {
  readonly text: TextBuffer;

  constructor(session: Session) {
    this.text = new TextBuffer(session.request.bytes.length);
  }
}

// No regular expression: a board's engine may be built without them.
function isWord(text: string, punctuation: string): boolean {
  const isLetter = (char: string): boolean =>
    (char >= "a" && char <= "z") || (char >= "A" && char <= "Z");
  return [...text].every((char) => isLetter(char) || `0123456789${punctuation}`.includes(char));
}

function check({ name, feature }: CustomPacket): void {
  if (name.length < 2 || !"qQvj".includes(name[0]) || !isWord(name, "._-")) {
    throw new RangeError(
      `"${name}" cannot name a packet. Start with q, Q, v or j, and go on with letters, digits or ._-`,
    );
  }
  if (feature === undefined) return;
  const hasValue =
    feature.indexOf("=") > 0 || (feature.length > 1 && "+-".includes(feature.at(-1)!));
  if (!hasValue || !isWord(feature, "._-+=:,")) {
    throw new RangeError(
      `"${feature}" cannot be a feature. Write NAME+, NAME- or NAME=VALUE, in letters, digits or ._-:,`,
    );
  }
}

/** Answers a packet that the stub does not know, as sent by gdb's `maint packet` or your own client. */
export function customPacket(packet: CustomPacket): Extension {
  check(packet);
  return extension((session) => {
    if (session.handles(packet.name))
      throw new RangeError(`The stub already answers ${packet.name}`);
    const text = session.sharedPart(CustomReply).text;
    if (packet.feature !== undefined) session.advertise(packet.feature);

    session.on(
      packet.name,
      (request, reply) => {
        const separated =
          request.take(Char.Colon) || request.take(Char.Comma) || request.take(Char.Semicolon);
        if (!separated && request.length > 0) return NOT_MINE;
        if (!request.takeBinary()) return MALFORMED;
        const failure = failureIn(packet.answer(request, text.clear()));
        if (failure) return failure;
        const reached = reply.binary(text.bytes, 0, text.end);
        if (reached < text.end || text.dropped > 0) return TOO_LONG;
      },
      true,
    );
  });
}

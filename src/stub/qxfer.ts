import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { min } from "../bytes/math.js";
import { Failure, MALFORMED } from "./failure.js";
import type { Session } from "./session.js";

/** The `m` that takes the place of `l` if more of the document follows. */
const MORE = 0x6d;

/** Gives the document that an annex names. `fresh` is true when the client starts reading it. */
export type DocumentSource = (annex: ByteView, fresh: boolean) => ByteView | Failure;

/** Offers and serves `qXfer:object:read:annex:offset,length`. */
export function serveQXfer(session: Session, object: string, source: DocumentSource): void {
  const name = `qXfer:${object}:read`;
  const annex = new ByteView(session.request.bytes);
  session.advertise(`${name}+`);

  session.on(`${name}:`, (request, reply) => {
    const offset = request.takeField(Char.Colon, annex).number();
    const length = request.expect(Char.Comma).number();
    if (request.failed() || length === 0) return MALFORMED;
    const document = source(annex, offset === 0);
    if (document instanceof Failure) return document;
    const { bytes, end } = document;
    const start = min(document.start + offset, end);
    const reached = reply.text("l").binary(bytes, start, min(start + length, end));
    if (reached < end) reply.bytes[reply.start] = MORE;
  });
}

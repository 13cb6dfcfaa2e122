import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { find } from "../bytes/kernels.js";
import { min } from "../bytes/math.js";
import { Failure, MALFORMED } from "./failure.js";
import type { Session } from "./session.js";

const MORE = 0x6d;

/** Gives the document that an annex names. `fresh` is true when the client starts reading it. */
export type DocumentSource = (annex: ByteView, fresh: boolean) => ByteView | Failure;

/** Offers and serves `qXfer:object:read:annex:offset,length`. */
export function serveQXfer(session: Session, object: string, source: DocumentSource): void {
  const name = `qXfer:${object}:read`;
  const annex = new ByteView(session.request.bytes);
  session.qSupportedHandlers.push((_request, reply) => void reply.text(";").text(name).text("+"));

  session.on(`${name}:`, (request, reply) => {
    annex.start = request.start;
    annex.end = request.start = find(
      request.bytes,
      request.start,
      request.end,
      Char.Colon,
      Char.Colon,
    );
    const offset = request.expect(Char.Colon).number();
    const length = request.expect(Char.Comma).number();
    if (request.failed() || length === 0) return MALFORMED;
    const document = source(annex, offset === 0);
    if (document instanceof Failure) return document;
    const { bytes, end } = document;
    const start = min(document.start + offset, end);
    if (reply.text("l").binary(bytes, start, min(start + length, end)) < end) {
      reply.bytes[reply.start] = MORE;
    }
  });
}

// Shared by the extensions that serve a document which changes while the target runs.

import type { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { TextBuffer } from "../bytes/text-buffer.js";
import type { Address } from "../stub/address.js";
import { failureIn, TOO_LONG, type Outcome } from "../stub/failure.js";
import type { Session } from "../stub/session.js";
import { serveQXfer } from "../stub/qxfer.js";

/** The size of a document that the stub builds for the debugger. */
export interface DocumentOptions {
  /** Its greatest length in bytes. The default is 4,096, and a longer one is an error reply. */
  capacity?: number;
}

/** Builds the document anew each time the client starts to read it. */
export function serveBuiltDocument(
  session: Session,
  object: string,
  options: DocumentOptions,
  build: (document: TextBuffer, annex: ByteView) => Outcome,
): void {
  const document = new TextBuffer(options.capacity ?? 4096);
  serveQXfer(session, object, (annex, fresh) => {
    const failure = fresh ? failureIn(build(document.clear(), annex)) : undefined;
    return failure ?? (document.dropped > 0 ? TOO_LONG : document);
  });
}

const QUOTE = 0x22;
const AMPERSAND = 0x26;
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;

/** How long the UTF-8 sequence at `at` is, or 0 if XML cannot hold it. */
function characterLength(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return lead >= Char.Space || lead === 9 || lead === 10 || lead === 13 ? 1 : 0;
  const length = lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
  if (length === 0 || at + length > end) return 0;
  let code = lead & (0x7f >> length);
  for (let next = at + 1; next < at + length; next++) {
    if (bytes[next] >> 6 !== 2) return 0;
    code = (code << 6) | (bytes[next] & 0x3f);
  }
  const overlong = code < (length === 4 ? 0x10000 : length === 3 ? 0x800 : 0);
  const unassignable = code >> 11 === 0x1b || code >> 1 === 0x7fff || code > 0x10ffff;
  return overlong || unassignable ? 0 : length;
}

/** Adds text to XML. One bad byte would cost the whole document, so it becomes U+FFFD. */
export function putXmlText(xml: TextBuffer, text: ByteView): TextBuffer {
  for (let at = text.start; at < text.end;) {
    const byte = text.bytes[at];
    const length = characterLength(text.bytes, at, text.end);
    if (length === 0) xml.text("&#xfffd;");
    else if (
      byte < Char.Space ||
      byte === QUOTE ||
      byte === AMPERSAND ||
      byte === LESS_THAN ||
      byte === GREATER_THAN
    ) {
      xml.text("&#").decimal(byte).text(";");
    } else for (let next = at; next < at + length; next++) xml.byte(text.bytes[next]);
    at += length || 1;
  }
  return xml;
}

/** Adds ` name="0x…"`. */
export function putAddressAttribute(xml: TextBuffer, name: string, address: Address): TextBuffer {
  xml.text(" ").text(name).text('="0x');
  return xml.wideHex(address.high, address.low).text('"');
}

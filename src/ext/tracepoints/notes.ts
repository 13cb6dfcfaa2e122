import { ByteView } from "../../bytes/byte-view.js";
import { Char } from "../../bytes/char.js";
import { TextBuffer } from "../../bytes/text-buffer.js";
import { E2BIG, Failure, MALFORMED, type Outcome } from "../../stub/failure.js";
import type { Request } from "../../stub/request.js";

const NOTE_TOO_LONG = /* @__PURE__ */ new Failure(E2BIG, "The note is too long");
/** The most that a `qTStatus` reply holds besides the notes. */
const MAX_BARE_STATUS_LENGTH = 184;

/** The texts that a user attaches to a trace, and that `tstatus` shows. */
export class TraceNotes {
  readonly user: TextBuffer;
  readonly notes: TextBuffer;
  readonly stopNotes: TextBuffer;
  readonly #text = new ByteView(new Uint8Array(0));

  constructor(packetSize: number) {
    // All three must fit one reply, in hex.
    const capacity = Math.floor((packetSize - MAX_BARE_STATUS_LENGTH) / 6);
    this.user = new TextBuffer(capacity);
    this.notes = new TextBuffer(capacity);
    this.stopNotes = new TextBuffer(capacity);
  }

  clear(): void {
    this.user.clear();
    this.notes.clear();
    this.stopNotes.clear();
  }

  /** Reads the `type:hex;type:hex;…` of `QTNotes`. A type that is left out keeps its text. */
  take(request: Request): Outcome {
    while (request.length > 0) {
      const note = this.#takeType(request);
      const text = request.takeHex(this.#text);
      if (request.length > 0) request.expect(Char.Semicolon);
      if (!note || request.malformed) return MALFORMED;
      if (text.length > note.bytes.length) return NOTE_TOO_LONG;
      note.clear().text(text);
    }
  }

  #takeType(request: Request): TextBuffer | undefined {
    if (request.takeText("user:")) return this.user;
    if (request.takeText("notes:")) return this.notes;
    if (request.takeText("tstop:")) return this.stopNotes;
  }
}

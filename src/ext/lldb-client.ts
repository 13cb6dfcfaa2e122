import { EMPTY_REPLY } from "../stub/failure.js";
import type { Session } from "../stub/session.js";

/** Tells whether the client is LLDB, for what gdb must not be sent. */
export class LldbClient {
  #connected = false;

  constructor(session: Session) {
    session.onDisconnect(() => {
      this.#connected = false;
    });
    // Only LLDB asks this, and it does so straight after `qSupported`.
    session.on("QThreadSuffixSupported", () => {
      this.#connected = true;
      return EMPTY_REPLY;
    });
  }

  get connected(): boolean {
    return this.#connected;
  }
}

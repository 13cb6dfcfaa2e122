import { sharedPart } from "../stub/extension.js";
import { EMPTY_REPLY } from "../stub/failure.js";
import type { Session } from "../stub/session.js";

interface LldbClient {
  connected: boolean;
}

function watchForLldb(session: Session): LldbClient {
  const lldb = { connected: false };
  session.disconnectHandlers.push(() => (lldb.connected = false));
  // Only LLDB asks this, and it does so straight after `qSupported`.
  session.on("QThreadSuffixSupported", () => {
    lldb.connected = true;
    return EMPTY_REPLY;
  });
  return lldb;
}

/** Tells whether the client is LLDB, for what gdb must not be sent. */
export function lldbClientOf(session: Session): LldbClient {
  return sharedPart(session, watchForLldb);
}

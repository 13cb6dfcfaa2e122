// What a page and `xs-gdbstub relay` agree on. Messages carry the protocol's bytes as they are, and
// one connection serves one debugger.

export const DEFAULT_RELAY_PORT = 1235;
export const MAX_MESSAGE_SIZE = 1024 * 1024;

/** The page offers both subprotocols, and the relay picks the one that describes gdb's line. */
export const RELIABLE_PROTOCOL = "xs-gdbstub.reliable";
export const UNRELIABLE_PROTOCOL = "xs-gdbstub.unreliable";

/** The close code for a debugger that has left. The page may connect again at once. */
export const CLOSE_DEBUGGER_LEFT = 1000;
/** The close code for a page whose place another has taken. If it came back, they would alternate. */
export const CLOSE_REPLACED = 4000;

import { EMPTY_REPLY, NOT_MINE } from "./failure.js";
import type { Handler, Session } from "./session.js";

/** `QStartNoAckMode`. */
export function installNoAckMode(session: Session): void {
  const { link, uart } = session;
  let droppedAt = NaN;

  // Without acks gdb ignores checksums, and corruption would go unnoticed.
  session.qSupportedHandlers.push((_request, reply) => {
    if (uart.reliable) reply.text(";QStartNoAckMode+");
  });

  session.on("QStartNoAckMode", () => {
    if (!uart.reliable) return EMPTY_REPLY;
    link.setAcks(false);
    droppedAt = session.requestCount;
  });

  // A new client starts with acks on. But LLDB turns them off just before it greets, and a bare
  // greeting is a user's `maint packet`.
  const beforeGreeting: Handler = (request) => {
    if (session.requestCount === droppedAt + 1) session.reset();
    else if (request.length > 0) link.setAcks(true);
    return NOT_MINE;
  };
  session.on("qSupported", beforeGreeting);
  session.on("qSupported:", beforeGreeting);
}

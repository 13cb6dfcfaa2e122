import { EMPTY_REPLY, NOT_MINE } from "./failure.js";
import type { PacketHandler, Session } from "./session.js";

/** `QStartNoAckMode`. */
export function installNoAckMode(session: Session): void {
  const { link, uart } = session;
  /** The number of the request that last turned acks off. */
  let startedAt: number | undefined;

  // Without acks gdb ignores checksums, and corruption would go unnoticed.
  session.onQSupported((_request, reply) => {
    if (uart.reliable) reply.text(";QStartNoAckMode+");
  });

  session.on("QStartNoAckMode", () => {
    if (!uart.reliable) return EMPTY_REPLY;
    link.setAcks(false);
    startedAt = session.requestCount;
  });

  // `qSupported` shows a new client, which starts with acks on. But LLDB turns them off just before
  // it, and one with no list of features is a user's `maint packet`.
  const beforeQSupported: PacketHandler = (request) => {
    if (session.requestCount - 1 === startedAt) session.disconnect();
    else if (request.length > 0) link.setAcks(true);
    return NOT_MINE;
  };
  session.on("qSupported", beforeQSupported);
  session.on("qSupported:", beforeQSupported);
}

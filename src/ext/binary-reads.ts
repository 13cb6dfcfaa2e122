import { extension, type Extension } from "../stub/extension.js";
import { EMPTY_REPLY, MALFORMED } from "../stub/failure.js";
import { readMemory, takeRange } from "../stub/memory.js";

/**
 * Memory reads at half the size, for gdb 16 and recent LLDB. Older LLDB has another form of the
 * packet, sees from the reply to its probe that this is not it, and keeps to hex. Offered only on
 * reliable lines, since neither the checksum nor the client would notice a lost NUL.
 */
export function binaryReads(): Extension {
  return extension((session) => {
    session.onQSupported((_request, reply) => {
      if (session.uart.reliable) reply.text(";binary-upload+");
    });

    session.on("x", (request, reply) => {
      if (!session.uart.reliable) return EMPTY_REPLY;
      const length = takeRange(session);
      if (request.failed()) return MALFORMED;
      reply.text("b");
      if (length === 0) return;
      const data = session.viewOf(request.bytes, 0, Math.min(length, reply.room));
      const failure = readMemory(session, session.address, data, session.thread);
      if (failure) return failure;
      reply.binary(data.bytes, 0, data.end);
    });
  });
}

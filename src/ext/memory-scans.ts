// Requests that go through much memory on the target, so that little crosses the line.

import { Char } from "../bytes/char.js";
import { crc32, search } from "../bytes/kernels.js";
import { advanceAddress, putAddress } from "../stub/address.js";
import { extension, type Extension } from "../stub/extension.js";
import { BAD_ADDRESS, MALFORMED, TOO_LONG, type Failure } from "../stub/failure.js";
import { lengthInSpace, readMemory, takeRange } from "../stub/memory.js";
import type { Session } from "../stub/session.js";

/** How much one request may go through. The stub answers nothing else meanwhile. */
export interface ScanOptions {
  /** The longest range in bytes. The default is 16 MiB. */
  maxLength?: number;
}

function refusal(session: Session, length: number, options: ScanOptions): Failure | undefined {
  if (length > (options.maxLength ?? 0x1000000)) return TOO_LONG;
  if (lengthInSpace(session, session.address, length) < length) return BAD_ADDRESS;
}

/** Reads from the scratch address into the reply's free space, and leaves the scratch view on it. */
function readChunk(session: Session, length: number): Failure | undefined {
  const reply = session.reply;
  const chunk = session.viewOf(reply.bytes, reply.end, Math.min(length, reply.room));
  return readMemory(session, session.address, chunk, session.thread);
}

/** `compare-sections`. */
export function memoryCrc(options: ScanOptions = {}): Extension {
  return extension((session) => {
    const { address, view: chunk } = session;
    session.on("qCRC:", (request, reply) => {
      let length = takeRange(session);
      const refused = request.failed() ? MALFORMED : refusal(session, length, options);
      if (refused) return refused;
      let crc = -1;
      while (length > 0) {
        const failure = readChunk(session, length);
        if (failure) return failure;
        crc = crc32(chunk.bytes, chunk.start, chunk.end, crc);
        length -= chunk.length;
        advanceAddress(address, chunk.length);
      }
      reply.text("C").number(crc, 8);
    });
  });
}

/** `find`. A pattern can be half as long as a packet. */
export function memorySearch(options: ScanOptions = {}): Extension {
  return extension((session) => {
    const { address, request: pattern, reply } = session;

    /** Fills the reply's free space, though the target may give less at a time. Returns the count. */
    function fill(length: number): number {
      const start = reply.end;
      const { low, high } = address;
      while (
        reply.end - start < length &&
        reply.room > 0 &&
        !readChunk(session, length - (reply.end - start))
      ) {
        reply.end = session.view.end;
        advanceAddress(address, session.view.length);
      }
      address.low = low;
      address.high = high;
      const count = reply.end - start;
      reply.end = start;
      return count;
    }

    session.on("qSearch:memory:", (request) => {
      request.address(address);
      let length = request.expect(Char.Semicolon).number();
      request.expect(Char.Semicolon).takeBinary();
      if (request.malformed || pattern.length === 0) return MALFORMED;
      const failure =
        pattern.length > reply.room >> 1 ? TOO_LONG : refusal(session, length, options);
      if (failure) return failure;
      while (length >= pattern.length) {
        const count = fill(length);
        if (count < pattern.length) return BAD_ADDRESS;
        const start = reply.end;
        const at = search(
          reply.bytes,
          start,
          start + count,
          pattern.bytes,
          pattern.start,
          pattern.end,
        );
        if (at >= 0) return void putAddress(reply.text("1,"), advanceAddress(address, at - start));
        // A match may straddle two chunks.
        const searched = count - pattern.length + 1;
        length -= searched;
        advanceAddress(address, searched);
      }
      reply.text("0");
    });
  });
}

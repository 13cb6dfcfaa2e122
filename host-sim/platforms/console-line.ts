import type { Line } from "../../hal/node/line.js";
import { StreamLine } from "../../hal/node/stream-line.js";

/** Output beyond this is lost, as all of it would be on a wire. */
const BACKLOG_LIMIT = 1 << 20;
const POLL_MS = 50;

/** The same line, but what is written while no client is there waits for the next one. */
export function withBacklog(line: Line): Line {
  const backlog = Buffer.alloc(BACKLOG_LIMIT);
  let length = 0;
  const hasClient = (): boolean => !(line instanceof StreamLine) || line.hasClient;

  function flush(): void {
    if (length === 0 || !hasClient()) return;
    const count = line.write(backlog, 0, length);
    backlog.copyWithin(0, count, length);
    length -= count;
  }

  // A client that only listens causes no event.
  const timer = setInterval(flush, POLL_MS).unref();
  void line.closed.then(() => clearInterval(timer));

  return {
    address: line.address,
    reliable: line.reliable,
    overruns: 0,
    closed: line.closed,
    close: () => line.close(),
    listen: (listener) => line.listen(listener),
    read: (into, start, end) => line.read(into, start, end),
    write(from, start, end) {
      flush();
      if (length === 0 && hasClient()) return line.write(from, start, end);
      const kept = from.subarray(start, Math.min(end, start + BACKLOG_LIMIT - length));
      backlog.set(kept, length);
      length += kept.length;
      return end - start;
    },
  };
}

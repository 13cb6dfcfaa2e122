import type { Line } from "../../hal/node/line.js";
import { Conversation } from "./conversation.js";

/** The same line, with a row on stderr for everything that crosses it. */
export function traced(line: Line): Line {
  const conversation = new Conversation(console.error);
  return {
    address: line.address,
    reliable: line.reliable,
    closed: line.closed,
    get overruns() {
      return line.overruns;
    },
    read(into, start, end) {
      const count = line.read(into, start, end);
      conversation.add("client", into.subarray(start, start + count));
      return count;
    },
    write(from, start, end) {
      const count = line.write(from, start, end);
      conversation.add("stub", from.subarray(start, start + count));
      return count;
    },
    listen(listener) {
      line.listen({
        onReadable: () => listener.onReadable(),
        onWritable: () => listener.onWritable(),
        onQuiet: () => listener.onQuiet(),
        onHangup() {
          conversation.end();
          conversation.note("The client has left.");
          listener.onHangup();
        },
      });
    },
    close: () => line.close(),
    dropClient: () => line.dropClient?.(),
  };
}

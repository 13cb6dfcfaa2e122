import { TextFileDecoder } from "../../hal/node/text-decoder.js";
import { Conversation } from "./conversation.js";
import { GdbLogReader, isGdbLog } from "./gdb-log.js";

const ENOUGH_TO_DETECT = 4096;

/** Takes the bytes of a file, and then `undefined` for its end. */
type Reader = (bytes?: Uint8Array) => void;

function chooseReader(head: Uint8Array, conversation: Conversation): Reader {
  if (!isGdbLog(new TextFileDecoder().decode(head, true))) {
    return (bytes) => bytes && conversation.add("unknown", bytes);
  }
  const text = new TextFileDecoder();
  const log = new GdbLogReader(conversation);
  return (bytes) =>
    log.add(bytes ? text.decode(bytes) : `${text.decode(new Uint8Array(0), true)}\n`);
}

function startReading(head: Uint8Array, conversation: Conversation): Reader {
  const read = chooseReader(head, conversation);
  read(head);
  return read;
}

/**
 * Describes a raw capture or a gdb log as it streams in. It yields text that ends with a whole row,
 * and returns how many packets there were.
 */
export async function* describeCapture(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  full = false,
): AsyncGenerator<string, number> {
  let rows = "";
  const conversation = new Conversation((row) => {
    rows += `${row}\n`;
  }, full);
  let head = Buffer.alloc(0);
  let read: Reader | undefined;
  for await (const chunk of chunks) {
    if (read) read(chunk);
    else {
      head = Buffer.concat([head, chunk]);
      if (head.length >= ENOUGH_TO_DETECT) read = startReading(head, conversation);
    }
    if (rows) yield rows;
    rows = "";
  }
  read ??= startReading(head, conversation);
  read();
  conversation.end();
  if (conversation.packets > 0) yield rows;
  return conversation.packets;
}

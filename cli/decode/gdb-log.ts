// Reads what gdb's `set remotelogfile` writes. Each line starts with `w ` for bytes that gdb wrote,
// `r ` for bytes that it read, or `c ` for a command that the user typed.
import type { Conversation, Sender } from "./conversation.js";

/** A longer line is taken in pieces, so that memory stays bounded. */
const LONGEST_PIECE = 64 * 1024;
/** No escape or event is longer than this. */
const LONGEST_TOKEN = 128;

const SENDERS: Record<string, Sender> = { w: "client", r: "stub" };
const NAMED_ESCAPES: Record<string, string> = {
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const EVENT = /<(Timeout: -?\d+ seconds|Eof|Break|Error: [^<>]{1,100})>/i;
/** Not a real time-out: gdb only looked whether the target had stopped. */
const POLL = /^Timeout: 0 /i;
const ESCAPE = /\\(?:x([\da-f]{2})|([^]))/gi;
/** With `set remotelogbase hex` or `octal`, each byte is a space and its digits. */
const NUMBERS = /^( [\da-f]{2,3})+ ?$/i;

/** Whether a file that starts with `text` is such a log. */
export function isGdbLog(text: string): boolean {
  return /^\s*([wr] +([-+$%<\\]|[\da-f]{2})|c [^]*\n[wr] )/i.test(text);
}

function unescape(_: string, hex: string | undefined, char: string): string {
  return hex ? String.fromCharCode(parseInt(hex, 16)) : (NAMED_ESCAPES[char.toLowerCase()] ?? char);
}

function bytesOf(text: string): Buffer {
  if (text === " ") return Buffer.alloc(0);
  if (!NUMBERS.test(text)) return Buffer.from(text.replace(ESCAPE, unescape), "latin1");
  const numbers = text.trim().split(" ");
  return Buffer.from(numbers.map((digits) => parseInt(digits, digits.length === 2 ? 16 : 8)));
}

/** Where the start of an unfinished line can be cut without splitting an escape, event or number. */
function safeCut(text: string): number {
  const [unfinished = ""] =
    /(<[^<>]*|\\[^\\]{0,2}| \w{0,3})$/.exec(text.slice(-LONGEST_TOKEN)) ?? [];
  const cut = text.length - unfinished.length;
  let backslashes = 0;
  while (text[cut - 1 - backslashes] === "\\") backslashes++;
  return cut - (backslashes % 2);
}

/** Feeds a log's text, in pieces of any size, to a conversation. */
export class GdbLogReader {
  #pending = "";
  /** The letter of a long line whose start has been taken. */
  #letter: string | undefined;

  readonly #conversation: Conversation;

  constructor(conversation: Conversation) {
    this.#conversation = conversation;
  }

  add(text: string): void {
    const lines = (this.#pending + text).split("\n");
    this.#pending = lines.pop() as string;
    for (const line of lines) {
      this.#take(line.trimEnd());
      this.#letter = undefined;
    }
    if (this.#pending.length < LONGEST_PIECE) return;
    const piece = this.#pending;
    this.#pending = "";
    const content = this.#letter === undefined ? this.#start(piece) : piece;
    const cut = safeCut(content);
    this.#pending = content.slice(cut);
    this.#take(content.slice(0, cut));
  }

  /** Notes a line's letter, and returns the rest of it. */
  #start(line: string): string {
    const [prefix = "", letter = ""] = /^\s*([wrc])(?: |$)/i.exec(line) ?? [];
    this.#letter = letter.toLowerCase();
    return line.slice(prefix.length);
  }

  #take(text: string): void {
    const content = this.#letter === undefined ? this.#start(text) : text;
    if (this.#letter === "c") return this.#conversation.note(`(gdb) ${content}`);
    const sender = SENDERS[this.#letter as string];
    if (sender === undefined) {
      if (/^end of log$/i.test(content.trim())) this.#conversation.end();
      return;
    }
    // Splitting on a pattern with a group puts the events at the odd places.
    content.split(EVENT).forEach((part, index) => {
      if (index % 2 === 0) this.#conversation.add(sender, bytesOf(part));
      else if (!POLL.test(part)) this.#conversation.note(part);
    });
  }
}

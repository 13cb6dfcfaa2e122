import { ByteView } from "../../src/bytes/byte-view.js";
import { Char } from "../../src/bytes/char.js";
import { find } from "../../src/bytes/kernels.js";
import { createFramer, Token } from "../../src/wire/framer.js";
import { UncheckedPacket } from "../../src/wire/packet.js";
import { replyMeaning } from "./replies.js";
import { requestMeaning } from "./requests.js";
import { byteCount, printable } from "./words.js";

/** Who sent some bytes. In a raw capture that is `unknown`, and each packet's content tells. */
export type Sender = "client" | "stub" | "unknown";

const ARROWS = { client: "->", stub: "<-", unknown: "  " };
const LONGEST_PACKET = 256 * 1024;
const NAME_WIDTH = 22;
const CONTENT_SHOWN = 64;
const DETAIL_SHOWN = 400;
const PREFIX_THAT_NAMES = 32;

function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}...` : text;
}

/** Text from a file or a line must not control the terminal. */
function harmless(text: string): string {
  return text.replace(/\p{Cc}/gu, "?");
}

/** One sender's bytes so far. */
class Channel {
  readonly body = new ByteView(new Uint8Array(LONGEST_PACKET));
  readonly framer;
  noise = "";
  noiseLength = 0;
  /** How much of a frame has come since the last thing found. */
  unfinished = 0;

  constructor(readonly sender: Sender) {
    this.framer = createFramer(this.body, sender === "client" ? undefined : Char.Percent);
  }
}

/** Describes the traffic on a line, a row for each packet, nack, Ctrl-C and run of noise. */
export class Conversation {
  packets = 0;
  readonly #channels = new Map<Sender, Channel>();
  /** The start of the request that is waiting for its reply. */
  #request: string | undefined;
  #lastSender: Sender = "unknown";
  readonly #contentShown: number;
  readonly #print: (row: string) => void;
  readonly #full: boolean;

  constructor(print: (row: string) => void, full = false) {
    this.#print = print;
    this.#full = full;
    this.#contentShown = full ? Infinity : CONTENT_SHOWN;
  }

  add(sender: Sender, bytes: Uint8Array): void {
    const channel = this.#channels.get(sender) ?? new Channel(sender);
    this.#channels.set(sender, channel);
    const input = new ByteView(bytes);
    // The framer starts afresh at a `$` without a word, so it gets the bytes up to each in turn.
    while (input.start < bytes.length) {
      if (bytes[input.start] === Char.Dollar) this.#flush(channel);
      input.end = find(bytes, input.start + 1, bytes.length, Char.Dollar, Char.Dollar);
      while (input.start < input.end) {
        const start = input.start;
        const token = channel.framer.feed(input);
        if (token === Token.None) channel.unfinished += input.start - start;
        else this.#show(channel, token, bytes[start]);
      }
    }
  }

  /** Shows something that happened beside the packets. */
  note(text: string): void {
    for (const channel of this.#channels.values()) this.#flushNoise(channel);
    this.#print(`   ${harmless(text)}`);
  }

  /** The client has gone, or the file has ended. */
  end(): void {
    for (const channel of this.#channels.values()) {
      this.#flush(channel);
      channel.framer.reset();
    }
    this.#request = undefined;
  }

  #show(channel: Channel, token: Token, byte: number): void {
    const { sender, noiseLength } = channel;
    channel.unfinished = 0;
    // A minus in the midst of a boot message is not worth a row.
    if (token === Token.Noise || (token === Token.Nack && noiseLength > 0)) {
      if (noiseLength <= CONTENT_SHOWN) channel.noise += String.fromCharCode(byte);
      channel.noiseLength++;
      return;
    }
    this.#flushNoise(channel);
    if (token === Token.Nack)
      this.#row(sender === "unknown" ? this.#lastReceiver() : sender, "nack", "-");
    else if (token === Token.Interrupt)
      this.#row(sender === "unknown" ? "client" : sender, "interrupt", "\\x03");
    else if (token !== Token.Ack) this.#packet(channel, token);
  }

  #lastReceiver(): Sender {
    return ({ client: "stub", stub: "client", unknown: "unknown" } as const)[this.#lastSender];
  }

  #guessSender(body: string): Sender {
    if (this.#request !== undefined && replyMeaning(body, this.#request)) {
      // Any bytes at all can answer `x`, so only its own repeat is told from them.
      return body === this.#request ? "client" : "stub";
    }
    if (requestMeaning(body)) return "client";
    return this.#request !== undefined || replyMeaning(body, "m") ? "stub" : "client";
  }

  #packet({ sender, framer, body }: Channel, token: Token): void {
    this.packets++;
    const kind = framer.isNotification() ? "notification" : "packet";
    const bytes = body.bytes.subarray(0, body.end);
    const checksum = latin1(framer.checksum);
    const read = (hasRuns: boolean): string =>
      latin1(UncheckedPacket.received(kind, bytes, checksum, hasRuns).data);
    let data = latin1(bytes);
    if (sender === "unknown") {
      const expanded = data.includes("*") ? read(true) : data;
      sender = kind === "notification" ? "stub" : this.#guessSender(expanded);
    }
    if (/[*}]/.test(data)) data = read(sender === "stub");
    this.#lastSender = sender;
    if (token === Token.Oversized)
      return this.#row(sender, "oversized packet", `over ${byteCount(LONGEST_PACKET)}`);

    const meaning =
      sender === "client"
        ? requestMeaning(data)
        : replyMeaning(data, kind === "packet" ? (this.#request ?? "") : "");
    const name = meaning?.name ?? (sender === "client" ? "unknown request" : "reply");
    const fields = [printable(cut(kind === "packet" ? data : `%${data}`, this.#contentShown))];
    const detail = harmless(meaning?.detail ?? "");
    if (detail) fields.push(`(${this.#full ? detail : cut(detail, DETAIL_SHOWN)})`);
    if (token === Token.BadChecksum) {
      const actual = (framer.digest & 0xff).toString(16).padStart(2, "0");
      fields.push(`BAD CHECKSUM ${printable(checksum)}, the bytes sum to ${actual}`);
    }
    this.#row(sender, name, fields.join("  "));

    if (sender === "client") this.#request = data.slice(0, PREFIX_THAT_NAMES);
    else if (kind === "packet" && token === Token.Frame && name !== "console output")
      this.#request = undefined;
  }

  #flush(channel: Channel): void {
    this.#flushNoise(channel);
    if (channel.unfinished > 0)
      this.#row(channel.sender, "unfinished packet", byteCount(channel.unfinished));
    channel.unfinished = 0;
  }

  #flushNoise(channel: Channel): void {
    if (channel.noiseLength === 0) return;
    // Tools that save captures as text end packets with a line break.
    if (channel.noise.trim() !== "" || channel.sender !== "unknown") {
      const shown = printable(cut(channel.noise, CONTENT_SHOWN));
      this.#row(channel.sender, "noise", `${shown}  (${byteCount(channel.noiseLength)})`);
    }
    channel.noise = "";
    channel.noiseLength = 0;
  }

  #row(sender: Sender, name: string, content: string): void {
    this.#print(`${ARROWS[sender]} ${name.padEnd(NAME_WIDTH)} ${content}`.trimEnd());
  }
}

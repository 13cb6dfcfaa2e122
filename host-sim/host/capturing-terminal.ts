import { StringDecoder } from "node:string_decoder";
import type { Channel, Terminal } from "./console.js";
import type { InputQueue } from "./input-queue.js";

/** One channel's output. A test may ask for its text all the time, so each byte is decoded once. */
class Capture {
  readonly chunks: Uint8Array[] = [];
  readonly #decoder = new StringDecoder("utf8");
  #decodedChunks = 0;
  #text = "";

  get hasGrown(): boolean {
    return this.#decodedChunks < this.chunks.length;
  }

  get text(): string {
    for (; this.hasGrown; this.#decodedChunks++) {
      this.#text += this.#decoder.write(this.chunks[this.#decodedChunks]);
    }
    return this.#text;
  }
}

/** Keeps the program's output for a test to read. Input comes only when the test sends it. */
export class CapturingTerminal implements Terminal {
  inputEnded = false;
  /** The total length of the new strings that `text` has given. To look into one, V8 copies it. */
  charactersGiven = 0;
  readonly #captures = new Map<Channel, Capture>();

  write(channel: Channel, bytes: Uint8Array): void {
    const capture = this.#captures.get(channel) ?? new Capture();
    capture.chunks.push(bytes);
    this.#captures.set(channel, capture);
  }

  requestInput(stdin: InputQueue): void {
    if (this.inputEnded) stdin.end();
  }

  isInteractive(): boolean {
    return false;
  }

  text(channel: Channel): string {
    const capture = this.#captures.get(channel);
    if (capture?.hasGrown) this.charactersGiven += capture.text.length;
    return capture?.text ?? "";
  }

  take(channel: Channel): Buffer {
    const bytes = Buffer.concat(this.#captures.get(channel)?.chunks ?? []);
    this.#captures.delete(channel);
    return bytes;
  }
}

import type { Line } from "../../hal/node/line.js";
import { openSerial } from "../../hal/node/serial-line.js";
import { CheckedPacket, UncheckedPacket } from "../../src/wire/packet.js";

/** The board gave no answer, or a wrong one. */
export class BoardError extends Error {}

export interface MappedRange {
  readonly start: number;
  readonly size: number;
}

const ATTACH_TRIES = 3;
const ATTACH_TIMEOUT_MS = 2000;
const REPLY_TIMEOUT_MS = 5000;
const MAX_RESENDS = 3;
const BITS_PER_BYTE = 10;
/** The longest header of an `X` or `M` packet, with the framing. */
const WRITE_OVERHEAD = "$X20000000,ffff:#00".length;
const LOG_LENGTH = 10;
const LOG_WIDTH = 90;

/** Whatever the board sends, a report stays one printable line for each packet. */
export function printable(text: string): string {
  const line = text.replace(/[^ -~]/g, "?");
  return line.length > LOG_WIDTH ? `${line.slice(0, LOG_WIDTH)}...` : line;
}

/** The least of a debugger, on a serial port. Its strings hold one byte in each character. */
export class StubClient {
  /** The latest packets in both directions. */
  readonly log: string[] = [];
  /** How many packets had to be sent again, by either side. */
  resends = 0;
  /** Whether the port has closed, as it does when a board is unplugged. */
  hasLostPort = false;
  #line: Line | undefined;
  #packetSize = 0;
  #received = "";
  #lastFrame: Uint8Array = new Uint8Array(0);
  #consoleText = "";
  #onBytes = (): void => {};
  readonly #device: string;
  readonly #baud: number;

  constructor(device: string, baud: number) {
    this.#device = device;
    this.#baud = baud;
  }

  /** Opens the port. Throws an `InputError` if it cannot. */
  async open(): Promise<void> {
    const line = await openSerial(this.#device, this.#baud);
    const buffer = Buffer.alloc(4096);
    const ignore = (): void => {};
    const onReadable = (): void => {
      for (;;) {
        const count = line.read(buffer, 0, buffer.length);
        if (count === 0) break;
        this.#received += buffer.toString("latin1", 0, count);
      }
      this.#onBytes();
    };
    line.listen({ onReadable, onWritable: ignore, onHangup: ignore, onQuiet: ignore });
    void line.closed.then(() => (this.hasLostPort = this.#line === line));
    this.#line = line;
    this.#received = "";
  }

  async close(): Promise<void> {
    // The line writes the last acknowledgement on its next turn.
    await new Promise(setImmediate);
    await this.#line?.close();
    this.#line = undefined;
  }

  /** Starts a session, and resolves to the stub's features. It passes over an earlier one's packets. */
  async attach(): Promise<string> {
    for (let attempt = 0; attempt < ATTACH_TRIES; attempt++) {
      this.#write("+");
      this.send("qSupported:swbreak+;hwbreak+");
      const deadline = performance.now() + ATTACH_TIMEOUT_MS;
      let reply;
      do reply = await this.#nextPacket(deadline);
      while (reply !== undefined && !reply.includes("PacketSize="));
      if (reply === undefined) continue;
      this.#packetSize = parseInt(reply.split("PacketSize=")[1], 16);
      if (this.#packetSize > 2 * WRITE_OVERHEAD) return reply;
    }
    throw new BoardError("no stub answered. Is our firmware on the board, and --baud right?");
  }

  send(data: string): void {
    this.#note(`-> ${data}`);
    this.#lastFrame = CheckedPacket.fromData("packet", Buffer.from(data, "latin1")).encode();
    this.#write(this.#lastFrame);
  }

  interrupt(): void {
    this.#note("-> Ctrl-C");
    this.#write("\x03");
  }

  /** The next packet that is not console output. */
  async reply(): Promise<string> {
    const transferMs = (2 * this.#packetSize * BITS_PER_BYTE * 1000) / this.#baud;
    const keep = (bytes: Buffer): void => void (this.#consoleText += bytes.toString());
    const reply = await this.replyWithin(REPLY_TIMEOUT_MS + transferMs, keep);
    if (reply === undefined) throw new BoardError("the board did not answer.");
    return reply;
  }

  /** The same, if it comes in time. Console output goes to `onOutput` meanwhile. */
  async replyWithin(ms: number, onOutput: (bytes: Buffer) => void): Promise<string | undefined> {
    const deadline = performance.now() + ms;
    for (;;) {
      const packet = await this.#nextPacket(deadline);
      if (packet === undefined || !/^O([\da-f]{2})+$/.test(packet)) return packet;
      onOutput(Buffer.from(packet.slice(1), "hex"));
    }
  }

  /** Throws a `BoardError` unless the reply fits `expected`. */
  async request(data: string, expected: RegExp = /^OK$/): Promise<string> {
    this.send(data);
    const reply = await this.reply();
    if (expected.test(reply)) return reply;
    throw new BoardError(`"${printable(data)}" was answered with "${printable(reply)}".`);
  }

  /** Runs a `monitor` command, and resolves to what it printed. */
  async monitor(command: string): Promise<string> {
    this.#consoleText = "";
    await this.request(`qRcmd,${Buffer.from(command).toString("hex")}`);
    return this.#consoleText;
  }

  async readRegister(number: number): Promise<number> {
    const reply = await this.request(`p${number.toString(16)}`, /^[\da-f]{8}$/);
    return Buffer.from(reply, "hex").readUInt32LE();
  }

  async writeRegister(number: number, value: number): Promise<void> {
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32LE(value);
    await this.request(`P${number.toString(16)}=${bytes.toString("hex")}`);
  }

  async readMemory(address: number, length: number): Promise<Buffer> {
    let hex = "";
    while (hex.length < length * 2) {
      const done = hex.length / 2;
      const count = Math.min(length - done, this.#packetSize >> 1);
      const request = `m${(address + done).toString(16)},${count.toString(16)}`;
      hex += await this.request(request, /^([\da-f]{2})+$/);
    }
    return Buffer.from(hex, "hex");
  }

  async writeMemory(address: number, bytes: Buffer): Promise<void> {
    // Even if every byte needs an escape, this many fit.
    const size = (this.#packetSize - WRITE_OVERHEAD) >> 1;
    for (let at = 0; at < bytes.length; at += size) {
      const data = bytes.toString("latin1", at, at + size);
      await this.request(`X${(address + at).toString(16)},${data.length.toString(16)}:${data}`);
    }
  }

  /** What the memory map lets gdb write to. */
  async writableRanges(): Promise<MappedRange[]> {
    let xml = "";
    let reply;
    do {
      const request = `qXfer:memory-map:read::${xml.length.toString(16)},200`;
      reply = await this.request(request, /^(l|m.)/s);
      xml += reply.slice(1);
    } while (reply.startsWith("m"));
    const ranges = xml.matchAll(/type="ram" start="(\w+)" length="(\w+)"/g);
    return [...ranges].map(([, start, size]) => ({ start: Number(start), size: Number(size) }));
  }

  #note(text: string): void {
    this.log.push(printable(text));
    if (this.log.length > LOG_LENGTH) this.log.shift();
  }

  #write(data: Uint8Array | string): void {
    const bytes = Buffer.from(data);
    this.#line?.write(bytes, 0, bytes.length);
  }

  /** Resolves to false if the deadline comes first. */
  #moreBytes(deadline: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.max(0, deadline - performance.now()), false);
      this.#onBytes = () => {
        clearTimeout(timer);
        resolve(performance.now() < deadline);
      };
    });
  }

  /** Acknowledges and returns the next sound packet, or `undefined` at the deadline. */
  async #nextPacket(deadline: number): Promise<string | undefined> {
    for (let resends = 0; resends <= MAX_RESENDS;) {
      const match = /^[^$-]*(?:(-)|(?:\$[^$#]*)*?\$([^$#]*)#(..))/s.exec(this.#received);
      if (!match) {
        if (await this.#moreBytes(deadline)) continue;
        break;
      }
      const [whole, nack, body, checksum] = match;
      this.#received = this.#received.slice(whole.length);
      const packet = nack
        ? undefined
        : UncheckedPacket.received("packet", Buffer.from(body, "latin1"), checksum, true);
      if (packet?.isValid()) {
        const data = Buffer.from(packet.data).toString("latin1");
        this.#note(`<- ${data}`);
        this.#write("+");
        return data;
      }
      this.#note(`<- ${nack ?? `damaged: ${body}`}`);
      this.#write(nack ? this.#lastFrame : "-");
      resends++;
      this.resends++;
    }
    return undefined;
  }
}

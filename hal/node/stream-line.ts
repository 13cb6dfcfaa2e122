import type { Readable, Writable } from "node:stream";
import type { UartListener } from "../../src/wire/uart.js";
import type { Line } from "./line.js";

/** The most that waits in each direction before the other side is held back. */
const QUEUE_LIMIT = 256 * 1024;
const QUIET_MS = 1000;
const LINGER_MS = 200;
const NOTHING = Buffer.alloc(0);

interface Client {
  readonly input: Readable;
  readonly output: Writable;
  readonly hangUp: () => void;
}

/** What all of Node's lines share: a `Uart` over the streams of one client after another. */
export class StreamLine implements Line {
  /** A full queue pauses the stream, so nothing is ever dropped here. */
  readonly overruns = 0;
  readonly closed: Promise<void>;
  readonly #release: () => void | Promise<void>;
  #markClosed!: () => void;
  #closing = false;
  #listener: UartListener | undefined;
  #client: Client | undefined;
  #unread: Buffer = NOTHING;
  #readAt = 0;
  readonly #unsent = Buffer.allocUnsafe(QUEUE_LIMIT);
  #unsentLength = 0;
  #flushDue = false;
  #writerBlocked = false;
  #sawTraffic = false;
  readonly #quietTimer: NodeJS.Timeout | undefined;

  /** `release` frees what the line holds besides its client. */
  constructor(
    readonly address: string,
    readonly reliable: boolean,
    release: () => void | Promise<void>,
  ) {
    this.#release = release;
    this.closed = new Promise((resolve) => {
      this.#markClosed = resolve;
    });
    if (!reliable) this.#quietTimer = setInterval(() => this.#confirmQuiet(), QUIET_MS).unref();
  }

  get hasClient(): boolean {
    return this.#client !== undefined;
  }

  /** Serves a client until its input ends or a stream fails, and then calls `onGone`. */
  attach(input: Readable, output: Writable, onGone: () => void): void {
    const hangUp = (): void => {
      if (this.#client !== client) return;
      this.#flush();
      this.#forgetClient();
      this.#listener?.onHangup();
      onGone();
    };
    const client: Client = { input, output, hangUp };
    this.#client = client;
    input.on("data", (bytes: Buffer) => {
      if (this.#client === client) this.#receive(bytes);
    });
    input.on("end", hangUp).on("close", hangUp).on("error", hangUp);
    if ((output as unknown) !== input) output.on("error", hangUp);
  }

  dropClient(): void {
    this.#client?.hangUp();
  }

  listen(listener: UartListener): void {
    this.#listener = listener;
    if (this.#readAt < this.#unread.length) queueMicrotask(() => listener.onReadable());
  }

  read(into: Uint8Array, start: number, end: number): number {
    const count = Math.min(end - start, this.#unread.length - this.#readAt);
    if (count === 0) return 0;
    this.#unread.copy(into, start, this.#readAt, this.#readAt + count);
    this.#readAt += count;
    if (this.#readAt === this.#unread.length && this.#client?.input.isPaused()) {
      this.#client.input.resume();
    }
    return count;
  }

  write(from: Uint8Array, start: number, end: number): number {
    // With no client the bytes are dropped, as they would be on a serial line.
    if (!this.#client) return end - start;
    if (end - start > QUEUE_LIMIT - this.#unsentLength) this.#flush();
    const room = QUEUE_LIMIT - this.#unsentLength - this.#client.output.writableLength;
    const count = Math.max(0, Math.min(end - start, room));
    this.#unsent.set(from.subarray(start, start + count), this.#unsentLength);
    this.#unsentLength += count;
    if (count < end - start) this.#writerBlocked = true;
    if (!this.#flushDue) {
      this.#flushDue = true;
      queueMicrotask(this.#flush);
    }
    return count;
  }

  async close(): Promise<void> {
    if (this.#closing) return this.closed;
    this.#closing = true;
    clearInterval(this.#quietTimer);
    this.#flush();
    const output = this.#client?.output;
    this.#forgetClient();
    if (output?.writableLength) {
      await new Promise((resolve) => {
        setTimeout(resolve, LINGER_MS).unref();
        output.write(NOTHING, resolve);
      });
    }
    await this.#release();
    this.#markClosed();
  }

  #receive(bytes: Buffer): void {
    this.#noteTraffic();
    const allRead = this.#readAt === this.#unread.length;
    this.#unread = allRead ? bytes : Buffer.concat([this.#unread.subarray(this.#readAt), bytes]);
    this.#readAt = 0;
    // The ack and the reply leave in one write.
    this.#flushDue = true;
    try {
      this.#listener?.onReadable();
    } finally {
      this.#flush();
    }
    if (this.#unread.length - this.#readAt >= QUEUE_LIMIT) this.#client?.input.pause();
  }

  readonly #flush = (): void => {
    this.#flushDue = false;
    if (this.#unsentLength === 0) return;
    this.#noteTraffic();
    const bytes = Buffer.allocUnsafe(this.#unsentLength);
    this.#unsent.copy(bytes, 0, 0, this.#unsentLength);
    this.#unsentLength = 0;
    this.#client?.output.write(bytes, this.#afterWrite);
  };

  readonly #afterWrite = (): void => {
    if (!this.#writerBlocked) return;
    this.#writerBlocked = false;
    this.#listener?.onWritable();
  };

  #noteTraffic(): void {
    this.#sawTraffic = true;
    this.#quietTimer?.refresh();
  }

  /** Bytes may be waiting behind a long turn of the event loop, so it polls for them first. */
  #confirmQuiet(): void {
    this.#sawTraffic = false;
    setImmediate(() => {
      const idle = this.#readAt === this.#unread.length && !this.#client?.output.writableLength;
      if (idle && !this.#sawTraffic && !this.#closing) this.#listener?.onQuiet();
    });
  }

  #forgetClient(): void {
    this.#client = undefined;
    this.#unread = NOTHING;
    this.#readAt = 0;
    this.#writerBlocked = false;
  }
}

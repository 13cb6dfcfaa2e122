import { readSync, writeSync } from "node:fs";
import { Duplex } from "node:stream";
import { EVENTS, Poller } from "@serialport/bindings-cpp/dist/poller.js";

const CHUNK_SIZE = 4096;
const WOULD_BLOCK = -1;
const chunk = Buffer.allocUnsafe(CHUNK_SIZE);

/** The count that a non-blocking call returns, or `WOULD_BLOCK`, or 0 with the other end closed. */
function transfer(call: () => number): number {
  try {
    return call();
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EAGAIN" ? WOULD_BLOCK : 0;
  }
}

/** Drops what waits to be read from a non-blocking descriptor. */
export function discardInput(fd: number): void {
  while (transfer(() => readSync(fd, chunk)) > 0);
}

/**
 * A pseudo-terminal's master, for as long as one client has the slave open. Node's own terminal
 * streams would block on a write to it, and close the descriptor when that client leaves.
 */
export class PtyStream extends Duplex {
  readonly #fd: number;
  readonly #poller: Poller;
  #reading = false;
  #retryWrite: (() => void) | undefined;

  constructor(fd: number) {
    super();
    this.#fd = fd;
    this.#poller = new Poller(fd)
      .on("readable", () => this.#readChunk())
      .on("writable", () => this.#retryWrite?.())
      .on("disconnect", () => this.#hangUp());
  }

  override _read(): void {
    this.#reading = true;
    this.#poll();
  }

  override _write(bytes: Buffer, encoding: BufferEncoding, done: () => void): void {
    this.#retryWrite = undefined;
    if (this.destroyed || bytes.length === 0) return done();
    const count = transfer(() => writeSync(this.#fd, bytes));
    if (count === 0 || count === bytes.length) return done();
    this.#retryWrite = () => this._write(bytes.subarray(Math.max(count, 0)), encoding, done);
    this.#poll();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#poller.removeAllListeners().stop();
    this.#poller.destroy();
    done(error);
  }

  #poll(): void {
    if (this.destroyed) return;
    const read = this.#reading ? EVENTS.UV_READABLE : 0;
    this.#poller.poll(read | (this.#retryWrite ? EVENTS.UV_WRITABLE : 0) | EVENTS.UV_DISCONNECT);
  }

  #readChunk(): void {
    if (!this.#reading) return;
    const count = transfer(() => readSync(this.#fd, chunk));
    if (count === WOULD_BLOCK) return this.#poll();
    if (count === 0) return this.#hangUp();
    this.#reading = false;
    this.push(Buffer.from(chunk.subarray(0, count)));
  }

  #hangUp(): void {
    // A next client may be there already, so only a stream that was held back has bytes to drop.
    if (!this.#reading) discardInput(this.#fd);
    // The poller must not be destroyed from inside its own callback.
    this.#poller.removeAllListeners();
    setImmediate(() => this.destroy());
  }
}

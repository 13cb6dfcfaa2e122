import type { WebSocket } from "ws";
import { CLOSE_DEBUGGER_LEFT, CLOSE_REPLACED } from "../../hal/browser/relay-protocol.js";
import type { Line } from "../../hal/node/line.js";
import { CheckedPacket } from "../../src/wire/packet.js";

/** The most of gdb's bytes that wait here for a page. Beyond it, the line holds gdb back. */
const QUEUE_LIMIT = 64 * 1024;
/** Well within the 2 s after which gdb stops waiting for an answer. */
const KEEP_ALIVE_MS = 500;
/** gdb ignores a notification that it does not know, and starts its time-out again. */
const KEEP_ALIVE = CheckedPacket.fromData("notification", "xs-gdbstub.waiting:").encode();
/** The stop reply for a program that SIGHUP has ended. */
const TERMINATED = CheckedPacket.fromData("packet", "X01").encode();

/** Carries bytes between gdb's line and one page at a time, and tells each when the other has gone. */
export class Bridge {
  readonly #line: Line;
  readonly #log: (line: string) => void;
  #page: WebSocket | undefined;
  readonly #toPage = Buffer.alloc(QUEUE_LIMIT);
  #toPageLength = 0;
  /** Messages that the line has had no room for. The page is paused while there are any. */
  readonly #toGdb: Uint8Array[] = [];
  #pageHasHeardGdb = false;
  #keepAliveTimer: NodeJS.Timeout | undefined;

  constructor(line: Line, log: (line: string) => void) {
    this.#line = line;
    this.#log = log;
    line.listen({
      onReadable: () => this.#sendToPage(),
      onWritable: () => this.#sendToGdb(),
      onHangup: () => this.#onGdbLeft(),
      onQuiet() {},
    });
  }

  /** The newest page wins, since the one that it reloads may not have closed yet. */
  attach(page: WebSocket): void {
    if (this.#page) {
      this.#log("Another page has connected, and takes the place of the first.");
      this.#dropPage(CLOSE_REPLACED, "Another page has connected");
      this.#hangUpOnGdb();
    }
    this.#stopKeepAlive();
    this.#page = page;
    this.#pageHasHeardGdb = false;
    page.on("error", (error) => this.#log(`xs-gdbstub: dropped the page: ${error.message}.`));
    page.on("message", (bytes: Buffer) => {
      if (page !== this.#page) return;
      this.#toGdb.push(bytes);
      this.#sendToGdb();
    });
    page.on("close", () => {
      if (page !== this.#page) return;
      this.#dropPage();
      this.#hangUpOnGdb();
    });
    this.#sendToPage();
  }

  close(): void {
    this.#stopKeepAlive();
    this.#dropPage(CLOSE_DEBUGGER_LEFT, "The relay has ended");
  }

  #sendToPage(): void {
    for (;;) {
      this.#toPageLength += this.#line.read(this.#toPage, this.#toPageLength, QUEUE_LIMIT);
      const page = this.#page;
      if (!page) return this.#keepGdbWaiting();
      if (this.#toPageLength === 0 || page.bufferedAmount >= QUEUE_LIMIT) return;
      const bytes = Buffer.from(this.#toPage.subarray(0, this.#toPageLength));
      this.#toPageLength = 0;
      this.#pageHasHeardGdb = true;
      page.send(bytes, () => this.#sendToPage());
    }
  }

  #sendToGdb(): void {
    while (this.#toGdb.length > 0) {
      const [bytes] = this.#toGdb;
      const count = this.#line.write(bytes, 0, bytes.length);
      if (count < bytes.length) {
        this.#toGdb[0] = bytes.subarray(count);
        return this.#page?.pause();
      }
      this.#toGdb.shift();
    }
    this.#page?.resume();
  }

  /** Only gdb opens with `qSupported`. LLDB would take a notification for an answer. */
  #keepGdbWaiting(): void {
    const isGdb = this.#toPage.subarray(0, this.#toPageLength).includes("$qSupported");
    if (!isGdb || this.#keepAliveTimer) return;
    this.#keepAliveTimer = setInterval(() => this.#tellGdb(KEEP_ALIVE), KEEP_ALIVE_MS);
    this.#log("gdb is waiting for a page to connect.");
  }

  #stopKeepAlive(): void {
    clearInterval(this.#keepAliveTimer);
    this.#keepAliveTimer = undefined;
  }

  #tellGdb(frame: Uint8Array): void {
    this.#line.write(frame, 0, frame.length);
  }

  #onGdbLeft(): void {
    this.#stopKeepAlive();
    this.#toPageLength = 0;
    this.#dropPage(CLOSE_DEBUGGER_LEFT, "The debugger has left");
  }

  #dropPage(code?: number, reason?: string): void {
    const page = this.#page;
    this.#page = undefined;
    this.#toGdb.length = 0;
    // A paused socket would never see the page's answer to the close.
    page?.resume();
    page?.close(code, reason);
  }

  #hangUpOnGdb(): void {
    this.#toPageLength = 0;
    if (this.#line.reliable) this.#line.dropClient?.();
    // A serial line has no hang-up. This ends a `continue`, and a gdb at its prompt skips it.
    else if (this.#pageHasHeardGdb) this.#tellGdb(TERMINATED);
  }
}

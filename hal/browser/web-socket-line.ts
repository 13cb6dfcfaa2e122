import { RingBuffer } from "../../src/bytes/ring-buffer.js";
import type { Uart, UartListener } from "../../src/wire/uart.js";
import {
  CLOSE_DEBUGGER_LEFT,
  CLOSE_REPLACED,
  DEFAULT_RELAY_PORT,
  RELIABLE_PROTOCOL,
  UNRELIABLE_PROTOCOL,
} from "./relay-protocol.js";

/**
 * `connecting` lasts until the relay runs and accepts the page. `closed` is final, and follows
 * `close` or another page's taking over the relay.
 */
export type WebSocketState = "connecting" | "connected" | "closed";

/** How a page's line is set up. */
export interface WebSocketOptions {
  /** Called when the line's `state` has changed. */
  onStateChange?(state: WebSocketState): void;
}

/** A page's line to `xs-gdbstub relay`. Give it to a stub as its `uart`. */
export interface WebSocketLine extends Uart {
  /** Whether the relay is there. A debugger need not be. */
  readonly state: WebSocketState;
  /** Hangs up, and stops trying to connect. */
  close(): void;
}

/** The most that waits in each direction. */
const QUEUE_LIMIT = 256 * 1024;
const RETRY_MS = 500;
const DRAIN_POLL_MS = 10;
const QUIET_MS = 1000;

type Timer = ReturnType<typeof setTimeout>;

class RelayLine implements WebSocketLine {
  /** A connection that overflows the queue is closed, so no byte is ever lost from the middle. */
  readonly overruns = 0;
  #state: WebSocketState = "connecting";
  #socket: WebSocket | undefined;
  #listener: UartListener | undefined;
  readonly #received = new RingBuffer(QUEUE_LIMIT);
  #retryTimer: Timer | undefined;
  #drainTimer: Timer | undefined;
  #quietTimer: Timer | undefined;
  readonly #url: string;
  readonly #options: WebSocketOptions;

  constructor(url: string, options: WebSocketOptions) {
    this.#url = url;
    this.#options = options;
    this.#connect();
  }

  get state(): WebSocketState {
    return this.#state;
  }

  get reliable(): boolean {
    return this.#socket?.protocol !== UNRELIABLE_PROTOCOL;
  }

  listen(listener: UartListener): void {
    this.#listener = listener;
    if (this.#received.length > 0) queueMicrotask(() => listener.onReadable());
  }

  read(into: Uint8Array, start: number, end: number): number {
    return this.#received.read(into, start, end);
  }

  write(from: Uint8Array, start: number, end: number): number {
    const socket = this.#socket;
    // With no relay the bytes are dropped, as they would be on a serial line.
    if (!socket || socket.readyState !== WebSocket.OPEN) return end - start;
    const count = Math.max(0, Math.min(end - start, QUEUE_LIMIT - socket.bufferedAmount));
    if (count > 0) socket.send(from.slice(start, start + count));
    if (count < end - start) this.#awaitRoom();
    this.#restartQuietTimer();
    return count;
  }

  close(): void {
    if (this.#state !== "closed") this.#disconnect(undefined);
  }

  #connect(): void {
    const socket = new WebSocket(this.#url, [RELIABLE_PROTOCOL, UNRELIABLE_PROTOCOL]);
    this.#socket = socket;
    socket.binaryType = "arraybuffer";
    socket.onopen = () => this.#enter("connected");
    socket.onmessage = ({ data }) => this.#receive(new Uint8Array(data));
    socket.onclose = ({ code }) => {
      if (code === CLOSE_REPLACED) this.#disconnect(undefined);
      else this.#disconnect(code === CLOSE_DEBUGGER_LEFT ? 0 : RETRY_MS);
    };
  }

  /** Ends the connection, and tries for another after `retryMs` unless that is undefined. */
  #disconnect(retryMs: number | undefined): void {
    const wasConnected = this.#state === "connected";
    const socket = this.#socket;
    this.#socket = undefined;
    if (socket) {
      socket.onopen = null;
      socket.onmessage = null;
      socket.onclose = null;
      socket.close();
    }
    for (const timer of [this.#retryTimer, this.#drainTimer, this.#quietTimer]) clearTimeout(timer);
    this.#received.clear();
    if (retryMs !== undefined) this.#retryTimer = setTimeout(() => this.#connect(), retryMs);
    this.#enter(retryMs === undefined ? "closed" : "connecting");
    if (wasConnected) this.#listener?.onHangup();
  }

  #enter(state: WebSocketState): void {
    if (state === this.#state) return;
    this.#state = state;
    this.#options.onStateChange?.(state);
  }

  #receive(bytes: Uint8Array): void {
    this.#restartQuietTimer();
    for (let start = 0; start < bytes.length && this.#state === "connected";) {
      const count = this.#received.write(bytes, start);
      // A page cannot hold a WebSocket's sender back, and no debugger sends this much unanswered.
      if (count === 0) return this.#disconnect(RETRY_MS);
      start += count;
      this.#listener?.onReadable();
    }
  }

  /** A WebSocket has no event for room, so this has the stub try again shortly. */
  #awaitRoom(): void {
    clearTimeout(this.#drainTimer);
    this.#drainTimer = setTimeout(() => this.#listener?.onWritable(), DRAIN_POLL_MS);
  }

  #restartQuietTimer(): void {
    if (this.reliable) return;
    clearTimeout(this.#quietTimer);
    this.#quietTimer = setTimeout(() => {
      this.#restartQuietTimer();
      this.#listener?.onQuiet();
    }, QUIET_MS);
  }
}

/**
 * Opens a line to `xs-gdbstub relay` from a page or a worker. It returns at once, keeps trying until
 * the relay is there, and connects again for each debugger.
 */
export function openWebSocket(
  url: string = `ws://127.0.0.1:${DEFAULT_RELAY_PORT}`,
  options: WebSocketOptions = {},
): WebSocketLine {
  if (typeof WebSocket === "undefined") {
    throw new TypeError('There is no WebSocket here. On Node, use openTcp from "xs-gdbstub/node".');
  }
  return new RelayLine(url, options);
}

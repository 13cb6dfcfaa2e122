/** What a line tells the stub. Call these from the event loop, never from an interrupt handler. */
export interface UartListener {
  /** Bytes have arrived. */
  onReadable(): void;
  /** There is room again after a short `write`. */
  onWritable(): void;
  /** The client is gone, on a line that can tell. Drop its unread and unsent bytes first. */
  onHangup(): void;
  /**
   * Another second has passed with no byte in either direction. The core has no clock, so this is
   * how it recovers from a lost acknowledgement. A reliable line need not call it.
   */
  onQuiet(): void;
}

/** The one contract between the stub and a line, be it a chip's UART or a TCP socket. */
export interface Uart {
  /** True if no byte is ever lost or changed. Only then is no-ack mode offered. */
  readonly reliable: boolean;
  /** How many times received bytes were lost for lack of room. Each rise ends in a nack. */
  readonly overruns: number;
  /** Moves waiting bytes to `into[start..end)` and returns their count. Never blocks. */
  read(into: Uint8Array, start: number, end: number): number;
  /** Takes what fits of `from[start..end)`, by copying it, and returns the count. Never blocks. */
  write(from: Uint8Array, start: number, end: number): number;
  /** Sets the line's one listener. The stub calls this when it is constructed. */
  listen(listener: UartListener): void;
}

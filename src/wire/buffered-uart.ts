import { RingBuffer } from "../bytes/ring-buffer.js";
import type { Uart, UartListener } from "./uart.js";

/** How a `BufferedUart` is set up. */
export interface BufferedUartOptions {
  /** True if the line never loses or changes a byte. The default is false. */
  reliable?: boolean;
  /** The size of the receive ring. The default is 4,096. */
  receiveCapacity?: number;
  /** The size of the transmit ring. The default is 4,096. */
  transmitCapacity?: number;
  /** Called when the stub has queued bytes. Fetch them with `transmit`, now or later. */
  onTransmit?(): void;
}

/** A `Uart` made of two rings, for a line that pushes and pulls bytes. */
export class BufferedUart implements Uart {
  /** Whether the line never loses or changes a byte. */
  readonly reliable: boolean;
  readonly #received: RingBuffer;
  readonly #queued: RingBuffer;
  readonly #options: BufferedUartOptions;
  #listener?: UartListener;
  #overruns = 0;
  #refused = false;

  constructor(options: BufferedUartOptions = {}) {
    this.reliable = options.reliable ?? false;
    this.#received = new RingBuffer(options.receiveCapacity ?? 4096);
    this.#queued = new RingBuffer(options.transmitCapacity ?? 4096);
    this.#options = options;
  }

  /** How many times `receive` had to drop bytes. */
  get overruns(): number {
    return this.#overruns;
  }

  /** How many bytes `receive` is sure to take. A line with flow control offers no more. */
  get receiveRoom(): number {
    return this.#received.room;
  }

  /** For the line: these bytes arrived. What the stub leaves no room for is an overrun. */
  receive(from: Uint8Array, start: number = 0, end: number = from.length): void {
    while (start < end) {
      const count = this.#received.write(from, start, end);
      if (count === 0) {
        this.#overruns++;
        return;
      }
      start += count;
      this.#listener?.onReadable();
    }
  }

  /** For the line: moves bytes that are waiting to be sent to `into`, and returns their count. */
  transmit(into: Uint8Array, start: number = 0, end: number = into.length): number {
    const count = this.#queued.read(into, start, end);
    if (count > 0 && this.#refused) {
      this.#refused = false;
      this.#listener?.onWritable();
    }
    return count;
  }

  /** For the line: the client is gone. */
  hangUp(): void {
    this.#received.clear();
    this.#queued.clear();
    this.#listener?.onHangup();
  }

  /** For the line: another second has passed with no byte in either direction. */
  quiet(): void {
    this.#listener?.onQuiet();
  }

  /** For the stub: see `Uart`. */
  read(into: Uint8Array, start: number, end: number): number {
    return this.#received.read(into, start, end);
  }

  /** For the stub: see `Uart`. */
  write(from: Uint8Array, start: number, end: number): number {
    const count = this.#queued.write(from, start, end);
    this.#refused = count < end - start;
    if (count > 0) this.#options.onTransmit?.();
    return count;
  }

  /** For the stub: see `Uart`. */
  listen(listener: UartListener): void {
    this.#listener = listener;
  }
}

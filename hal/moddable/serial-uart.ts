import { copy } from "../../src/bytes/kernels.js";
import type { Uart, UartListener } from "../../src/wire/uart.js";
import type { SerialLimits } from "./serial-options.js";
import { UartEvents } from "./uart-events.js";

/** What every platform's `embedded:io/serial` has in common. */
export interface SerialPort {
  read(into: Uint8Array | number): unknown;
  write(bytes: Uint8Array | ArrayBuffer): void;
}

/** Each reports a total: the bytes that are waiting, or the room that there is. */
export interface SerialCallbacks {
  onReadable(count: number): void;
  onWritable(count: number): void;
}

/** The most that one call moves is 2 to this power. */
const LARGEST_ORDER = 7;

function orderFor(count: number): number {
  const order = 31 - Math.clz32(count);
  return order < LARGEST_ORDER ? order : LARGEST_ORDER;
}

/**
 * A `Uart` over an ECMA-419 serial port. Most ports throw unless they can move a whole buffer, and
 * making a view of the right size would allocate. So it keeps a view for each power of two, and
 * never asks for more than a callback has promised.
 */
export class SerialUart implements Uart {
  readonly reliable = false;
  readonly events = new UartEvents();
  /** The ports do not report lost bytes, so a FIFO that is found full counts as an overrun. */
  overruns = 0;
  readonly #port: SerialPort;
  readonly #limits: SerialLimits;
  readonly #views: Uint8Array[] = [];
  #readable = 0;
  #writable = 0;

  constructor(open: (callbacks: SerialCallbacks) => SerialPort, limits: SerialLimits) {
    this.#limits = limits;
    const buffer = new ArrayBuffer(1 << LARGEST_ORDER);
    for (let order = 0; order <= LARGEST_ORDER; order++) {
      this.#views.push(new Uint8Array(buffer, 0, 1 << order));
    }
    this.#port = open({
      onReadable: (count) => {
        // On an ESP32 the SDK reads straight from the hardware's FIFO (serial/esp32/serial.c).
        if (count === limits.receiveFifoSize) this.overruns++;
        this.#readable = count;
        this.events.listener?.onReadable();
      },
      onWritable: (count) => {
        this.#writable = count;
        this.events.offerRoom();
      },
    });
  }

  listen(listener: UartListener): void {
    this.events.listener = listener;
  }

  read(into: Uint8Array, start: number, end: number): number {
    const count = Math.min(end - start, this.#readable);
    if (count <= 0) return 0;
    this.events.recordRead();
    this.#readable -= count;
    if (this.#limits.wholeBuffers) {
      into.set(new Uint8Array(this.#port.read(count) as ArrayBuffer), start);
      return count;
    }
    for (let done = 0; done < count;) {
      const order = orderFor(count - done);
      this.#port.read(this.#views[order]);
      copy(this.#views[order], 0, 1 << order, into, start + done);
      done += 1 << order;
    }
    return count;
  }

  write(from: Uint8Array, start: number, end: number): number {
    const count = Math.min(end - start, this.#writable);
    this.events.recordWrite(count, end - start);
    if (count <= 0) return 0;
    if (this.#limits.wholeBuffers) {
      // Such a port takes one buffer at a time.
      this.#writable = 0;
      this.#port.write(from.slice(start, start + count).buffer as ArrayBuffer);
      return count;
    }
    this.#writable -= count;
    for (let done = 0; done < count;) {
      const order = orderFor(count - done);
      copy(from, start + done, start + done + (1 << order), this.#views[order], 0);
      this.#port.write(this.#views[order]);
      done += 1 << order;
    }
    return count;
  }
}

import type { Uart, UartListener } from "../../../src/wire/uart.js";
import { UartEvents } from "../uart-events.js";

/** The driver in pico-uart.c. Each function takes the number of a UART first. */
export interface UartDriver {
  /** How many bytes are waiting. */
  readable(uart: number): number;
  overruns(uart: number): number;
  read(uart: number, into: Uint8Array, start: number, end: number): number;
  write(uart: number, from: Uint8Array, start: number, end: number): number;
}

/** A `Uart` over a driver that makes no callbacks. */
export class PolledUart implements Uart {
  readonly reliable = false;
  readonly events = new UartEvents();
  readonly #driver: UartDriver;
  readonly #number: number;
  /** What the last poll found. Reading bytes as they came would keep the app waiting for a packet. */
  #readable = 0;

  constructor(driver: UartDriver, number: number) {
    this.#driver = driver;
    this.#number = number;
  }

  get overruns(): number {
    return this.#driver.overruns(this.#number);
  }

  /** Call this every millisecond or so. */
  poll(): void {
    this.events.offerRoom();
    this.#readable = this.#driver.readable(this.#number);
    if (this.#readable > 0) this.events.listener?.onReadable();
  }

  listen(listener: UartListener): void {
    this.events.listener = listener;
  }

  read(into: Uint8Array, start: number, end: number): number {
    const count = Math.min(end - start, this.#readable);
    if (count <= 0) return 0;
    this.events.recordRead();
    this.#readable -= count;
    return this.#driver.read(this.#number, into, start, start + count);
  }

  write(from: Uint8Array, start: number, end: number): number {
    const count = this.#driver.write(this.#number, from, start, end);
    this.events.recordWrite(count, end - start);
    return count;
  }
}

// How `embedded:io/serial` behaves on each platform of Moddable SDK 8.2, with the wire around it.
// On a Pico the stub has a driver of its own. The models of the chips allocate nothing,
// so they also run under that check.
import { PolledUart } from "../../../hal/moddable/pico/polled-uart.ts";
import { SerialUart } from "../../../hal/moddable/serial-uart.ts";
import { QUIET_MILLISECONDS } from "../../../hal/moddable/uart-events.ts";
import { RingBuffer } from "../../../src/bytes/ring-buffer.ts";

const BAUD = 100_000;
const BYTES_PER_MILLISECOND = BAUD / 10_000;

export const PLATFORMS = {
  pico: { receiveSize: 4096, transmitSize: 512, isPolled: true },
  esp32: { receiveSize: 128, transmitSize: 128, reads: "counted", writableAt: 10 },
  nrf52: { receiveSize: 256, transmitSize: 768, reads: "exact", writableAt: 0 },
  lin: { receiveSize: 4096, transmitSize: 1024, reads: "allocating", writableAt: 0 },
};

/** One object plays the port, the timers and the client's end of the cable. `uart` is on it. */
export class PortModel {
  fromClient = new RingBuffer(0x10000);
  toClient = new RingBuffer(0x10000);
  /** While the app is busy, bytes come and go but no callback is made. */
  isAppBusy = false;
  milliseconds = 0;
  #platform;
  #received;
  #queued;
  #callbacks;
  #scratch = new Uint8Array(BYTES_PER_MILLISECOND);
  #owesWritable = true;
  #overruns = 0;

  constructor(platform, limits) {
    this.#platform = platform;
    this.#received = new RingBuffer(platform.receiveSize);
    this.#queued = new RingBuffer(platform.transmitSize);
    const open = (callbacks) => {
      this.#callbacks = callbacks;
      return this;
    };
    const driver = {
      readable: () => this.#received.length,
      overruns: () => this.#overruns,
      read: (_uart, into, start, end) => this.#received.read(into, start, end),
      write: (_uart, from, start, end) => this.#queued.write(from, start, end),
    };
    this.uart = platform.isPolled ? new PolledUart(driver, 0) : new SerialUart(open, limits);
  }

  read(into) {
    const { reads } = this.#platform;
    if (reads === "allocating") {
      const bytes = new Uint8Array(
        Math.min(Number.isInteger(into) ? into : 0, this.#received.length),
      );
      this.#received.read(bytes);
      return bytes.buffer;
    }
    if (reads === "counted") return this.#received.read(into) || undefined;
    if (into.length === 0 || into.length > this.#received.length) throw new Error("invalid");
    this.#received.read(into);
    return into;
  }

  write(bytes) {
    if (this.#platform.reads === "allocating") {
      if (!(bytes instanceof ArrayBuffer)) throw new TypeError("not an ArrayBuffer");
      if (this.#queued.length > 0) throw new Error("would overflow");
      bytes = new Uint8Array(bytes);
    }
    if (bytes.length > this.#queued.room) throw new Error("output full");
    this.#queued.write(bytes);
    this.#owesWritable = true;
  }

  /** One millisecond passes. */
  tick() {
    this.milliseconds++;
    this.#move(this.fromClient, this.#received);
    this.#move(this.#queued, this.toClient);
    if (this.isAppBusy) return;
    if (this.#platform.isPolled) this.uart.poll();
    else this.#deliver();
    if (this.milliseconds % QUIET_MILLISECONDS === 0) this.uart.events.checkQuiet();
  }

  #move(from, to) {
    const count = from.read(this.#scratch);
    if (to.write(this.#scratch, 0, count) < count) this.#overruns++;
  }

  #deliver() {
    const { onReadable, onWritable } = this.#callbacks;
    const { writableAt } = this.#platform;
    if (this.#received.length > 0) onReadable(this.#received.length);
    if (this.#owesWritable && this.#queued.length <= writableAt) {
      this.#owesWritable = false;
      onWritable(this.#queued.room);
    }
  }
}

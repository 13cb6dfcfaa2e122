// How `embedded:io/serial` behaves on each platform of Moddable SDK 8.2, with the wire and the
// timers around it. The models of the chips allocate nothing, so they also run under that check.
import { RingBuffer } from "../../../src/bytes/ring-buffer.ts";

export const BAUD = 100_000;
const BYTES_PER_MILLISECOND = BAUD / 10_000;

export const PLATFORMS = {
  pico: { receiveSize: 128, transmitSize: 128, reads: "exact", leaksWithBothCallbacks: true },
  esp32: { receiveSize: 128, transmitSize: 128, reads: "counted", writableAt: 10 },
  nrf52: { receiveSize: 256, transmitSize: 768, reads: "exact", writableAt: 0 },
  lin: { receiveSize: 4096, transmitSize: 1024, reads: "allocating", writableAt: 0 },
};

/** One object plays the port, the `Timer` module and the client's end of the cable. */
export class PortModel {
  fromClient = new RingBuffer(0x10000);
  toClient = new RingBuffer(0x10000);
  /** Stops the wire but not the clock, as masked interrupts do. */
  stalled = false;
  milliseconds = 0;
  #platform;
  #received;
  #queued;
  #callbacks;
  #timers = [];
  #scratch = new Uint8Array(BYTES_PER_MILLISECOND);
  #owesWritable = true;
  #references = 1;

  constructor(platform) {
    this.#platform = platform;
    this.#received = new RingBuffer(platform.receiveSize);
    this.#queued = new RingBuffer(platform.transmitSize);
  }

  open = (callbacks) => {
    this.#callbacks = callbacks;
    return this;
  };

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

  repeat(callback, interval) {
    const timer = { callback, interval, due: this.milliseconds + interval, freed: false };
    this.#timers.push(timer);
    return timer;
  }

  schedule(timer, delay, interval = 0) {
    if (timer.freed) throw new Error("The timer has been freed");
    timer.interval = delay === undefined ? -1 : interval;
    // The clock is about to tick, which is the worst case.
    timer.due = delay === undefined ? -1 : this.milliseconds + Math.max(delay - 1, 1);
  }

  /** One millisecond passes. */
  tick() {
    this.milliseconds++;
    const arrived = this.#move(this.fromClient, this.#received);
    if (!this.stalled) this.#move(this.#queued, this.toClient);
    this.#deliver(arrived > 0);
    for (let index = 0; index < this.#timers.length; index++) {
      const timer = this.#timers[index];
      if (timer.freed || timer.due !== this.milliseconds) continue;
      timer.due += timer.interval;
      timer.callback();
      timer.freed = timer.interval === 0;
    }
  }

  #move(from, to) {
    const count = from.read(this.#scratch);
    to.write(this.#scratch, 0, count);
    return count;
  }

  #deliver(readable) {
    const { onReadable, onWritable } = this.#callbacks;
    const { leaksWithBothCallbacks, writableAt = Infinity } = this.#platform;
    if (leaksWithBothCallbacks && readable && onWritable && ++this.#references > 255) {
      throw new Error("The port has freed itself");
    }
    if (readable) onReadable(this.#received.length);
    if (onWritable && this.#owesWritable && this.#queued.length <= writableAt) {
      this.#owesWritable = false;
      onWritable(this.#queued.room);
    }
  }
}

import type { Uart, UartListener } from "../../../src/wire/uart.js";

/** A USB serial port that has to be polled. */
export interface UsbPort extends Pick<Uart, "read" | "write"> {
  /** How often DTR has changed, so odd while a client has the port open. */
  dtrChanges(): number;
  hasInput(): boolean;
}

/** USB while a client has that open, and otherwise the serial port, if there is one. */
export class UsbOrSerial implements Uart {
  readonly #usb: UsbPort;
  readonly #serial: Uart | undefined;
  #listener: UartListener | undefined;
  #dtrChanges = 0;
  #hadShortWrite = false;

  constructor(usb: UsbPort, serial?: Uart) {
    this.#usb = usb;
    this.#serial = serial;
    const discarded = new Uint8Array(64);
    serial?.listen({
      onReadable: () => {
        if (!this.#isOnUsb) this.#listener?.onReadable();
        else while (serial.read(discarded, 0, discarded.length) > 0) continue;
      },
      onWritable: () => this.#listener?.onWritable(),
      onHangup: () => {
        if (!this.#isOnUsb) this.#listener?.onHangup();
      },
      onQuiet: () => {
        if (!this.#isOnUsb) this.#listener?.onQuiet();
      },
    });
  }

  get #isOnUsb(): boolean {
    return (this.#dtrChanges & 1) === 1;
  }

  get reliable(): boolean {
    return this.#isOnUsb;
  }

  get overruns(): number {
    return this.#serial?.overruns ?? 0;
  }

  /** Call this every millisecond or so. */
  poll(): void {
    const dtrChanges = this.#usb.dtrChanges();
    if (dtrChanges !== this.#dtrChanges) {
      this.#dtrChanges = dtrChanges;
      this.#hadShortWrite = false;
      this.#listener?.onHangup();
    }
    if (this.#hadShortWrite) {
      this.#hadShortWrite = false;
      this.#listener?.onWritable();
    }
    if (this.#isOnUsb && this.#usb.hasInput()) this.#listener?.onReadable();
  }

  listen(listener: UartListener): void {
    this.#listener = listener;
  }

  // Until the stub has heard of a hang-up, it must not mix one client's bytes with the next one's.
  read(into: Uint8Array, start: number, end: number): number {
    if (!this.#isOnUsb) return this.#serial?.read(into, start, end) ?? 0;
    return this.#usb.dtrChanges() === this.#dtrChanges ? this.#usb.read(into, start, end) : 0;
  }

  write(from: Uint8Array, start: number, end: number): number {
    if (!this.#isOnUsb) return this.#serial?.write(from, start, end) ?? end - start;
    if (this.#usb.dtrChanges() !== this.#dtrChanges) return end - start;
    const count = this.#usb.write(from, start, end);
    this.#hadShortWrite = count < end - start;
    return count;
  }
}

import type { UartListener } from "../../src/wire/uart.js";

/** How often `checkQuiet` is to be called. */
export const QUIET_MILLISECONDS = 1000;

/** Works out from a port's reads and writes when its listener is owed `onWritable` and `onQuiet`. */
export class UartEvents {
  listener: UartListener | undefined;
  #hadShortWrite = false;
  #hadTraffic = false;

  recordRead(): void {
    this.#hadTraffic = true;
  }

  recordWrite(written: number, wanted: number): void {
    if (written > 0) this.#hadTraffic = true;
    this.#hadShortWrite = written < wanted;
  }

  /** Call this when the port may have room again. */
  offerRoom(): void {
    if (!this.#hadShortWrite) return;
    this.#hadShortWrite = false;
    this.listener?.onWritable();
  }

  checkQuiet(): void {
    if (this.#hadTraffic) this.#hadTraffic = false;
    else this.listener?.onQuiet();
  }
}

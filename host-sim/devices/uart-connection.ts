import type { Consult, Journal } from "../history/journal.js";
import type { Channel, GuestConsole } from "../host/console.js";
import type { InputQueue } from "../host/input-queue.js";
import type { DeviceContext } from "./peripheral.js";

/** How long after one received character the next interrupts, in instructions. */
export const CHARACTER_TIME = 1000;
/** No more than this many bytes are ever said to be waiting. */
export const FIFO_SIZE = 16;

const NO_BYTE = -1;

/** A UART's way to the console. It sends at once, and takes no byte that the guest does not read. */
export class UartConnection {
  readonly name: Channel;
  readonly #console: GuestConsole;
  readonly #journal: Journal;
  readonly #queue: InputQueue;
  /** An answer has the byte in its low 8 bits, and above them how many more wait. */
  readonly #consultQueue: Consult<number>;

  constructor(number: number, { console, journal }: DeviceContext) {
    this.name = `uart${number}`;
    this.#console = console;
    this.#journal = journal;
    this.#queue = console.uartInput(number);
    this.#consultQueue = journal.addSource(this.name, (answer: number) => {
      if (answer !== NO_BYTE) this.#queue.giveBack(Uint8Array.of(answer));
    });
  }

  /** How many bytes wait, unless that is `known`. The terminal is asked for more only if it `listens`. */
  poll(known: number, listens: boolean): number | undefined {
    if (listens) this.#queue.poll();
    return this.#waiting() === known ? undefined : this.#waiting();
  }

  send(byte: number): void {
    if (!this.#journal.replaying) this.#console.put(this.name, byte & 0xff);
  }

  /** The next byte, and how many wait after it. */
  receive(): { readonly byte: number; readonly waiting: number } {
    const answer = this.#consultQueue(() => {
      const [byte] = this.#queue.take(1);
      return byte === undefined ? NO_BYTE : byte | (this.#waiting() << 8);
    });
    return answer === NO_BYTE
      ? { byte: 0, waiting: 0 }
      : { byte: answer & 0xff, waiting: answer >> 8 };
  }

  #waiting(): number {
    return Math.min(this.#queue.length, FIFO_SIZE);
  }
}

import type { Consult, Journal } from "../history/journal.js";
import type { Input } from "../history/recordable.js";
import type { BusDevice } from "../memory/memory.js";

/**
 * A memory-mapped device of your own. An offset counts from its start, and `size` is 1, 2 or 4
 * bytes. Each access reaches it once: when gdb goes back and forth, the recorded answers are used.
 */
export interface Device {
  /** Answers the program's read. Without it, reads give 0. */
  read?(offset: number, size: number): number;
  /** Takes the program's write. Without it, writes are ignored. */
  write?(offset: number, value: number, size: number): void;
  /** Answers a debugger's read, which must change nothing. Without it, the debugger sees 0. */
  peek?(offset: number, size: number): number;
}

/** Passes on what a user's callback returned, unless that is a promise, which nothing awaits. */
export function synchronous<Value>(callback: string, value: Value): Value {
  if (typeof (value as PromiseLike<unknown> | undefined)?.then !== "function") return value;
  throw new TypeError(
    `${callback} returned a promise; the simulator cannot wait, so make it synchronous`,
  );
}

/** Takes a bit for each of 32 interrupt sources, from the `first` on. */
export type ExternalInterrupts = (lines: number, first: number) => void;

/** To history, a user's devices and their interrupt lines are part of the world outside. */
export class UserDevices {
  /** The lines as the machine has seen them, 32 to a word. */
  readonly state: { lines: readonly number[] };
  /** One for each of those words, by name. */
  readonly inputs: Readonly<Record<string, Input>>;
  /** The lines as the user has set them. */
  readonly #lines: number[];
  readonly #journal: Journal;
  readonly #setInterrupts: ExternalInterrupts;
  /** An answer has the value that was read, and the lines after the access. */
  readonly #consult: Consult<readonly number[]>;

  constructor(journal: Journal, interruptCount: number, setInterrupts: ExternalInterrupts) {
    this.#lines = Array<number>(Math.ceil(interruptCount / 32)).fill(0);
    this.state = { lines: [...this.#lines] };
    this.inputs = Object.fromEntries(
      this.#lines.map((_, word) => [
        word ? `userDevices.${word}` : "userDevices",
        this.#inputFor(word),
      ]),
    );
    this.#journal = journal;
    this.#setInterrupts = setInterrupts;
    this.#consult = journal.addSource("userDevices");
  }

  setLine(source: number, raised: boolean): void {
    if (raised) this.#lines[source >> 5] |= 1 << source;
    else this.#lines[source >> 5] &= ~(1 << source);
  }

  adapt(device: Device): BusDevice {
    const write = (offset: number, value: number, size: number): undefined => {
      synchronous("a device's write", device.write?.(offset, value, size));
    };
    return {
      read: (offset, size) =>
        this.#access(() => synchronous("a device's read", device.read?.(offset, size))),
      write: (offset, value, size) => {
        if (!this.#journal.editing) this.#access(() => write(offset, value, size));
        else if (!this.#journal.replaying) write(offset, value, size);
      },
      peek: (offset, size) => synchronous("a device's peek", device.peek?.(offset, size)) ?? 0,
    };
  }

  #inputFor(word: number): Input {
    return {
      poll: () => (this.#lines[word] === this.state.lines[word] ? undefined : this.#lines[word]),
      accept: (lines) => this.#accept(word, lines),
    };
  }

  #accept(word: number, lines: number): void {
    if (lines === this.state.lines[word]) return;
    this.state.lines = this.state.lines.with(word, lines);
    this.#setInterrupts(lines, 32 * word);
  }

  #access(act: () => number | undefined): number {
    const answer = this.#consult(() => [Number(act() ?? 0), ...this.#lines]);
    for (let word = 0; word < this.#lines.length; word++) this.#accept(word, answer[word + 1]);
    return answer[0];
  }
}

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

/** To history, a user's devices and their interrupt lines are part of the world outside. */
export class UserDevices implements Input {
  /** The lines as the machine has seen them. */
  state = { lines: 0 };
  /** The lines as the user has set them. */
  #lines = 0;
  readonly #journal: Journal;
  readonly #setInterrupts: (lines: number) => void;
  /** An answer has the value that was read, and the lines after the access. */
  readonly #consult: Consult<readonly number[]>;

  constructor(journal: Journal, setInterrupts: (lines: number) => void) {
    this.#journal = journal;
    this.#setInterrupts = setInterrupts;
    this.#consult = journal.addSource("userDevices");
  }

  setLine(source: number, raised: boolean): void {
    this.#lines = raised ? this.#lines | (1 << source) : this.#lines & ~(1 << source);
  }

  poll(): number | undefined {
    return this.#lines === this.state.lines ? undefined : this.#lines;
  }

  accept(lines: number): void {
    if (lines === this.state.lines) return;
    this.state.lines = lines;
    this.#setInterrupts(lines);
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

  #access(act: () => number | undefined): number {
    const [value, lines] = this.#consult(() => [Number(act() ?? 0), this.#lines]);
    this.accept(lines);
    return value;
  }
}

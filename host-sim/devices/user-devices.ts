import type { Journal } from "../history/journal.js";
import type { BusDevice } from "../memory/memory.js";
import type { Pl190 } from "./pl190.js";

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

/** To history, a user's devices and their interrupt lines are part of the world outside. */
export class UserDevices {
  /** The lines as the machine has seen them. */
  state = { lines: 0 };
  /** The lines as the user has set them. */
  lines = 0;
  readonly #interrupts: Pl190;
  readonly #journal: Journal;

  constructor(interrupts: Pl190, journal: Journal) {
    this.#interrupts = interrupts;
    this.#journal = journal;
  }

  setLine(source: number, raised: boolean): void {
    this.lines = raised ? this.lines | (1 << source) : this.lines & ~(1 << source);
  }

  /** Passes the lines on to the interrupt controller. */
  drive(lines: number): void {
    for (let changed = lines ^ this.state.lines; changed !== 0; changed &= changed - 1) {
      const source = 31 - Math.clz32(changed & -changed);
      this.#interrupts.setLine(source, ((lines >>> source) & 1) === 1);
    }
    this.state.lines = lines;
  }

  adapt(device: Device): BusDevice {
    return {
      read: (offset, size) => this.#access(() => device.read?.(offset, size)),
      write: (offset, value, size) => {
        if (!this.#journal.editing) this.#access(() => device.write?.(offset, value, size));
        else if (!this.#journal.replaying) device.write?.(offset, value, size);
      },
      peek: (offset, size) => device.peek?.(offset, size) ?? 0,
    };
  }

  #access(act: () => number | void): number {
    const { value, lines } = this.#journal.consult(() => ({
      value: act() ?? 0,
      lines: this.lines,
    }));
    this.drive(lines);
    return value;
  }
}

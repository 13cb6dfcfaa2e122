import type { Computer } from "../platforms/computer.js";
import { covers, endOf } from "../platforms/memory-map.js";

/**
 * Notices that a debugger has loaded a program, so that a reset starts that one. The protocol does
 * not say so, but a load writes memory and then points the pc into what it wrote.
 */
export class LoadDetector {
  #written: { start: number; size: number }[] = [];
  #pcWasSet = false;
  readonly #computer: Computer;

  constructor(computer: Computer) {
    this.#computer = computer;
  }

  noteWrite(start: number, size: number): void {
    if (!covers(this.#computer.regions, { start, size })) return;
    const last = this.#written.at(-1);
    if (!last || start < last.start || start > endOf(last)) this.#written.push({ start, size });
    else last.size = Math.max(last.size, start + size - last.start);
  }

  notePc(): void {
    this.#pcWasSet = true;
  }

  /** Call this before the machine runs or is reset. */
  settle(): void {
    const { machine, image } = this.#computer;
    // gdb does not send a register that already has the right value.
    if (this.#written.length > 0 && (this.#pcWasSet || machine.clock.now === 0)) {
      const core = machine.cores.find(({ pc }) => covers(this.#written, { start: pc, size: 2 }));
      if (core) image.adopt(this.#written, core.pc + Number(core.thumb));
    }
    this.#written = [];
    this.#pcWasSet = false;
  }
}

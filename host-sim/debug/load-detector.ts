import { contains, covers, endOf } from "../memory/span.js";
import type { Computer } from "../platforms/computer.js";

/** A write of up to this many bytes sets a variable or patches an instruction. */
const LARGEST_PATCH = 8;

interface WrittenSpan {
  readonly start: number;
  size: number;
  /** Whether one of the writes that it is made of was more than a patch. */
  isBulk: boolean;
}

/**
 * Notices that a debugger has loaded a program, so that a reset starts that one. The protocol does
 * not say so, but a load writes a block of memory and then points the pc into it.
 */
export class LoadDetector {
  #written: WrittenSpan[] = [];
  #pcWasSet = false;
  readonly #computer: Computer;

  constructor(computer: Computer) {
    this.#computer = computer;
  }

  noteWrite(start: number, size: number): void {
    const { regions, history } = this.#computer;
    if (history.isReplay || !covers(regions, { start, size })) return;
    // On an empty machine there is nothing to patch.
    const isBulk = size > LARGEST_PATCH || this.#computer.image.isEmpty;
    const last = this.#written.at(-1);
    if (!last || start < last.start || start > endOf(last)) {
      this.#written.push({ start, size, isBulk });
    } else {
      last.size = Math.max(last.size, start + size - last.start);
      last.isBulk ||= isBulk;
    }
  }

  /** Call this before the debugger writes a register. */
  noteRegister(role: string | undefined): void {
    if (role === "pc") this.#pcWasSet = true;
    // A return address starts a function call, whose pc is no program's entry.
    if (role === "ra") this.settle();
  }

  /** Call this before the machine runs or is reset. */
  settle(): void {
    const { machine, image } = this.#computer;
    const blocks = this.#written.filter(({ isBulk }) => isBulk);
    const core = machine.cores.find(({ pc }) => blocks.some((block) => contains(block, pc)));
    // gdb does not send a register that already has the right value.
    if (core && (this.#pcWasSet || machine.clock.now === 0)) {
      image.adopt(this.#written, core.key >>> 0);
      this.#computer.updateProtections();
    }
    this.#written = [];
    this.#pcWasSet = false;
  }
}

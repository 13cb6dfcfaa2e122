import type { ClassicCore } from "../cpu/classic/core.js";
import { readRegister, REGISTER_NAMES } from "../cpu/classic/registers.js";

interface CallStart {
  readonly time: number;
  readonly core: ClassicCore;
  readonly registers: string;
}

interface InferiorCall {
  readonly start: number;
  readonly end: number;
}

/** How many calls from the debugger may be under way inside each other. */
const MAX_NESTING = 8;

function registersOf(core: ClassicCore): string {
  return REGISTER_NAMES.map((_, index) => readRegister(core, index)).join();
}

/**
 * The times spent in functions that the debugger called, as for `print f(x)`. The user never saw
 * them, and gdb could not step through them, so travel in either direction passes over them. One
 * shows when the debugger puts back all the registers that it had changed earlier.
 */
export class InferiorCalls {
  #starts: CallStart[] = [];
  #inferiorCalls: InferiorCall[] = [];

  /** Call this around each change that the debugger makes to a core's registers. */
  watch(core: ClassicCore, change: () => void): void {
    const time = core.clock.now;
    const last = this.#starts.at(-1);
    if (last?.time !== time || last.core !== core) {
      const departure = { time, core, registers: registersOf(core) };
      this.#starts = [...this.#starts.slice(-MAX_NESTING), departure];
    }
    change();
    const registers = registersOf(core);
    const departure = this.#starts.findLast(
      (each) => each.time < time && each.core === core && each.registers === registers,
    );
    if (departure) this.#inferiorCalls.push({ start: departure.time, end: time });
  }

  /** Forgets what lies outside these times, which history no longer has. */
  keep(first: number, last: number): void {
    this.#starts = this.#starts.filter(({ time }) => time <= last);
    this.#inferiorCalls = this.#inferiorCalls.filter(({ end }) => first < end && end <= last);
  }

  /** The detour in which the instruction at `time` ran. */
  around(time: number): InferiorCall | undefined {
    return this.#inferiorCalls.findLast(({ start, end }) => start <= time && time < end);
  }

  /** The first time from `time` on that is in no detour. */
  after(time: number): number {
    for (let detour; (detour = this.around(time));) time = detour.end;
    return time;
  }
}

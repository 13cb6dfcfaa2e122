import { type Core, readGeneralRegisters } from "../machine/core.js";

interface CallStart {
  readonly time: number;
  readonly core: Core;
  readonly registers: string;
}

interface InferiorCall {
  readonly start: number;
  readonly end: number;
}

/** How many calls from the debugger may be under way inside each other. */
const MAX_NESTING = 8;

function fingerprintOf(core: Core): string {
  return Object.values(readGeneralRegisters(core)).join();
}

/**
 * The times spent in functions that the debugger called, as for `print f(x)`. The user never saw
 * them, and gdb could not step through them, so a run in either direction passes over them. One
 * shows when the debugger puts back all the registers that it had changed earlier.
 */
export class InferiorCalls {
  #starts: CallStart[] = [];
  #calls: InferiorCall[] = [];

  /** Call this around each change that the debugger makes to a core's registers. */
  watch(core: Core, change: () => void): void {
    const time = core.clock.now;
    const last = this.#starts.at(-1);
    if (last?.time !== time || last.core !== core) {
      const callStart = { time, core, registers: fingerprintOf(core) };
      this.#starts = [...this.#starts.slice(-MAX_NESTING), callStart];
    }
    change();
    const registers = fingerprintOf(core);
    const callStart = this.#starts.findLast(
      (each) => each.time < time && each.core === core && each.registers === registers,
    );
    if (callStart) this.#calls.push({ start: callStart.time, end: time });
  }

  /** Forgets what lies outside these times, which history no longer has. */
  keep(first: number, last: number): void {
    this.#starts = this.#starts.filter(({ time }) => time <= last);
    this.#calls = this.#calls.filter(({ end }) => first < end && end <= last);
  }

  /** The call in which the instruction at `time` ran. */
  around(time: number): InferiorCall | undefined {
    return this.#calls.findLast(({ start, end }) => start <= time && time < end);
  }

  /** The first time from `time` on that is in no call. */
  after(time: number): number {
    const call = this.around(time);
    return call ? this.after(call.end) : time;
  }
}

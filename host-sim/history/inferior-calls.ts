import type { Cpu } from "../cpu/classic/core.js";
import { readRegister, REGISTER_NAMES } from "../cpu/classic/registers.js";

interface Departure {
  readonly time: number;
  readonly core: Cpu;
  readonly registers: string;
}

interface Detour {
  readonly start: number;
  readonly end: number;
}

/** How many calls from the debugger may be under way inside each other. */
const DEEPEST = 8;

function registersOf(core: Cpu): string {
  return REGISTER_NAMES.map((_, index) => readRegister(core, index)).join();
}

/**
 * The times spent in functions that the debugger called, as for `print f(x)`. The user never saw
 * them, and gdb could not step through them, so travel in either direction passes over them. One
 * shows when the debugger puts back all the registers that it had changed earlier.
 */
export class Detours {
  #departures: Departure[] = [];
  #detours: Detour[] = [];

  /** Call this around each change that the debugger makes to a core's registers. */
  watch(core: Cpu, change: () => void): void {
    const time = core.clock.now;
    const last = this.#departures.at(-1);
    if (last?.time !== time || last.core !== core) {
      const departure = { time, core, registers: registersOf(core) };
      this.#departures = [...this.#departures.slice(-DEEPEST), departure];
    }
    change();
    const registers = registersOf(core);
    const departure = this.#departures.findLast(
      (each) => each.time < time && each.core === core && each.registers === registers,
    );
    if (departure) this.#detours.push({ start: departure.time, end: time });
  }

  /** Forgets what lies outside these times, which history no longer has. */
  keep(first: number, last: number): void {
    this.#departures = this.#departures.filter(({ time }) => time <= last);
    this.#detours = this.#detours.filter(({ end }) => first < end && end <= last);
  }

  /** The detour in which the instruction at `time` ran. */
  around(time: number): Detour | undefined {
    return this.#detours.findLast(({ start, end }) => start <= time && time < end);
  }

  /** The first time from `time` on that is in no detour. */
  after(time: number): number {
    for (let detour; (detour = this.around(time));) time = detour.end;
    return time;
  }
}

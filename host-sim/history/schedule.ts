import type { Action, Machine } from "../machine/machine.js";
import { Log, type LogEntry } from "./log.js";

export interface ScheduleEntry extends LogEntry {
  /** A bit for each core that was not held from then on. */
  readonly cores: number;
}

/** A bit for each core that is not held. */
export function activeCores(actions: readonly Action[]): number {
  return actions.reduce((set, action, core) => (action === "hold" ? set : set | (1 << core)), 0);
}

/** Which cores a debugger let run, and when. The rest of the schedule follows from the time. */
export class Schedule {
  readonly log = new Log<ScheduleEntry>();
  readonly #machine: Machine;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** Notes who runs from now on. No later time may be on record. */
  note(cores: number): void {
    const time = this.#machine.clock.now;
    if (this.activeAt(time) === cores) return;
    this.log.remove(time, Infinity);
    this.log.append({ time, cores });
  }

  activeAt(time: number): number {
    return this.log.latest(time)?.cores ?? 0;
  }

  /** Gives the machine `actions`, but holds the cores that were held at `time`. */
  applyAt(time: number, actions?: readonly Action[]): void {
    const active = this.activeAt(time);
    for (const { index } of this.#machine.cores) {
      const action = actions && actions[index] !== "hold" ? actions[index] : "run";
      this.#machine.setAction(index, (active >>> index) & 1 ? action : "hold");
    }
  }

  /** The core that ran the instruction at `time`. */
  coreAt(time: number): number | undefined {
    this.applyAt(time);
    return this.#machine.coreAt(time)?.index;
  }

  /** The last time from `first` and before `end` at which `core` ran an instruction. */
  lastTurn(core: number, first: number, end: number): number | undefined {
    for (let time = end - 1; time >= first; time--) {
      const entry = this.log.latest(time);
      if (entry && !((entry.cores >>> core) & 1)) time = entry.time;
      else if (this.coreAt(time) === core) return time;
    }
    return undefined;
  }

  forgetBefore(time: number): void {
    this.log.remove(0, this.log.latest(time)?.time ?? 0);
  }
}

import { INSTRUCTIONS_PER_SECOND } from "./clock.js";
import type { Machine } from "./machine.js";
import type { MachineStop } from "./stop.js";

/** Longer than a watchdog would let a handler spin. Idle time costs next to nothing. */
export const LONGEST_SPIN = 30 * INSTRUCTIONS_PER_SECOND;

/** Ends a run whose fault handler, perhaps after a message, spins or sleeps for ever. */
export class StuckHandlerWatch {
  #spinningSince = Infinity;
  readonly #machine: Machine;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** Call this after each slice. It gives the same stop, or one for the fault that led here. */
  check(stop: MachineStop): MachineStop {
    const { cores, clock, idleLoops } = this.#machine;
    const [core] = cores;
    const isIdle = idleLoops.isSpinning || core.asleepSince !== undefined;
    const fault = isIdle ? core.faultIfStuck?.() : undefined;
    this.#spinningSince = fault ? Math.min(this.#spinningSince, clock.now) : Infinity;
    const hasSpunLong = stop.reason === "budget" && clock.now - this.#spinningSince >= LONGEST_SPIN;
    return fault && (hasSpunLong || stop.reason === "asleep")
      ? { reason: "fault", fault, core }
      : stop;
  }
}

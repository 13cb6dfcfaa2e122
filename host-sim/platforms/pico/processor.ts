import type { CortexCore } from "../../cpu/cortex-m/core.js";
import type { Machine } from "../../machine/machine.js";
import type { PicoChip } from "./chip.js";
import { NANOS_PER_INSTRUCTION } from "./chip-clock.js";

/** A millisecond, in instructions. */
const LONGEST_RUN = 100_000;

/** What runs a virtual Pico's code and its time, from one reset to the next. */
export interface Processor {
  /** True if nothing but an interrupt will make it run. */
  readonly asleep: boolean;
  /** Where a fault struck that could not be taken. The core then stays stopped. */
  readonly lockedUpAt?: number;
  /** Lets about `nanos` pass at most. It returns at an alarm, and when the core sleeps or wakes. */
  run(nanos: number): void;
}

/** The simulator's core, as a chip with no debugger has it. */
export class MachineProcessor implements Processor {
  lockedUpAt: number | undefined;
  readonly #machine: Machine;
  readonly #core: CortexCore;
  readonly #chip: PicoChip;

  constructor(machine: Machine, chip: PicoChip) {
    this.#machine = machine;
    this.#core = machine.cores[0] as CortexCore;
    this.#chip = chip;
  }

  get asleep(): boolean {
    const core = this.#core;
    return this.lockedUpAt !== undefined || (core.asleepSince !== undefined && !core.wakes);
  }

  run(nanos: number): void {
    const chip = this.#chip;
    const { clock } = chip;
    const span = Math.min(nanos, clock.nanosToNextAlarm || nanos);
    if (this.lockedUpAt !== undefined) return clock.tick(span);
    const { asleep } = this;
    const start = clock.nanos;
    const budget = Math.ceil(span / NANOS_PER_INSTRUCTION);
    const stop = this.#machine.run(asleep ? budget : Math.min(budget, LONGEST_RUN));
    if (!asleep) chip.awakeNanos += clock.nanos - start;
    if (stop.reason !== "fault") return;
    this.lockedUpAt = stop.fault.pc;
    this.#core.sysTick.reset();
  }
}

import type { WatchpointTarget } from "../../ext/breakpoints.js";
import { Address } from "../../stub/address.js";
import type { WatchKind } from "../../stub/run/run-control.js";
import type { ThumbInstruction } from "./instruction.js";

export const WATCHPOINT_CAPACITY = 4;

interface Watchpoint {
  start: number;
  length: number;
  kind: WatchKind;
}

/** Watchpoints, which each instruction is checked against before it runs. */
export class SteppedWatchpoints implements WatchpointTarget {
  count = 0;
  /** The first watched byte that the last hit touches. */
  readonly address = new Address();
  readonly #watchpoints = Array.from({ length: WATCHPOINT_CAPACITY }, (): Watchpoint => ({
    start: 0,
    length: 0,
    kind: "write",
  }));

  add({ low }: Address, length: number, kind: WatchKind): void {
    const watch = this.#watchpoints[this.count];
    this.count++;
    watch.start = low;
    watch.length = length;
    watch.kind = kind;
  }

  remove({ low }: Address, length: number, kind: WatchKind): void {
    const watchpoints = this.#watchpoints;
    for (let index = 0; index < this.count; index++) {
      const watch = watchpoints[index];
      if (watch.start !== low || watch.length !== length || watch.kind !== kind) continue;
      this.count--;
      watchpoints[index] = watchpoints[this.count];
      watchpoints[this.count] = watch;
    }
  }

  /** The kind of the watchpoint that the instruction is about to hit, if there is one. */
  hitBy(instruction: ThumbInstruction): WatchKind | undefined {
    if (!instruction.findAccess()) return;
    const address = instruction.address >>> 0;
    const ignored = instruction.writes ? "read" : "write";
    for (let index = 0; index < this.count; index++) {
      const { start, length, kind } = this.#watchpoints[index];
      if (address >= start + length || start >= address + instruction.length) continue;
      if (kind === ignored) continue;
      this.address.set(Math.max(address, start));
      return kind;
    }
  }
}

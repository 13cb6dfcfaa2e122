import type { Machine, MachineState } from "../machine/machine.js";
import type { BootImage } from "../memory/boot-image.js";
import type { Journal } from "./journal.js";

/** All that the program can see, but for memory. It is plain data, which survives JSON. */
export interface Snapshot {
  readonly machine: MachineState;
  /** By name. */
  readonly devices: Readonly<Record<string, object>>;
}

/** A value that the world outside changes unasked, such as how many bytes wait for a UART. */
export interface Input {
  /** The new value, if it is not the one that the machine last accepted. */
  poll(): number | undefined;
  /** Only history calls this, between instructions, so that it can be replayed. */
  accept(value: number): void;
}

/** What history needs of a computer. */
export interface Recordable {
  readonly machine: Machine;
  readonly journal: Journal;
  readonly image: BootImage;
  /** By name. */
  readonly inputs: ReadonlyMap<string, Input>;
  save(): Snapshot;
  restore(snapshot: Snapshot): void;
  /** Cycles the power. */
  reset(): void;
  flushOutput(): void;
}

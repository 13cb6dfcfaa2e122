import type { Program } from "../../tools/formats/program.js";
import type { DeviceContext, Peripheral } from "../devices/peripheral.js";
import type { Input } from "../history/recordable.js";
import type { Machine } from "../machine/machine.js";
import type { Span } from "../memory/span.js";
import type { MemoryRegion } from "./memory-map.js";

export interface PlacedDevice extends Span {
  /** History keeps its state under this name. */
  readonly name: string;
  readonly device: Peripheral;
}

/** One machine's devices, connected to each other and to its cores. */
export interface Wiring {
  readonly devices: readonly PlacedDevice[];
  /** By name. */
  readonly inputs: Readonly<Record<string, Input>>;
  /** Takes the interrupt lines of a user's devices, a bit for each source. */
  setExternalInterrupts(lines: number): void;
}

/** A kind of board: its memory map, its devices and their wiring. */
export interface Platform {
  readonly name: string;
  readonly uartCount: number;
  /** How many interrupt sources a user's devices can drive. */
  readonly interruptCount: number;
  /** The memory that it has unless the user gives a map. */
  defaultMemory(program: Program | undefined): MemoryRegion[];
  wire(machine: Machine, context: DeviceContext): Wiring;
  /** Names what the real board has at an address that is not simulated. */
  missingPartAt(address: number): string | undefined;
}

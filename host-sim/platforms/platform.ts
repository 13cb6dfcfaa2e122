import type { Program } from "../../tools/formats/program.js";
import type { Segment } from "../../tools/formats/segment.js";
import type { DeviceContext, PlatformDevice } from "../devices/peripheral.js";
import type { ExternalInterrupts } from "../devices/user-devices.js";
import type { Input } from "../history/recordable.js";
import type { CpuModel } from "../machine/core.js";
import type { Machine } from "../machine/machine.js";
import type { Span } from "../memory/span.js";
import type { MemoryRegion } from "./memory-map.js";

export interface PlacedDevice extends Span {
  /** History keeps its state under this name. */
  readonly name: string;
  readonly device: PlatformDevice;
}

export function place(
  name: string,
  start: number,
  device: PlatformDevice,
  size = 0x1000,
): PlacedDevice {
  return { name, start, size, device };
}

/** One machine's devices, connected to each other and to its cores. */
export interface Wiring {
  readonly devices: readonly PlacedDevice[];
  /** Where reads give 0 and writes are ignored, unless memory or a device is there. */
  readonly blankSpans?: readonly Span[];
  /** What has state but no address, by name. */
  readonly otherParts?: Readonly<Record<string, { readonly state: object }>>;
  /** By name. */
  readonly inputs: Readonly<Record<string, Input>>;
  /** Takes the interrupt lines of a user's devices. */
  readonly setExternalInterrupts: ExternalInterrupts;
  /** The program has reset the board, and each `state` is as it was at power-on. Time has gone on. */
  afterReset?(): void;
  /** The power has been cycled: time is 0, and memory holds only the image. */
  afterPowerOn?(program: Program | undefined): void;
}

/** A kind of board: its memory map, its devices and their wiring. */
export interface Platform {
  readonly name: string;
  /** The CPUs that it can have. The first is for a file that does not say. */
  readonly cpus: readonly CpuModel[];
  readonly maxCores: number;
  readonly uartCount: number;
  /** How many interrupt sources a user's devices can drive. */
  readonly interruptCount: number;
  /** Such a ROM lies at address 0. Sound programs read it, and TinyUSB even writes there. */
  readonly hasBootRom?: boolean;
  /** The memory that it has unless the user gives a map. */
  defaultMemory(program: Program | undefined): MemoryRegion[];
  /** For a Cortex-M: where the core takes its first sp and pc from, if not from the entry. */
  findVectorTable?(segments: readonly Segment[], entry: number): number | undefined;
  wire(machine: Machine, context: DeviceContext): Wiring;
  /** Names what the real board has at an address that is not simulated. */
  missingPartAt(address: number): string | undefined;
}

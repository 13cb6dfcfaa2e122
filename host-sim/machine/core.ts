// All that the machine, history, debugging and reports know of a CPU.

import type { Architecture, Register } from "../../src/arch/architecture.js";
import type { Bus, BusError } from "../memory/bus.js";
import type { TranslatedCore } from "../translator/translated-core.js";
import type { Clock } from "./clock.js";
import type { Fault } from "./fault.js";

/** By name. They are written in their order. */
export type RegisterValues = Readonly<Record<string, number>>;

/** Serves a semihosting call. Unless it gives a result, the run stops with the pc on the call. */
export type Semihost = (operation: number, parameter: number) => number | "blocked" | "exit";

/** What a core is connected to. */
export interface CoreContext {
  readonly index: number;
  readonly bus: Bus;
  readonly clock: Clock;
  readonly hooks: { readonly semihost: Semihost };
}

/** An access near address 0, which may have come through a null pointer. */
export interface LowAccess {
  readonly pc: number;
  readonly address: number;
  /** The first value that it writes, unless it reads. */
  readonly stored: number | undefined;
  readonly storesCodeAddress: boolean;
}

/** The facts about a kind of CPU. */
export interface CpuDescription {
  /** As `--cpu` takes it. */
  readonly name: string;
  /** Its registers, as a debugger is told them. */
  readonly architecture: Architecture;
  /** Those that a crash report shows, and that a function call saves and restores. */
  readonly generalRegisters: readonly string[];
  /** What debuggers write over an instruction when they set a breakpoint themselves. */
  readonly breakpointInstructions: readonly Uint8Array[];
  /** Where the exception vectors end, if they are at address 0. */
  readonly vectorsEnd: number;
  /** Whether an access is a proper use of those vectors. */
  isVectorAccess(access: LowAccess): boolean;
}

export interface CpuModel extends CpuDescription {
  createCore(context: CoreContext): Core;
}

/** One core. It runs in bursts (see `Clock`), and takes interrupts only between them. */
export interface Core extends TranslatedCore {
  readonly index: number;
  readonly description: CpuDescription;
  readonly clock: Clock;
  /** `address`, as an unsigned number. */
  readonly pc: number;
  /** The stack pointer in use, as a signed number. */
  readonly stackPointer: number;
  /** Differs between a handler and the code that it interrupted. */
  readonly mode: number;
  /** The time of the instruction that put it to sleep. While it sleeps, time passes with no work. */
  readonly asleepSince: number | undefined;
  /** The faults whose handlers have not returned, oldest first. */
  readonly activeFaults: readonly Fault[];

  /** `entry` is the program's, with bit 0 set for Thumb. */
  reset(entry: number): void;
  /**
   * Runs from the pc until a jump or the end of the burst, but at most `maxInstructions`, and takes
   * each from `clock.left`. Returns the address after the last one, which is the new pc unless that
   * one jumped. An instruction that throws a `BusError` or a `Halt` has changed nothing.
   */
  interpret(maxInstructions: number): number;
  /** Enters the handler for an error that `interpret` threw, or throws a `Halt`. */
  takeBusError(error: BusError): void;

  /** Each CPU numbers its own lines. */
  setInterruptLine(line: number, raised: boolean): void;
  /** Ends the burst if an interrupt is due. */
  noticeInterrupt(): void;
  /** After a burst: wakes, and enters a handler, if either is due. Tells whether it entered one. */
  takeInterrupt(): boolean;

  /** By its name in the architecture, and unsigned. */
  readRegister(name: string): number;
  writeRegister(name: string, value: number): void;
  /** What to write so that it goes on at an address, in Thumb if bit 0 is set. */
  registersToJumpTo(key: number): RegisterValues;
  /** Such as `Thumb, irq mode`. */
  describeMode(): string;

  /** All its state, as plain data. */
  save(): object;
  restore(state: object): void;
}

export function registersOf({ architecture }: CpuDescription): Register[] {
  return architecture.features.flatMap(({ registers }) => registers);
}

export function readGeneralRegisters(core: Core): RegisterValues {
  const names = core.description.generalRegisters;
  return Object.fromEntries(names.map((name) => [name, core.readRegister(name)]));
}

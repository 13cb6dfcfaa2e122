// All that the machine, history, debugging and reports know of a CPU.

import type { Architecture, Register } from "../../src/arch/architecture.js";
import type { Bus, BusError } from "../memory/bus.js";
import type { Memory } from "../memory/memory.js";
import type { TranslatedCore } from "../translator/translated-core.js";
import type { Clock } from "./clock.js";
import type { Fault, HaltReason } from "./fault.js";

/** By name. They are written in their order. */
export type RegisterValues = Readonly<Record<string, number>>;

/** Serves a semihosting call. Unless it gives a result, the run stops with the pc on the call. */
export type Semihost = (operation: number, parameter: number) => number | "blocked" | "exit";

export interface CoreHooks {
  semihost: Semihost;
  /** Asked before a Cortex-M takes a fault for which it has a handler. True stops. */
  fault: (fault: Fault) => boolean;
  /** The program has asked for a reset. This resets the devices, and then the core resets itself. */
  resetDevices: () => void;
}

/** What a core is connected to. */
export interface CoreContext {
  readonly index: number;
  readonly bus: Bus;
  readonly memory: Memory;
  readonly clock: Clock;
  readonly hooks: CoreHooks;
  /** From `takeInterrupt`, which cannot be abandoned: stops the run once that has returned. */
  stopAfterBurst(why: HaltReason): void;
}

/** Where a core starts. */
export interface Boot {
  /** The program's, with bit 0 set for Thumb. */
  readonly entry: number;
  /** A Cortex-M takes its pc and its sp from this table. With none, it has `entry` and `stackTop`. */
  readonly vectorTable?: number;
  readonly stackTop?: number;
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
  /** The 32-bit registers that make up each wider one, lowest first. */
  readonly registerParts?: ReadonlyMap<string, readonly string[]>;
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

  reset(boot: Boot): void;
  /** If the handler that it is in never returns: the fault to end a run with. */
  faultIfStuck?(): Fault | undefined;
  /** Whether an access near address 0 is a proper use of the exception vectors. */
  isVectorAccess(access: LowAccess): boolean;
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
  /**
   * After a burst: does what is due between two instructions, such as waking or entering a handler.
   * Tells whether it has interrupted code that it can be expected to return to.
   */
  takeInterrupt(): boolean;

  /** One of 32 bits, by its name, and unsigned. */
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

/** The names that `readRegister` takes. */
export function registerNamesOf(cpu: CpuDescription): string[] {
  return registersOf(cpu).flatMap(({ name }) => cpu.registerParts?.get(name) ?? name);
}

export function readGeneralRegisters(core: Core): RegisterValues {
  const names = core.description.generalRegisters;
  return Object.fromEntries(names.map((name) => [name, core.readRegister(name)]));
}

// CP15 of the ARM926EJ-S. There is no cache or TLB, so maintaining them has no effect.

import { CORE_NUMBER } from "./operations.js";

const CONTROL = "c1,c0,0";
const DATA_FAULT_STATUS = "c5,c0,0";
const INSTRUCTION_FAULT_STATUS = "c5,c0,1";
const FAULT_ADDRESS = "c6,c0,0";
const FAST_CONTEXT_SWITCH = "c13,c0,0";

const MAIN_ID = 0x41069265;
/** The result of testing the data cache: Z is set, since all of it is clean. */
const CLEAN = 0x40000000;
const CONSTANTS: Partial<Record<string, number>> = {
  "c0,c0,1": 0x01dd20d2, // cache type
  "c0,c0,2": 0, // no tightly coupled memory
  "c7,c10,3": CLEAN,
  "c7,c14,3": CLEAN,
};

/** The registers that hold a value, as they are at reset. */
const AT_RESET: Readonly<Record<string, number>> = {
  [CONTROL]: 0x00090078,
  "c2,c0,0": 0, // translation table base
  "c3,c0,0": 0, // domain access control
  [DATA_FAULT_STATUS]: 0,
  [INSTRUCTION_FAULT_STATUS]: 0,
  [FAULT_ADDRESS]: 0,
  "c9,c0,0": 0, // data cache lockdown
  "c9,c0,1": 0, // instruction cache lockdown
  "c10,c0,0": 0, // TLB lockdown
  [FAST_CONTEXT_SWITCH]: 0,
  "c13,c0,1": 0, // context ID
};

const CONTROL_WRITABLE = 0xf387;
const CHECKS_ALIGNMENT = 1 << 1;
const HIGH_VECTORS = 1 << 13;
const UNSIMULATED_CONTROLS = [
  [1 << 0, "the MMU"],
  [1 << 7, "big-endian mode"],
  [1 << 15, "ARMv4 loads to the pc"],
] as const;

export const FaultStatus = { alignment: 0x1, debug: 0x2, external: 0x8 } as const;

/** Cache and TLB operations, and the test and debug registers. */
const isMaintenance = (register: string): boolean => /^c(7|8|15),/.test(register);

export class SystemControl {
  /** It is replaced, never changed. */
  registers = AT_RESET;
  readonly #coreNumber: number;

  constructor(coreNumber: number) {
    this.#coreNumber = coreNumber;
  }

  get checksAlignment(): boolean {
    return (this.registers[CONTROL] & CHECKS_ALIGNMENT) !== 0;
  }

  get vectorBase(): number {
    return this.registers[CONTROL] & HIGH_VECTORS ? 0xffff0000 | 0 : 0;
  }

  reset(): void {
    this.registers = AT_RESET;
  }

  /** Gives nothing if there is no such register. */
  read(register: string): number | undefined {
    if (register === CORE_NUMBER) return this.#coreNumber;
    const value = CONSTANTS[register] ?? this.registers[register];
    if (value !== undefined) return value;
    if (register.startsWith("c0,c0,")) return MAIN_ID;
    return register.startsWith("c15,") ? 0 : undefined;
  }

  /** What a write would turn on that is not simulated. */
  unsimulatedBy(register: string, value: number): string | undefined {
    if (register === FAST_CONTEXT_SWITCH && value >>> 25 !== 0) return "fast context switching";
    if (register !== CONTROL) return undefined;
    return UNSIMULATED_CONTROLS.find(([bit]) => value & bit)?.[1];
  }

  /** Tells whether there is such a register. */
  write(register: string, value: number): boolean {
    if (!(register in AT_RESET)) return isMaintenance(register);
    const writable = register === CONTROL ? CONTROL_WRITABLE : -1;
    const merged = (this.registers[register] & ~writable) | (value & writable);
    this.registers = { ...this.registers, [register]: merged };
    return true;
  }

  noteDataAbort(status: number, address: number): void {
    this.write(DATA_FAULT_STATUS, status);
    this.write(FAULT_ADDRESS, address);
  }

  notePrefetchAbort(status: number): void {
    this.write(INSTRUCTION_FAULT_STATUS, status);
  }
}

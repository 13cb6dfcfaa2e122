import type { RP2040 } from "rp2040js";
import { DECODED } from "./decode.js";
import { RegisterIndex, runFast } from "./fast-path.js";
import type { FlashCache } from "./flash-cache.js";
import { Exception, Interrupts } from "./interrupts.js";
import { locate, type PicoMemory } from "./memory.js";
import { Mpu } from "./mpu.js";

/** Thrown by an access or instruction for which silicon takes a HardFault. */
export const FAULT = new Error("HardFault");

const SEV = 0xbf40;
const WFE = 0xbf20;
const SVC_HIGH_BYTE = 0xdf;
const THUMB_BIT = 1 << 24;
const STACKED_XPSR = 28;
const EXCEPTION_RETURNS = [0xfffffff1, 0xfffffff9, 0xfffffffd];
/** The Cortex-M0+'s latency with no wait states. The return is charged the same. */
const EXCEPTION_CYCLES = 15;

/** The core of rp2040js, with the faults, lockup and sleep of a Cortex-M0+. */
export class Processor {
  readonly interrupts: Interrupts;
  readonly mpu = new Mpu();
  /** Where a fault struck that could not be taken. The core then stays stopped. */
  lockedUpAt: number | undefined;
  /** Where the last HardFault that could be taken struck. */
  faultedAt: number | undefined;
  /** Set this to charge for misses. Every access then takes the slow way, over the bus. */
  flashCache: FlashCache | undefined;
  readonly #core: RP2040["core"];
  readonly #memory: PicoMemory;
  readonly #registers = new Int32Array(RegisterIndex.Count);
  readonly #saved = new Int32Array(RegisterIndex.Count);
  #thumb = true;
  #awaitsEvent = false;
  #extraCycles = 0;

  constructor(chip: RP2040, memory: PicoMemory) {
    const { core } = chip;
    this.#core = core;
    this.#memory = memory;
    this.interrupts = new Interrupts(core);
    const fault = (): never => {
      throw FAULT;
    };
    const ignore = (): void => {};
    chip.onBreak = fault;
    chip.logger = {
      debug: ignore,
      info: ignore,
      error: ignore,
      // A warning is all that rp2040js makes of an undefined instruction.
      warn: (_source, message) => (message.startsWith("Opcode") ? fault() : undefined),
    };
    Object.assign(core, { registers: new Uint32Array(this.#registers.buffer, 0, 16) });
    core.BXWritePC = (address) => this.#exchange(address >>> 0);
    core.blTaken = (_core, exchanges) => {
      if (!exchanges) return;
      const opcode = this.#opcodeAt(this.#saved[RegisterIndex.Pc]);
      this.#thumb = (this.#saved[(opcode >> 3) & 15] & 1) === 1;
    };
  }

  /** True if nothing but an interrupt will make it run. */
  get asleep(): boolean {
    return this.lockedUpAt !== undefined || (this.#core.waiting && !this.#core.interruptsUpdated);
  }

  /** Runs for about `budget` cycles or until it needs a peripheral. Returns the cycles used. */
  run(budget: number): number {
    const core = this.#core;
    if (core.interruptsUpdated && this.#takeInterrupt()) return EXCEPTION_CYCLES;
    if (core.waiting) return 0;
    if (this.flashCache) return this.#step() + this.flashCache.takeStallCycles();
    if (!this.#thumb) return this.#step();
    const { freeRam } = this.mpu;
    return runFast(DECODED, core, this.#registers, this.#memory, freeRam, budget) || this.#step();
  }

  mayWrite(address: number): boolean {
    const { IPSR, nPRIV } = this.#core;
    const inFaultHandler = IPSR === Exception.Nmi || IPSR === Exception.HardFault;
    return this.mpu.allowsWrite(address, IPSR !== 0 || !nPRIV, inFaultHandler);
  }

  #takeInterrupt(): boolean {
    const core = this.#core;
    const { interrupts } = this;
    core.interruptsUpdated = false;
    // PRIMASK stops an interrupt from being taken, but not from ending a WFI.
    if (core.waiting && !this.#awaitsEvent && interrupts.pendingAbove(interrupts.activePriority)) {
      core.waiting = false;
    }
    const exception = interrupts.pendingAbove(interrupts.executionPriority);
    if (exception !== Exception.None) this.#enter(exception);
    return exception !== Exception.None;
  }

  #opcodeAt(address: number): number {
    const place = locate(address);
    if (place < 0 || !this.#thumb) throw FAULT;
    return this.#memory.halves[place >> 1];
  }

  #step(): number {
    const core = this.#core;
    this.#saved.set(this.#registers);
    this.#extraCycles = 0;
    try {
      const opcode = this.#opcodeAt(core.PC);
      const svcMasked =
        opcode >> 8 === SVC_HIGH_BYTE && core.svCallPriority >= this.interrupts.executionPriority;
      const cycles = core.executeInstruction();
      this.#awaitsEvent = opcode === WFE;
      if (opcode === SEV) core.eventRegistered = true;
      if (core.waiting) core.interruptsUpdated = true;
      if (svcMasked) {
        core.pendingSVCall = false;
        this.#hardFault();
      }
      return cycles + this.#extraCycles;
    } catch (error) {
      if (error !== FAULT) throw error;
      this.#registers.set(this.#saved);
      this.#hardFault();
      return EXCEPTION_CYCLES;
    }
  }

  #hardFault(): void {
    if (this.interrupts.activePriority < 0) {
      this.lockedUpAt = this.#core.PC;
      return;
    }
    this.faultedAt = this.#core.PC;
    this.#enter(Exception.HardFault);
  }

  #enter(exception: Exception): void {
    const core = this.#core;
    const pc = core.PC;
    const stack = core.SPSEL ? "SPprocess" : "SPmain";
    // A frame that cannot be stacked is lost, and the fault is taken in place of the exception.
    const write = core.writeUint32;
    let stacked = true;
    core.writeUint32 = (address, value) => {
      const isXpsr = address === core[stack] + STACKED_XPSR;
      try {
        write(address, isXpsr && !this.#thumb ? value & ~THUMB_BIT : value);
      } catch {
        stacked = false;
      }
    };
    try {
      core.exceptionEntry(exception);
      if (!stacked) {
        exception = Exception.HardFault;
        core.IPSR = exception;
        core.PC = core.readUint32(core.VTOR + 4 * exception);
      }
    } catch {
      this.lockedUpAt = pc;
    }
    core.writeUint32 = write;
    core.waiting = false;
    this.interrupts.activate(exception);
    this.#branch(core.PC);
  }

  #exchange(address: number): void {
    const core = this.#core;
    if (core.IPSR === 0 || address >>> 28 !== 15) return this.#branch(address);
    if (!EXCEPTION_RETURNS.includes(address)) throw FAULT;
    const usesProcessStack = (address & 4) !== 0;
    const frame = usesProcessStack ? core.SPprocess : core.SPmain;
    // ARMv6-M leaves a return from an inactive exception unpredictable. ARMv7-M faults.
    if (!this.interrupts.deactivate(core.IPSR)) throw FAULT;
    try {
      core.readUint32(frame);
      this.#thumb = (core.readUint32(frame + STACKED_XPSR) & THUMB_BIT) !== 0;
    } catch {
      // A frame that cannot be read locks the core up if it is on the main stack. Otherwise
      // the HardFault handler is entered.
      if (!usesProcessStack) {
        this.lockedUpAt = this.#saved[RegisterIndex.Pc] >>> 0;
        return;
      }
      this.interrupts.activate(Exception.HardFault);
      core.IPSR = Exception.HardFault;
      core.LR = address;
      return this.#branch(core.readUint32(core.VTOR + 4 * Exception.HardFault));
    }
    core.exceptionReturn(address);
    core.PC &= ~1;
    this.#extraCycles = EXCEPTION_CYCLES;
  }

  #branch(address: number): void {
    this.#thumb = (address & 1) === 1;
    this.#core.PC = address & ~1;
  }
}

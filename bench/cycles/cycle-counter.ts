import type { RP2040 } from "rp2040js";
import type { CortexCore } from "../../host-sim/cpu/cortex-m/core.js";
import { Exception } from "../../host-sim/cpu/cortex-m/system/nvic.js";
import type { PicoChip } from "../../host-sim/platforms/pico/chip.js";
import type { Processor } from "../../host-sim/platforms/pico/processor.js";
import type { VirtualPico } from "../../host-sim/platforms/pico/virtual-pico.js";
import type { FlashCache } from "./flash-cache.js";
import { Interrupts } from "./interrupts.js";

/** The Cortex-M0+'s latency with no wait states. The return is charged the same. */
const EXCEPTION_CYCLES = 15;
const BREAKPOINT = new Error("a breakpoint");

const SYSTEM_CONTROL_SPACE = 0xe000e000;
const CLEAR_PENDING = 0x280;
/** The NVIC's enables and priorities, VTOR, and the system handlers' priorities. */
const SETTINGS = [
  0x100, 0x400, 0x404, 0x408, 0x40c, 0x410, 0x414, 0x418, 0x41c, 0xd08, 0xd1c, 0xd20,
];
/** The SCR, and all from the SHCSR on, which includes the MPU. */
const isMissingFromRp2040js = (offset: number): boolean => offset === 0xd10 || offset >= 0xd24;

/**
 * rp2040js's own core, which knows what each instruction costs. It is for timing firmware that
 * works: the only fault that it takes is a breakpoint's, and the MPU forbids nothing.
 */
class CycleCounter implements Processor {
  readonly #chip: PicoChip;
  readonly #core: RP2040["core"];
  readonly #interrupts: Interrupts;
  readonly #cache: FlashCache | undefined;
  #returnCycles = 0;

  constructor({ chip, board }: VirtualPico, cache: FlashCache | undefined) {
    const { rp2040 } = chip;
    const { core } = rp2040;
    this.#chip = chip;
    this.#core = core;
    this.#cache = cache;
    this.#interrupts = new Interrupts(core);
    rp2040.setInterrupt = (irq, level) => core.setInterrupt(irq, level);
    rp2040.onBreak = () => {
      throw BREAKPOINT;
    };
    core.BXWritePC = (address) => this.#exchange(address >>> 0);
    for (const name of ["readUint8", "readUint16", "readUint32"] as const) {
      core[name] = (address) => {
        cache?.read(address & ~3);
        return rp2040[name](address >>> 0);
      };
    }
    this.#takeOver(board.core);
  }

  get asleep(): boolean {
    return this.#core.waiting && !this.#core.interruptsUpdated;
  }

  run(nanos: number): void {
    const chip = this.#chip;
    const { clock } = chip;
    if (this.asleep) return clock.tick(Math.min(nanos, clock.nanosToNextAlarm || nanos));
    const cycles = this.#step() + (this.#cache?.takeStallCycles() ?? 0);
    const taken = (cycles * 1e9) / chip.rp2040.clkSys;
    chip.awakeNanos += taken;
    clock.tick(taken);
  }

  #takeOver(sleeper: CortexCore): void {
    const core = this.#core;
    const { ppb } = this.#chip.rp2040;
    const { bus } = sleeper;
    const [read, write] = [ppb.readUint32.bind(ppb), ppb.writeUint32.bind(ppb)];
    const readSleeper = (offset: number): number =>
      bus.load((SYSTEM_CONTROL_SPACE + offset) | 0, 4) >>> 0;
    for (const offset of SETTINGS) write(offset, readSleeper(offset));
    ppb.readUint32 = (offset) => (isMissingFromRp2040js(offset) ? readSleeper : read)(offset);
    ppb.writeUint32 = (offset, value) => {
      if (isMissingFromRp2040js(offset)) bus.store((SYSTEM_CONTROL_SPACE + offset) | 0, value, 4);
      else if (offset === CLEAR_PENDING) this.#interrupts.clearPending(value);
      else write(offset, value);
    };
    core.registers.set(sleeper.r);
    core.PC = sleeper.pc;
    core.APSR = sleeper.apsr;
    core.SPprocess = sleeper.readRegister("psp");
    core.PM = sleeper.readRegister("primask") !== 0;
    core.waiting = true;
  }

  /** Returns the cycles that it took. */
  #step(): number {
    const core = this.#core;
    if (core.interruptsUpdated && this.#takeInterrupt()) return EXCEPTION_CYCLES;
    if (core.waiting) return 0;
    const pc = core.PC;
    this.#returnCycles = 0;
    try {
      const cycles = core.executeInstruction();
      if (core.waiting) core.interruptsUpdated = true;
      return cycles + this.#returnCycles;
    } catch (error) {
      if (error !== BREAKPOINT) throw error;
      core.PC = pc;
      this.#enter(Exception.HardFault);
      return EXCEPTION_CYCLES;
    }
  }

  #takeInterrupt(): boolean {
    const core = this.#core;
    const interrupts = this.#interrupts;
    core.interruptsUpdated = false;
    // PRIMASK stops an interrupt from being taken, but not from ending a WFI.
    if (interrupts.pendingAbove(interrupts.activePriority)) core.waiting = false;
    const exception = interrupts.pendingAbove(interrupts.executionPriority);
    if (exception !== Exception.None) this.#enter(exception);
    return exception !== Exception.None;
  }

  #enter(exception: Exception): void {
    const core = this.#core;
    core.exceptionEntry(exception);
    core.PC &= ~1;
    this.#interrupts.activate(exception);
  }

  #exchange(address: number): void {
    const core = this.#core;
    if (core.IPSR !== 0 && address >>> 28 === 15) {
      this.#interrupts.deactivate(core.IPSR);
      core.exceptionReturn(address);
      this.#returnCycles = EXCEPTION_CYCLES;
    } else core.PC = address;
    core.PC &= ~1;
  }
}

/** Hands an idle Pico to rp2040js's core until its next reset. With a `cache`, misses cost time. */
export function countCycles(pico: VirtualPico, cache?: FlashCache): void {
  const { core } = pico.board;
  if (!pico.processor.asleep || core.mode !== 0 || core.readRegister("control") !== 0) {
    throw new Error("the core must be asleep in thread mode, on the main stack");
  }
  pico.processor = new CycleCounter(pico, cache);
}

import type { Clock } from "../../machine/clock.js";
import type { Bus } from "../../memory/bus.js";
import { CONTROL_FIELD, FIQ_MASKED, FLAGS_FIELD, IRQ_MASKED } from "./psr.js";
import { Mode, MODE_MASK, THUMB_BIT } from "./psr.js";

export const SP = 13;
export const LR = 14;
export const PC = 15;

/** Serves a semihosting call. Unless it is done, the run stops with the pc still on the call. */
export type Semihost = (core: ClassicCore) => "done" | "blocked" | "exit";

export interface CpuState {
  readonly registers: Int32Array;
  readonly banked: Int32Array;
  readonly pc: number;
  readonly cpsr: number;
  readonly irq: boolean;
  readonly fiq: boolean;
}

const BANKED_MODES: number[] = [
  Mode.user,
  Mode.fiq,
  Mode.irq,
  Mode.supervisor,
  Mode.abort,
  Mode.undefined,
];
const USER_BANK = 0;
const FIQ_BANK = 1;
const FIRST_BANKED = 8;
/** A bank has room for r8 to r14 and the SPSR. */
const BANK_SIZE = 8;
const SPSR_SLOT = 7;
/** The ARM7TDMI has no 26-bit modes, so this bit of the mode is always set. */
const MODE_32_BIT = 0x10;

/** System mode, and any mode that does not exist, uses the user's registers. */
function bankOf(control: number): number {
  return Math.max(BANKED_MODES.indexOf(control & MODE_MASK), USER_BANK);
}

function slotOf(bank: number, register: number): number {
  const owner = register >= SP || bank === FIQ_BANK ? bank : USER_BANK;
  return owner * BANK_SIZE + register - FIRST_BANKED;
}

/** The state of one ARM7TDMI core. Accessors deal in unsigned numbers, fields in signed ones. */
export class ClassicCore {
  /** The current mode's registers. While an instruction runs, r15 is what it reads as the pc. */
  readonly r = new Int32Array(16);
  /** The address of the instruction that is running, or is about to. */
  address = 0;
  /** Where the running instruction jumps to, if it does. */
  target = 0;
  /** N, Z, C and V, as a nibble. */
  flags = 0;
  /** The low byte of the CPSR. */
  control = 0;
  #irqLine = false;
  #fiqLine = false;
  // Only declared, for the reason given in `Bus`.
  declare readonly bus: Bus;
  declare readonly clock: Clock;
  #bank = USER_BANK;
  readonly #banked = new Int32Array(BANKED_MODES.length * BANK_SIZE);

  constructor(
    readonly index: number,
    bus: Bus,
    clock: Clock,
    readonly hooks: { readonly semihost?: Semihost },
  ) {
    this.bus = bus;
    this.clock = clock;
    this.reset();
  }

  get pc(): number {
    return this.address >>> 0;
  }

  /** Only bit 0 is dropped, because a debugger may set the pc before it sets the Thumb bit. */
  set pc(address: number) {
    this.address = address & ~1;
  }

  get thumb(): boolean {
    return (this.control & THUMB_BIT) !== 0;
  }

  /** The address after the running instruction. */
  get following(): number {
    return (this.thumb ? this.address + 2 : (this.address & ~3) + 4) | 0;
  }

  get cpsr(): number {
    return ((this.flags << 28) | this.control) >>> 0;
  }

  set cpsr(value: number) {
    this.flags = value >>> 28;
    this.control = (value & CONTROL_FIELD) | MODE_32_BIT;
    this.#switchBank(bankOf(this.control));
    this.noticeInterrupt();
  }

  /** In a mode that has no SPSR, this reads as the CPSR and ignores writes. */
  get spsr(): number {
    if (this.#bank === USER_BANK) return this.cpsr;
    return this.#banked[this.#bank * BANK_SIZE + SPSR_SLOT] >>> 0;
  }

  set spsr(value: number) {
    this.#banked[this.#bank * BANK_SIZE + SPSR_SLOT] = value & (FLAGS_FIELD | CONTROL_FIELD);
  }

  /** The interrupt lines, which are sampled after each of this core's instructions. */
  get irq(): boolean {
    return this.#irqLine;
  }

  set irq(raised: boolean) {
    this.#irqLine = raised;
    this.noticeInterrupt();
  }

  get fiq(): boolean {
    return this.#fiqLine;
  }

  set fiq(raised: boolean) {
    this.#fiqLine = raised;
    this.noticeInterrupt();
  }

  get fiqPending(): boolean {
    return this.fiq && (this.control & FIQ_MASKED) === 0;
  }

  get interruptPending(): boolean {
    return this.fiqPending || (this.irq && (this.control & IRQ_MASKED) === 0);
  }

  register(index: number): number {
    return index === PC ? this.pc : this.r[index] >>> 0;
  }

  setRegister(index: number, value: number): void {
    if (index === PC) this.pc = value;
    else this.r[index] = value;
  }

  /** Writes an instruction's result. To write the pc is to jump, in the same instruction set. */
  writeResult(index: number, value: number): void {
    if (index === PC) this.target = value & (this.thumb ? ~1 : ~3);
    else this.r[index] = value;
  }

  /** Jumps to Thumb code if bit 0 of the target is set, and else to ARM code. */
  exchange(target: number): void {
    this.control = target & 1 ? this.control | THUMB_BIT : this.control & ~THUMB_BIT;
    this.writeResult(PC, target);
  }

  /** Shows the user's registers in `r` while `action` runs. */
  withUserRegisters(action: () => void): void {
    const bank = this.#bank;
    this.#switchBank(USER_BANK);
    action();
    this.#switchBank(bank);
  }

  reset(): void {
    this.r.fill(0);
    this.#banked.fill(0);
    this.address = 0;
    this.cpsr = Mode.supervisor | IRQ_MASKED | FIQ_MASKED;
  }

  save(): CpuState {
    const { pc, cpsr, irq, fiq } = this;
    return { registers: this.r.slice(0, PC), banked: this.#banked.slice(), pc, cpsr, irq, fiq };
  }

  restore(state: CpuState): void {
    this.cpsr = state.cpsr;
    this.pc = state.pc;
    this.r.set(state.registers);
    this.#banked.set(state.banked);
    this.irq = state.irq;
    this.fiq = state.fiq;
  }

  /** Interrupts are taken between bursts, so one that is due has to end the burst. */
  noticeInterrupt(): void {
    if (this.interruptPending) this.clock.endBurst();
  }

  #switchBank(bank: number): void {
    if (bank === this.#bank) return;
    const first = bank === FIQ_BANK || this.#bank === FIQ_BANK ? FIRST_BANKED : SP;
    for (let register = first; register < PC; register++) {
      this.#banked[slotOf(this.#bank, register)] = this.r[register];
      this.r[register] = this.#banked[slotOf(bank, register)];
    }
    this.#bank = bank;
  }
}

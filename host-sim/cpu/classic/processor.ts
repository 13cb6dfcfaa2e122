import type { CoreContext } from "../../machine/core.js";
import type { Fault } from "../../machine/fault.js";
import { BusError } from "../../memory/bus.js";
import type { AccessSize } from "../../memory/memory.js";
import { rotateRight, signExtend } from "../shared/alu.js";
import { PC, SP } from "../shared/operations.js";
import { ArmProcessor } from "../shared/processor.js";
import { BANK_TABLE, BANKED_WORDS, BANKS, BANKS_HOME, CONTROL_HOME, FIQ_BANK } from "./banks.js";
import { FIRST_BANKED, HAS_INTERRUPT_HOME, IS_UNUSUAL_HOME, placeOfBanks } from "./banks.js";
import { slotOf, SPSR, USER_BANK } from "./banks.js";
import { CONTROL_FIELD, FIQ_MASKED, FLAGS_FIELD, IRQ_MASKED } from "./psr.js";
import { MODE_MASK, Q_BIT, THUMB_BIT } from "./psr.js";
import { SystemControl } from "./system-control.js";

/** These cores have no 26-bit modes, so this bit of the mode is always set. */
const MODE_32_BIT = 0x10;

const bankOf = (control: number): number => BANKS[control & 15];

/** An abort or an undefined instruction, and the mode that its handler was entered in. */
export interface ClassicHandledFault {
  readonly fault: Fault;
  readonly mode: number;
}

/** The registers, modes and alignment rules of an ARM7TDMI or an ARM926EJ-S. */
export class ClassicProcessor extends ArmProcessor {
  readonly index: number;
  readonly hooks: CoreContext["hooks"];
  readonly systemControl: SystemControl;
  /** The low byte of the CPSR, but for the Thumb bit. */
  control = 0;
  /** The interrupt lines, which are sampled after each of this core's instructions. */
  irq = false;
  fiq = false;
  asleepSince: number | undefined;
  /** Those whose handlers have not returned, oldest first. The array is replaced, never changed. */
  handledFaults: readonly ClassicHandledFault[] = [];
  /** The registers of the other modes, and every SPSR. */
  declare readonly banked: Int32Array;
  #bank = USER_BANK;

  constructor(
    { index, bus, memory, clock, hooks }: CoreContext,
    readonly isArmv5: boolean,
  ) {
    super(bus, clock, isArmv5);
    this.index = index;
    this.hooks = hooks;
    this.systemControl = new SystemControl(index);
    this.banked = bus.words.subarray(placeOfBanks(index) / 4).subarray(0, BANKED_WORDS);
    memory.backing.bytes.set(BANKS, BANK_TABLE);
  }

  get mode(): number {
    return this.control & MODE_MASK;
  }

  /** The top bits of a status register that exist. */
  get flagsField(): number {
    return this.isArmv5 ? FLAGS_FIELD | Q_BIT : FLAGS_FIELD;
  }

  get cpsr(): number {
    const flags = (this.flags << 28) | (this.saturated ? Q_BIT : 0);
    return (flags | this.control | (this.thumb ? THUMB_BIT : 0)) >>> 0;
  }

  set cpsr(value: number) {
    this.flags = value >>> 28;
    this.saturated = value & this.flagsField & Q_BIT ? 1 : 0;
    this.thumb = (value & THUMB_BIT) !== 0;
    this.control = (value & CONTROL_FIELD & ~THUMB_BIT) | MODE_32_BIT;
    this.#switchBank(bankOf(this.control));
    this.noticeInterrupt();
  }

  /** In a mode that has no SPSR, this reads as the CPSR and ignores writes. */
  get spsr(): number {
    return this.#bank === USER_BANK ? this.cpsr : this.banked[slotOf(this.#bank, SPSR)] >>> 0;
  }

  set spsr(value: number) {
    this.banked[slotOf(this.#bank, SPSR)] = value & (this.flagsField | CONTROL_FIELD);
  }

  get fiqPending(): boolean {
    return this.fiq && (this.control & FIQ_MASKED) === 0;
  }

  get interruptPending(): boolean {
    return this.fiqPending || (this.irq && (this.control & IRQ_MASKED) === 0);
  }

  /** A sleeping core wakes for an interrupt even if that is masked. */
  get wakes(): boolean {
    return this.asleepSince !== undefined && (this.irq || this.fiq);
  }

  noticeInterrupt(): void {
    if (this.interruptPending || this.wakes) this.clock.endBurst();
  }

  /** Shows another mode's registers in `r` and `spsr` while `action` runs. */
  withRegistersOf<Result>(mode: number, action: () => Result): Result {
    const bank = this.#bank;
    this.#switchBank(bankOf(mode));
    const result = action();
    this.#switchBank(bank);
    return result;
  }

  /** It reads the aligned unit, and rotates the addressed byte to the bottom. */
  loadMisaligned(address: number, size: AccessSize, signed: boolean): number {
    const aligned = this.align(address, size, false);
    if (signed) return signExtend(this.bus.read(address, 1), 8);
    return rotateRight(this.bus.read(aligned, size), (address - aligned) * 8);
  }

  storeMisaligned(address: number, value: number, size: AccessSize): void {
    this.bus.write(this.align(address, size, true), value, size);
  }

  alignBlock(address: number, write: boolean): number {
    return this.align(address, 4, write);
  }

  /** Drops an address's low bits, unless CP15 asks for an abort instead. */
  align(address: number, size: AccessSize, write: boolean): number {
    if (address & (size - 1) && this.systemControl.checksAlignment) {
      throw new BusError(write ? "write" : "read", address >>> 0, "misaligned");
    }
    return address & -size;
  }

  override enterTranslated(homes: Int32Array): boolean {
    const isUnusual = this.handledFaults.length > 0 || this.systemControl.vectorBase !== 0;
    homes[CONTROL_HOME / 4] = this.control;
    homes[HAS_INTERRUPT_HOME / 4] = this.irq || this.fiq ? 1 : 0;
    homes[IS_UNUSUAL_HOME / 4] = isUnusual ? 1 : 0;
    homes[BANKS_HOME / 4] = placeOfBanks(this.index);
    return super.enterTranslated(homes);
  }

  override leaveTranslated(homes: Int32Array, key: number): void {
    this.control = homes[CONTROL_HOME / 4];
    this.#bank = bankOf(this.control);
    super.leaveTranslated(homes, key);
  }

  override assist(
    homes: Int32Array,
    key: number,
    request: number,
    address: number,
    value: number,
  ): number | undefined {
    this.control = homes[CONTROL_HOME / 4];
    const place = super.assist(homes, key, request, address, value);
    homes[HAS_INTERRUPT_HOME / 4] = this.irq || this.fiq ? 1 : 0;
    return place;
  }

  #switchBank(bank: number): void {
    if (bank === this.#bank) return;
    const first = bank === FIQ_BANK || this.#bank === FIQ_BANK ? FIRST_BANKED : SP;
    for (let register = first; register < PC; register++) {
      this.banked[slotOf(this.#bank, register)] = this.r[register];
      this.r[register] = this.banked[slotOf(bank, register)];
    }
    this.#bank = bank;
  }
}

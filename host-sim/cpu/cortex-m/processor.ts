import type { CoreContext } from "../../machine/core.js";
import type { Fault } from "../../machine/fault.js";
import { BusError } from "../../memory/bus.js";
import type { AccessSize } from "../../memory/memory.js";
import { CORE_STATE } from "../../translator/variables.js";
import { signExtend } from "../shared/alu.js";
import { SP } from "../shared/operations.js";
import { ArmProcessor } from "../shared/processor.js";
import { Fpscr, NORMAL_RANGE } from "./fpu/format.js";
import { Control, FIRST_EXC_RETURN, Slot, SLOT_COUNT } from "./slots.js";
import { Ccr, type ControlBlock, controlBlockAtReset, Fpccr, Scr } from "./system/control-block.js";
import { CPACR_PRIVILEGED, CPACR_UNPRIVILEGED } from "./system/control-block.js";
import { Dwt } from "./system/dwt.js";
import { Mpu } from "./system/mpu.js";
import { BASE_PRIORITY, Exception, HARD_FAULT_PRIORITY, Nvic } from "./system/nvic.js";
import { MemoryProtection } from "./system/protection.js";
import { SysTick } from "./system/sys-tick.js";
import type { Integration, CortexVariant } from "./variant.js";

export const THUMB_BIT = 1 << 24;
export const IPSR_BITS = 0x1ff;

/** A fault, and the exception whose handler has it. */
export interface CortexHandledFault {
  readonly fault: Fault;
  readonly exception: number;
}

/** The state of a Cortex-M core, and the rules that follow directly from it. */
export class CortexProcessor extends ArmProcessor {
  declare readonly slots: Int32Array;
  readonly nvic = new Nvic(() => this.#noticePending());
  readonly mpu: Mpu;
  readonly protection: MemoryProtection;
  readonly sysTick: SysTick;
  readonly dwt: Dwt;
  /** Call `refresh` after changing it. */
  readonly scb: ControlBlock;
  /** The condition and the mask of an IT block, or 0 outside one. */
  itState = 0;
  /** What that will be after the running instruction. */
  nextItState = 0;
  /** The EXC_RETURN value that the last instruction of this burst has branched to, or 0. */
  excReturn = 0;
  asleepSince: number | undefined;
  sleepsUntilEvent = false;
  eventRegistered = false;
  resetRequested = false;
  /** Why it has locked up between two instructions. */
  lockup: Fault | undefined;
  /** Those whose handlers have not returned, oldest first. The array is replaced, never changed. */
  handledFaults: readonly CortexHandledFault[] = [];
  // Once either has been true, translated code has to allow for it.
  hasUsedMpu = false;
  hasFlushedToZero = false;
  /** Until when the program may be reading its vectors, after a use of VTOR. Only `--strict` asks. */
  vectorsReadableUntil: number | undefined;

  constructor(
    readonly context: CoreContext,
    readonly variant: CortexVariant,
    readonly integration: Integration,
  ) {
    super(context.bus, context.clock, true);
    this.slots = context.bus.words.subarray(CORE_STATE / 4, CORE_STATE / 4 + SLOT_COUNT);
    this.mpu = new Mpu(variant.isArmv7 ? 32 : 256);
    this.protection = new MemoryProtection(this.mpu);
    this.sysTick = new SysTick(context.clock, integration, () => this.pend(Exception.SysTick));
    this.dwt = new Dwt(context.clock);
    this.scb = controlBlockAtReset(variant);
  }

  /** The number of the exception that is being handled, or 0 in thread mode. */
  get mode(): number {
    return this.slots[Slot.Ipsr];
  }

  get isPrivileged(): boolean {
    return this.mode !== 0 || !(this.slots[Slot.Control] & Control.Unprivileged);
  }

  get usesProcessStack(): boolean {
    return (this.slots[Slot.Control] & Control.ProcessStack) !== 0;
  }

  /** The bits of a priority that exist. */
  get priorityBits(): number {
    return this.variant.isArmv7 ? 0xff : 0xc0;
  }

  /** What an exception's group priority must be below to be taken. */
  get executionPriority(): number {
    const priority = this.#priorityWithoutPrimask();
    return this.slots[Slot.Primask] ? Math.min(priority, 0) : priority;
  }

  /** Whether the most urgent pending exception can be taken. */
  get isPreempted(): boolean {
    const { nvic } = this;
    return nvic.next !== Exception.None && nvic.groupPriorityOf(nvic.next) < this.executionPriority;
  }

  /** PRIMASK keeps an interrupt from being taken, but not from ending a WFI. */
  get wakes(): boolean {
    const { nvic } = this;
    if (this.asleepSince === undefined) return false;
    if (this.sleepsUntilEvent) return this.eventRegistered || this.isPreempted;
    if (nvic.next === Exception.None) return false;
    return nvic.groupPriorityOf(nvic.next) < this.#priorityWithoutPrimask();
  }

  get mayUseFpu(): boolean {
    const needed = CPACR_PRIVILEGED | (this.isPrivileged ? 0 : CPACR_UNPRIVILEGED);
    return (this.scb.cpacr & needed) === needed;
  }

  get apsr(): number {
    return (this.flags << 28) | (this.saturated << 27) | (this.slots[Slot.GreaterOrEqual] << 16);
  }

  get xpsr(): number {
    const itBits = ((this.itState & 3) << 25) | ((this.itState >> 2) << 10);
    return this.apsr | itBits | (this.thumb ? THUMB_BIT : 0) | this.mode;
  }

  /** Sets all but the exception number. */
  writeXpsr(value: number): void {
    this.writeApsr(value, true, true);
    this.thumb = (value & THUMB_BIT) !== 0;
    const itState = ((value >> 25) & 3) | (((value >> 10) & 0x3f) << 2);
    // With no mask, these bits would tell where an interrupted LDM goes on. Here none is interrupted.
    this.itState = this.variant.isArmv7 && itState & 15 ? itState : 0;
  }

  writeApsr(value: number, writesFlags: boolean, writesGe: boolean): void {
    if (writesGe && this.variant.hasDsp) this.slots[Slot.GreaterOrEqual] = (value >> 16) & 15;
    if (!writesFlags) return;
    this.flags = value >>> 28;
    this.saturated = this.variant.isArmv7 ? (value >> 27) & 1 : 0;
  }

  writeFpscr(value: number): void {
    const fpscr = value & Fpscr.Writable;
    const isPlain = (fpscr & (Fpscr.Inexact | Fpscr.RoundingMode)) === Fpscr.Inexact;
    this.slots[Slot.Fpscr] = fpscr;
    this.slots[Slot.PlainFloatRange] = isPlain ? NORMAL_RANGE : 0;
    if (fpscr & Fpscr.FlushToZero) this.hasFlushedToZero = true;
  }

  stackPointerOf(isProcess: boolean): number {
    return isProcess === this.usesProcessStack ? this.r[SP] : this.slots[Slot.OtherSp];
  }

  setStackPointer(isProcess: boolean, value: number): void {
    if (isProcess === this.usesProcessStack) this.r[SP] = value & ~3;
    else this.slots[Slot.OtherSp] = value & ~3;
  }

  /** Also brings the stack pointer that it selects into r13. Call `refresh` afterwards. */
  writeControl(control: number): void {
    const { r, slots } = this;
    if ((control ^ slots[Slot.Control]) & Control.ProcessStack) {
      const other = slots[Slot.OtherSp];
      slots[Slot.OtherSp] = r[SP];
      r[SP] = other;
    }
    slots[Slot.Control] = control;
  }

  /** Works out all that follows from the mode, the masks and the system's registers. */
  refresh(): void {
    const { slots, scb, protection } = this;
    protection.isUnprivileged = !this.isPrivileged;
    protection.mpuApplies = this.mpu.appliesAt(this.executionPriority);
    protection.anyCodeMayPend = (scb.ccr & Ccr.AnyCodeMayPend) !== 0;
    this.bus.protection = protection.isNeeded ? protection : undefined;
    if (protection.mpuApplies) this.hasUsedMpu = true;
    slots[Slot.IsUnprivileged] = protection.isUnprivileged ? 1 : 0;
    const hasContext = slots[Slot.Control] & Control.FloatContext;
    const lacksContext = !hasContext && scb.fpccr & Fpccr.AutomaticSaving;
    const isReady = this.mayUseFpu && !lacksContext && !(scb.fpccr & Fpccr.LazySavePending);
    slots[Slot.FpuNeedsAttention] = isReady ? 0 : 1;
    this.noticeInterrupt();
  }

  pend(exception: number): void {
    const { nvic } = this;
    if (nvic.pending.has(exception)) return;
    if (this.scb.scr & Scr.SendEventOnPending) this.eventRegistered = true;
    nvic.pending.put(exception, true);
    nvic.update();
  }

  /** Resets the core and the platform's devices once the running instruction has ended. */
  requestReset(): void {
    this.resetRequested = true;
    this.clock.endBurst();
  }

  sleep(since: number, untilEvent: boolean): void {
    this.asleepSince = since;
    this.sleepsUntilEvent = untilEvent;
    this.clock.endBurst();
  }

  noticeInterrupt(): void {
    if (this.isPreempted || this.wakes || this.resetRequested) this.clock.endBurst();
  }

  /** A branch that BLX would make. With bit 0 clear, the instruction there faults. */
  jumpTo(target: number): void {
    this.thumb = (target & 1) === 1;
    this.target = target & ~1;
  }

  override exchange(target: number): void {
    this.jumpTo(target);
    if (target >>> 0 < FIRST_EXC_RETURN || this.mode === 0) return;
    this.excReturn = target;
    this.clock.endBurst();
  }

  loadMisaligned(address: number, size: AccessSize, signed: boolean): number {
    this.#probeMisaligned(address, size, false, 0);
    let value = 0;
    for (let at = 0; at < size; at++) value |= this.bus.load((address + at) | 0, 1) << (8 * at);
    return signed ? signExtend(value, 8 * size) : value;
  }

  storeMisaligned(address: number, value: number, size: AccessSize): void {
    this.#probeMisaligned(address, size, true, value);
    for (let at = 0; at < size; at++) this.bus.store((address + at) | 0, value >> (8 * at), 1);
  }

  alignBlock(address: number, write: boolean): number {
    return this.requireAligned(address, 4, write);
  }

  requireAligned(address: number, size: AccessSize, write: boolean): number {
    if (!(address & (size - 1))) return address;
    throw new BusError(write ? "write" : "read", address >>> 0, "misaligned");
  }

  #priorityWithoutPrimask(): number {
    const { slots, nvic } = this;
    if (slots[Slot.Faultmask]) return Math.min(nvic.activePriority, HARD_FAULT_PRIORITY);
    const basepri = slots[Slot.Basepri];
    return Math.min(nvic.activePriority, basepri ? nvic.groupOf(basepri) : BASE_PRIORITY);
  }

  #noticePending(): void {
    this.slots[Slot.HasPendingException] = this.nvic.next === Exception.None ? 0 : 1;
    this.noticeInterrupt();
  }

  #probeMisaligned(address: number, size: AccessSize, write: boolean, stored: number): void {
    if (this.scb.ccr & Ccr.TrapUnaligned) this.requireAligned(address, size, write);
    this.bus.probe(address, size, write, stored);
    this.bus.onIrregularAccess();
  }
}

// The frames that exceptions leave on a stack.

import { BusError } from "../../memory/bus.js";
import { LR, SP } from "../shared/operations.js";
import {
  accessViolation,
  postponeLazyFault,
  raiseBetweenInstructions,
  usageFault,
} from "./faults.js";
import type { CortexProcessor } from "./processor.js";
import { Control, Slot } from "./slots.js";
import { Ccr, Cfsr, Fpccr } from "./system/control-block.js";
import { Exception } from "./system/nvic.js";

/** In words: r0 to r3, r12, lr, the pc and the xPSR, and then perhaps s0 to s15, the FPSCR and a gap. */
const BASIC_WORDS = 8;
const EXTENDED_WORDS = 26;
const FLOAT_WORDS = 17;
const R12_WORD = 4;
const LR_WORD = 5;
const PC_WORD = 6;
export const XPSR_WORD = 7;
const FPSCR_WORD = 24;
/** In a stacked xPSR: a word was left out to align the frame. */
const REALIGNED = 1 << 9;

/** The frame that is being moved. */
export const frame = new Int32Array(EXTENDED_WORDS);

/** Copies words of `frame` to or from memory. It throws before it has changed anything. */
function move(
  core: CortexProcessor,
  start: number,
  from: number,
  count: number,
  write: boolean,
): void {
  const { bus } = core;
  const { words } = bus;
  const index = bus.plainBlock(start, 4 * count, write);
  if (index === 0) bus.probe(start, 4 * count, write, frame[from]);
  for (let at = 0; at < count; at++) {
    const address = (start + 4 * at) | 0;
    if (!write) frame[from + at] = index ? words[index + at] : bus.load(address, 4);
    else if (index) words[index + at] = frame[from + at];
    else bus.store(address, frame[from + at], 4);
  }
}

/** Tells whether it could. If not, it has raised the fault. */
function tryToMove(core: CortexProcessor, start: number, count: number, write: boolean): boolean {
  try {
    move(core, start, 0, count, write);
    return true;
  } catch (error) {
    if (!(error instanceof BusError)) throw error;
    raiseBetweenInstructions(core, accessViolation(error, write ? "stacking" : "unstacking"));
    return false;
  }
}

function collectFloats({ slots }: CortexProcessor): void {
  for (let at = 0; at < FLOAT_WORDS - 1; at++) frame[BASIC_WORDS + at] = slots[Slot.S0 + at];
  frame[FPSCR_WORD] = slots[Slot.Fpscr];
}

/** Notes where the FPU's registers go if the handler uses them, and on whose behalf. */
function deferFloats(core: CortexProcessor, address: number): void {
  const { scb, nvic, executionPriority } = core;
  const isReady = (exception: Exception): boolean =>
    nvic.enabled.has(exception) && nvic.groupPriorityOf(exception) < executionPriority;
  scb.fpcar = address & ~7;
  scb.fpccr =
    (scb.fpccr & (Fpccr.AutomaticSaving | Fpccr.LazySaving)) |
    Fpccr.LazySavePending |
    (core.isPrivileged ? 0 : Fpccr.User) |
    (core.mode === 0 ? Fpccr.Thread : 0) |
    (isReady(Exception.HardFault) ? Fpccr.HardFaultReady : 0) |
    (isReady(Exception.MemManage) ? Fpccr.MemManageReady : 0) |
    (isReady(Exception.BusFault) ? Fpccr.BusFaultReady : 0);
}

/** Does the saving that `deferFloats` put off. It throws as an instruction would, unless its fault must wait. */
export function saveDeferredFloats(core: CortexProcessor): void {
  const { scb, protection, bus } = core;
  protection.isUnprivileged = (scb.fpccr & Fpccr.User) !== 0;
  protection.mpuApplies = core.mpu.appliesAt(scb.fpccr & Fpccr.HardFaultReady ? 0 : -1);
  bus.protection = protection;
  collectFloats(core);
  try {
    move(core, scb.fpcar, BASIC_WORDS, FLOAT_WORDS, true);
    scb.fpccr &= ~Fpccr.LazySavePending;
  } catch (error) {
    if (!(error instanceof BusError)) throw error;
    const violation = accessViolation(error, "lazySaving");
    if (!postponeLazyFault(core, violation)) throw violation;
    scb.fpccr &= ~Fpccr.LazySavePending;
  } finally {
    core.refresh();
  }
}

/** Stacks the running code's context. The stack pointer moves even if that faults. */
export function pushFrame(core: CortexProcessor): void {
  const { r, scb } = core;
  const isExtended = (core.slots[Slot.Control] & Control.FloatContext) !== 0;
  const isLazy = isExtended && (scb.fpccr & Fpccr.LazySaving) !== 0;
  const padding = isExtended || scb.ccr & Ccr.AlignStack ? r[SP] & 4 : 0;
  const start = (r[SP] - padding - 4 * (isExtended ? EXTENDED_WORDS : BASIC_WORDS)) | 0;
  for (let index = 0; index < R12_WORD; index++) frame[index] = r[index];
  frame[R12_WORD] = r[12];
  frame[LR_WORD] = r[LR];
  frame[PC_WORD] = core.address;
  frame[XPSR_WORD] = core.xpsr | (padding ? REALIGNED : 0);
  r[SP] = start;

  const savesFloats = isExtended && !isLazy && core.mayUseFpu;
  if (savesFloats) collectFloats(core);
  const isStacked = tryToMove(core, start, BASIC_WORDS + (savesFloats ? FLOAT_WORDS : 0), true);
  if (isLazy) deferFloats(core, start + 4 * BASIC_WORDS);
  else if (isExtended && !savesFloats && isStacked) {
    const description = "the FPU is off, so its registers cannot be stacked";
    raiseBetweenInstructions(core, usageFault(Cfsr.NOCP, description));
  }
}

function restoresFloats({ scb }: CortexProcessor, isExtended: boolean): boolean {
  return isExtended && !(scb.fpccr & Fpccr.LazySavePending);
}

/** Reads a frame into `frame`. Tells whether it could. If not, it has raised the fault. */
export function readFrame(core: CortexProcessor, start: number, isExtended: boolean): boolean {
  const hasFloats = restoresFloats(core, isExtended);
  if (!tryToMove(core, start, BASIC_WORDS + (hasFloats ? FLOAT_WORDS : 0), false)) return false;
  if (!hasFloats || core.mayUseFpu) return true;
  const description = "the FPU is off, so its registers cannot be unstacked";
  raiseBetweenInstructions(core, usageFault(Cfsr.NOCP, description));
  return false;
}

/** Goes on with the context in `frame`, which lies at the top of the current stack. */
export function popFrame(core: CortexProcessor, isExtended: boolean): void {
  const { r, slots, scb } = core;
  for (let index = 0; index < R12_WORD; index++) r[index] = frame[index];
  r[12] = frame[R12_WORD];
  r[LR] = frame[LR_WORD];
  core.address = frame[PC_WORD] & ~1;
  core.writeXpsr(frame[XPSR_WORD]);
  r[SP] += 4 * (isExtended ? EXTENDED_WORDS : BASIC_WORDS);
  if (frame[XPSR_WORD] & REALIGNED && (isExtended || scb.ccr & Ccr.AlignStack)) r[SP] |= 4;

  if (restoresFloats(core, isExtended)) {
    for (let at = 0; at < FLOAT_WORDS - 1; at++) slots[Slot.S0 + at] = frame[BASIC_WORDS + at];
    core.writeFpscr(frame[FPSCR_WORD]);
  } else if (isExtended) scb.fpccr &= ~Fpccr.LazySavePending;
}

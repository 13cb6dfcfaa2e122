// Exception entry and return. Both happen between two instructions, and take no time.

import { hex } from "../../../tools/formats/hex.js";
import { BusError } from "../../memory/bus.js";
import { LR } from "../shared/operations.js";
import {
  lockUpAtUnstacking,
  raiseBetweenInstructions,
  raiseVectorFault,
  usageFault,
} from "./faults.js";
import { frame, popFrame, pushFrame, readFrame, XPSR_WORD } from "./frames.js";
import { type CortexProcessor, IPSR_BITS } from "./processor.js";
import { Control, NO_EXCLUSIVE, Slot } from "./slots.js";
import { Ccr, Cfsr, Scr } from "./system/control-block.js";
import { Exception } from "./system/nvic.js";

/** The bits of an EXC_RETURN value. */
const enum ExcReturn {
  Fixed = 0xffffffe1 | 0,
  ProcessStack = 1 << 2,
  ThreadMode = 1 << 3,
  BasicFrame = 1 << 4,
}

/** Starts the handler of the most urgent pending exception, over a frame that is already stacked. */
function enterHandler(core: CortexProcessor, excReturn: number): void {
  const { nvic, slots, bus } = core;
  if (core.lockup) return;
  const exception = nvic.next;
  const vector = (core.scb.vtor + 4 * exception) | 0;
  if (!bus.isMemory(vector)) {
    // The exception stays pending, unless it is the HardFault itself that cannot be entered.
    if (nvic.groupPriorityOf(exception) < 0) nvic.activate(exception);
    raiseVectorFault(core, exception, vector >>> 0);
    return enterHandler(core, excReturn);
  }
  core.r[LR] = excReturn;
  core.writeControl(slots[Slot.Control] & Control.Unprivileged);
  slots[Slot.Ipsr] = exception;
  slots[Slot.Exclusive] = NO_EXCLUSIVE;
  core.itState = 0;
  core.eventRegistered = true;
  core.jumpTo(bus.peekWord(vector));
  core.address = core.target;
  nvic.activate(exception);
  core.refresh();
}

/** Interrupts the running code. Tells whether that was for anything but a fault. */
export function takeException(core: CortexProcessor): boolean {
  const control = core.slots[Slot.Control];
  const excReturn =
    ExcReturn.Fixed |
    (core.mode === 0 ? ExcReturn.ThreadMode : 0) |
    (control & Control.ProcessStack ? ExcReturn.ProcessStack : 0) |
    (control & Control.FloatContext ? 0 : ExcReturn.BasicFrame);
  pushFrame(core);
  enterHandler(core, excReturn);
  return core.mode < Exception.HardFault || core.mode > Exception.UsageFault;
}

function failReturn(core: CortexProcessor, excReturn: number, problem: string): void {
  const description = `an exception return with ${hex(excReturn)}, ${problem}`;
  raiseBetweenInstructions(core, usageFault(Cfsr.INVPC, description));
  enterHandler(core, excReturn);
}

/** Ends the running handler. Says what is wrong with its return, if anything is. */
function leaveHandler(core: CortexProcessor, excReturn: number): string | undefined {
  const { nvic, slots, mode } = core;
  const wasActive = nvic.active.has(mode);
  if (mode !== Exception.Nmi) slots[Slot.Faultmask] = 0;
  nvic.deactivate(mode);
  if (core.handledFaults.length > 0) {
    core.handledFaults = core.handledFaults.filter(({ exception }) => exception !== mode);
  }
  if (!wasActive) return "from an exception that is not active";
  const toThread = excReturn & ExcReturn.ThreadMode;
  const fixed = ExcReturn.Fixed | (core.variant.hasFpu ? 0 : ExcReturn.BasicFrame);
  const isValid = (excReturn & (fixed | 2)) === fixed;
  if (!isValid || (!toThread && excReturn & ExcReturn.ProcessStack)) {
    return "which is no EXC_RETURN value";
  }
  const isNested = nvic.activeCount > 0 && !(core.scb.ccr & Ccr.ThreadModeFromNested);
  return toThread && isNested ? "to thread mode while another exception is active" : undefined;
}

export function returnFromException(core: CortexProcessor, excReturn: number): void {
  const { slots, protection } = core;
  const problem = leaveHandler(core, excReturn);
  if (problem) return failReturn(core, excReturn, problem);
  // Tail-chaining: the frame stays for the next handler.
  if (core.isPreempted) return enterHandler(core, excReturn);

  const toThread = (excReturn & ExcReturn.ThreadMode) !== 0;
  const toProcessStack = (excReturn & ExcReturn.ProcessStack) !== 0;
  const isExtended = !(excReturn & ExcReturn.BasicFrame);
  const privilege = slots[Slot.Control] & Control.Unprivileged;
  // The frame is read with the rights of the code that it belongs to.
  protection.mpuApplies = core.mpu.appliesAt(core.executionPriority);
  protection.isUnprivileged = toThread && privilege !== 0;
  if (protection.isNeeded) core.bus.protection = protection;
  const xpsrAt = (core.stackPointerOf(false) + 4 * XPSR_WORD) | 0;
  if (!core.variant.isArmv7 && !toProcessStack && !core.bus.isMemory(xpsrAt)) {
    return lockUpAtUnstacking(core, new BusError("read", xpsrAt >>> 0, "unmapped"));
  }
  if (!readFrame(core, core.stackPointerOf(toProcessStack), isExtended)) {
    return enterHandler(core, excReturn);
  }
  const mode = frame[XPSR_WORD] & IPSR_BITS;
  if (toThread !== (mode === 0)) {
    return failReturn(core, excReturn, `but the stacked xPSR is ${hex(frame[XPSR_WORD])}`);
  }
  const stack = toProcessStack ? Control.ProcessStack : 0;
  core.writeControl(privilege | stack | (isExtended ? Control.FloatContext : 0));
  popFrame(core, isExtended);
  slots[Slot.Ipsr] = mode;
  slots[Slot.Exclusive] = NO_EXCLUSIVE;
  core.eventRegistered = true;
  core.refresh();
  const sleeps = toThread && core.scb.scr & Scr.SleepOnExit && core.nvic.activeCount === 0;
  if (sleeps) core.sleep(core.clock.now - 1, false);
}

// All that a Cortex-M core holds, as plain data.

import type { Boot } from "../../machine/core.js";
import type { Fault } from "../../machine/fault.js";
import { LR, PC, SP } from "../shared/operations.js";
import {
  type CortexProcessor,
  type CortexHandledFault,
  IPSR_BITS,
  THUMB_BIT,
} from "./processor.js";
import { NO_EXCLUSIVE, Slot } from "./slots.js";
import { type ControlBlock, controlBlockAtReset } from "./system/control-block.js";
import { CPACR_FULL_ACCESS } from "./system/control-block.js";
import { DWT_AT_RESET, type DwtState } from "./system/dwt.js";
import { MPU_AT_RESET, type MpuState } from "./system/mpu.js";
import { NVIC_AT_RESET, type NvicState } from "./system/nvic.js";
import { SYS_TICK_AT_RESET, type SysTickState } from "./system/sys-tick.js";

export interface CortexState {
  /** r0 to r14. */
  readonly registers: readonly number[];
  readonly pc: number;
  readonly xpsr: number;
  /** Of MSP and PSP, the one that `control` does not put in r13. */
  readonly otherSp: number;
  readonly control: number;
  readonly primask: number;
  readonly basepri: number;
  readonly faultmask: number;
  /** The bits of s0 to s31, if there is an FPU. */
  readonly floats: readonly number[];
  readonly fpscr: number;
  readonly exclusiveAddress: number;
  readonly asleepSince: number | null;
  readonly sleepsUntilEvent: boolean;
  readonly eventRegistered: boolean;
  readonly resetRequested: boolean;
  readonly lockup: Fault | null;
  readonly handledFaults: readonly CortexHandledFault[];
  readonly vectorsReadableUntil: number | null;
  readonly scb: ControlBlock;
  readonly nvic: NvicState;
  readonly mpu: MpuState;
  readonly sysTick: SysTickState;
  readonly dwt: DwtState;
}

/** A spread would take several times as long. */
function copyOf(words: Int32Array, start: number, count: number): number[] {
  const copy: number[] = [];
  for (let at = 0; at < count; at++) copy.push(words[start + at]);
  return copy;
}

export function saveState(core: CortexProcessor): CortexState {
  const { slots } = core;
  return {
    registers: copyOf(core.r, 0, PC),
    pc: core.pc,
    xpsr: core.xpsr,
    otherSp: slots[Slot.OtherSp],
    control: slots[Slot.Control],
    primask: slots[Slot.Primask],
    basepri: slots[Slot.Basepri],
    faultmask: slots[Slot.Faultmask],
    floats: copyOf(slots, Slot.S0, core.variant.hasFpu ? 32 : 0),
    fpscr: slots[Slot.Fpscr],
    exclusiveAddress: slots[Slot.Exclusive],
    asleepSince: core.asleepSince ?? null,
    sleepsUntilEvent: core.sleepsUntilEvent,
    eventRegistered: core.eventRegistered,
    resetRequested: core.resetRequested,
    lockup: core.lockup ?? null,
    handledFaults: core.handledFaults,
    vectorsReadableUntil: core.vectorsReadableUntil ?? null,
    scb: { ...core.scb },
    nvic: core.nvic.save(),
    mpu: core.mpu.state,
    sysTick: core.sysTick.state,
    dwt: core.dwt.state,
  };
}

export function restoreState(core: CortexProcessor, state: CortexState): void {
  const { slots } = core;
  core.r.set(state.registers);
  core.address = state.pc | 0;
  core.writeXpsr(state.xpsr);
  slots[Slot.Ipsr] = state.xpsr & IPSR_BITS;
  slots[Slot.OtherSp] = state.otherSp;
  slots[Slot.Control] = state.control;
  slots[Slot.Primask] = state.primask;
  slots[Slot.Basepri] = state.basepri;
  slots[Slot.Faultmask] = state.faultmask;
  slots.fill(0, Slot.S0).set(state.floats, Slot.S0);
  core.writeFpscr(state.fpscr);
  slots[Slot.Exclusive] = state.exclusiveAddress;
  core.excReturn = 0;
  core.asleepSince = state.asleepSince ?? undefined;
  core.sleepsUntilEvent = state.sleepsUntilEvent;
  core.eventRegistered = state.eventRegistered;
  core.resetRequested = state.resetRequested;
  core.lockup = state.lockup ?? undefined;
  core.handledFaults = state.handledFaults;
  core.vectorsReadableUntil = state.vectorsReadableUntil ?? undefined;
  Object.assign(core.scb, state.scb);
  core.mpu.state = state.mpu;
  core.sysTick.state = state.sysTick;
  core.dwt.state = state.dwt;
  core.nvic.restore(state.nvic);
  core.refresh();
}

/** A program with no vector table has no start-up code for the chip, so it gets the FPU turned on. */
export function stateAtReset(core: CortexProcessor, boot: Boot): CortexState {
  const { bus, variant } = core;
  const { vectorTable } = boot;
  const hasTable = vectorTable !== undefined;
  const entry = hasTable ? bus.peekWord((vectorTable + 4) | 0) : boot.entry | 1;
  const sp = hasTable ? bus.peekWord(vectorTable | 0) : (boot.stackTop ?? 0);
  const cpacr = variant.hasFpu && !hasTable ? CPACR_FULL_ACCESS : 0;
  return {
    registers: Array<number>(PC)
      .fill(0)
      .with(SP, sp & ~3)
      .with(LR, -1),
    pc: (entry & ~1) >>> 0,
    xpsr: entry & 1 ? THUMB_BIT : 0,
    ...{ otherSp: 0, control: 0, primask: 0, basepri: 0, faultmask: 0, floats: [], fpscr: 0 },
    exclusiveAddress: NO_EXCLUSIVE,
    ...{ asleepSince: null, sleepsUntilEvent: false, eventRegistered: false },
    ...{ resetRequested: false, lockup: null, handledFaults: [], vectorsReadableUntil: null },
    scb: { ...controlBlockAtReset(variant), vtor: (vectorTable ?? 0) | 0, cpacr },
    nvic: NVIC_AT_RESET,
    mpu: MPU_AT_RESET,
    sysTick: SYS_TICK_AT_RESET,
    dwt: DWT_AT_RESET,
  };
}

// The NVIC's own registers, and those of the system control block that show its state.

import type { CortexProcessor } from "../processor.js";
import { Exception, type ExceptionSet } from "./nvic.js";

/** Each bank has a bit for each interrupt. They are in this order, `BANK_SIZE` apart. */
const enum Bank {
  SetEnabled,
  ClearEnabled,
  SetPending,
  ClearPending,
  Active,
}

export const BANK_SIZE = 0x80;
export const BANK_COUNT = 5;

const enum Icsr {
  ReturnsToBase = 1 << 11,
  InterruptPending = 1 << 22,
  ClearSysTick = 1 << 25,
  SetSysTick = 1 << 26,
  ClearPendSv = 1 << 27,
  SetPendSv = 1 << 28,
  SetNmi = 1 << 31,
}

/** For each bit of the SHCSR that exists: its place, and the set and exception that it shows. */
const SHCSR_BITS = [
  [0, "active", Exception.MemManage],
  [1, "active", Exception.BusFault],
  [3, "active", Exception.UsageFault],
  [7, "active", Exception.SvCall],
  [8, "active", Exception.DebugMonitor],
  [10, "active", Exception.PendSv],
  [11, "active", Exception.SysTick],
  [12, "pending", Exception.UsageFault],
  [13, "pending", Exception.MemManage],
  [14, "pending", Exception.BusFault],
  [15, "pending", Exception.SvCall],
  [16, "enabled", Exception.MemManage],
  [17, "enabled", Exception.BusFault],
  [18, "enabled", Exception.UsageFault],
] as const;

const ARMV6M_PRIORITIES = [Exception.SvCall, Exception.PendSv, Exception.SysTick];
const ARMV7M_PRIORITIES = [
  ...ARMV6M_PRIORITIES,
  ...[Exception.MemManage, Exception.BusFault, Exception.UsageFault, Exception.DebugMonitor],
];

export function interruptCountOf({ variant, integration }: CortexProcessor): number {
  return Math.min(integration.interruptCount, variant.isArmv7 ? 240 : 32);
}

function setOf({ nvic }: CortexProcessor, bank: Bank): ExceptionSet {
  if (bank === Bank.Active) return nvic.active;
  return bank < Bank.SetPending ? nvic.enabled : nvic.pending;
}

/** `offset` counts from the first bank. */
export function readBank(core: CortexProcessor, offset: number): number {
  const bank = Math.floor(offset / BANK_SIZE);
  const index = (offset % BANK_SIZE) / 4;
  if (bank === Bank.Active && !core.variant.isArmv7) return 0;
  const { words } = setOf(core, bank);
  return ((words.at(index) ?? 0) >>> 16) | ((words.at(index + 1) ?? 0) << 16);
}

export function writeBank(core: CortexProcessor, offset: number, value: number): void {
  const { nvic } = core;
  const bank = Math.floor(offset / BANK_SIZE);
  for (let rest = value; rest; rest &= rest - 1) {
    const interrupt = 8 * (offset % BANK_SIZE) + 31 - Math.clz32(rest & -rest);
    const exception = Exception.FirstInterrupt + interrupt;
    if (interrupt >= interruptCountOf(core)) break;
    if (bank < Bank.SetPending) nvic.enabled.put(exception, bank === Bank.SetEnabled);
    else if (bank === Bank.SetPending) core.pend(exception);
    else if (bank === Bank.ClearPending) {
      // A raised line keeps its interrupt pending, unless the handler is running.
      const isHeld = nvic.raisedLines.has(exception) && !nvic.active.has(exception);
      if (!isHeld) nvic.pending.put(exception, false);
    }
  }
  nvic.update();
}

function hasPriority(core: CortexProcessor, exception: number): boolean {
  const interrupt = exception - Exception.FirstInterrupt;
  if (interrupt >= 0) return interrupt < interruptCountOf(core);
  return (core.variant.isArmv7 ? ARMV7M_PRIORITIES : ARMV6M_PRIORITIES).includes(exception);
}

/** Four priorities, from that of `first` up. */
export function readPriorities(core: CortexProcessor, first: number): number {
  let word = 0;
  for (let at = 0; at < 4; at++) {
    if (hasPriority(core, first + at)) word |= core.nvic.priorityOf(first + at) << (8 * at);
  }
  return word;
}

/** `lanes` has the bits that are written. */
export function writePriorities(
  core: CortexProcessor,
  first: number,
  value: number,
  lanes: number,
): void {
  for (let at = 0; at < 4; at++) {
    if (!((lanes >> (8 * at)) & 1) || !hasPriority(core, first + at)) continue;
    core.nvic.setPriority(first + at, (value >> (8 * at)) & core.priorityBits);
  }
  core.nvic.update();
}

export function readIcsr({ nvic, mode, variant }: CortexProcessor): number {
  const { pending } = nvic;
  return (
    mode |
    (variant.isArmv7 && nvic.activeCount <= 1 ? Icsr.ReturnsToBase : 0) |
    (nvic.next << 12) |
    (nvic.hasPendingInterrupt ? Icsr.InterruptPending : 0) |
    (pending.has(Exception.SysTick) ? Icsr.SetSysTick : 0) |
    (pending.has(Exception.PendSv) ? Icsr.SetPendSv : 0) |
    (pending.has(Exception.Nmi) ? Icsr.SetNmi : 0)
  );
}

export function writeIcsr(core: CortexProcessor, value: number): void {
  const { nvic } = core;
  if (value & (Icsr.ClearPendSv | Icsr.ClearSysTick)) {
    if (value & Icsr.ClearPendSv) nvic.pending.put(Exception.PendSv, false);
    if (value & Icsr.ClearSysTick) nvic.pending.put(Exception.SysTick, false);
    nvic.update();
  }
  if (value & Icsr.SetNmi) core.pend(Exception.Nmi);
  if (value & Icsr.SetPendSv) core.pend(Exception.PendSv);
  if (value & Icsr.SetSysTick) core.pend(Exception.SysTick);
}

export function readShcsr({ nvic }: CortexProcessor): number {
  let word = 0;
  for (const [bit, set, exception] of SHCSR_BITS) if (nvic[set].has(exception)) word |= 1 << bit;
  return word;
}

export function writeShcsr({ nvic }: CortexProcessor, value: number): void {
  for (const [bit, set, exception] of SHCSR_BITS) nvic[set].put(exception, !!(value & (1 << bit)));
  nvic.update();
}

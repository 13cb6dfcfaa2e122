// The registers of the system control block that only hold a value, and their bits.

import type { CortexVariant } from "../variant.js";

export interface ControlBlock {
  vtor: number;
  scr: number;
  ccr: number;
  cfsr: number;
  hfsr: number;
  dfsr: number;
  mmfar: number;
  bfar: number;
  cpacr: number;
  fpccr: number;
  fpcar: number;
  fpdscr: number;
  demcr: number;
}

export const enum Scr {
  SleepOnExit = 1 << 1,
  SendEventOnPending = 1 << 4,
}

export const enum Ccr {
  ThreadModeFromNested = 1 << 0,
  AnyCodeMayPend = 1 << 1,
  TrapUnaligned = 1 << 3,
  TrapDivisionByZero = 1 << 4,
  IgnoreBusFaults = 1 << 8,
  AlignStack = 1 << 9,
}

export const enum Cfsr {
  IACCVIOL = 1 << 0,
  DACCVIOL = 1 << 1,
  MUNSTKERR = 1 << 3,
  MSTKERR = 1 << 4,
  MLSPERR = 1 << 5,
  MMARVALID = 1 << 7,
  IBUSERR = 1 << 8,
  PRECISERR = 1 << 9,
  UNSTKERR = 1 << 11,
  STKERR = 1 << 12,
  LSPERR = 1 << 13,
  BFARVALID = 1 << 15,
  UNDEFINSTR = 1 << 16,
  INVSTATE = 1 << 17,
  INVPC = 1 << 18,
  NOCP = 1 << 19,
  UNALIGNED = 1 << 24,
  DIVBYZERO = 1 << 25,
}

export const enum Hfsr {
  VECTTBL = 1 << 1,
  FORCED = 1 << 30,
  DEBUGEVT = 1 << 31,
}

export const DFSR_BKPT = 1 << 1;
export const CPACR_FULL_ACCESS = 0xf << 20;
export const CPACR_PRIVILEGED = 1 << 20;
export const CPACR_UNPRIVILEGED = 2 << 20;
export const DEMCR_TRACE_ENABLED = 1 << 24;

export const enum Fpccr {
  LazySavePending = 1 << 0,
  User = 1 << 1,
  Thread = 1 << 3,
  HardFaultReady = 1 << 4,
  MemManageReady = 1 << 5,
  BusFaultReady = 1 << 6,
  LazySaving = 1 << 30,
  AutomaticSaving = 1 << 31,
}

export function controlBlockAtReset({ isArmv7, hasFpu }: CortexVariant): ControlBlock {
  return {
    ...{ vtor: 0, scr: 0, ccr: Ccr.AlignStack | (isArmv7 ? 0 : Ccr.TrapUnaligned) },
    ...{ cfsr: 0, hfsr: 0, dfsr: 0, mmfar: 0, bfar: 0, cpacr: 0 },
    fpccr: hasFpu ? Fpccr.AutomaticSaving | Fpccr.LazySaving : 0,
    ...{ fpcar: 0, fpdscr: 0, demcr: 0 },
  };
}

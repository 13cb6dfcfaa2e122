// The registers that MRS and MSR reach, as privileged code or a debugger sees them.

import { Special } from "./operations.js";
import type { CortexProcessor } from "./processor.js";
import { Control, Slot } from "./slots.js";

/** Below `Special.Msp`, these bits of a register's number add the IPSR and leave out the APSR. */
export const WITH_IPSR = 1;
export const WITHOUT_APSR = 4;

export function readSpecial(core: CortexProcessor, register: number): number {
  const { slots } = core;
  if (register < Special.Msp) {
    return (register & WITH_IPSR ? core.mode : 0) | (register & WITHOUT_APSR ? 0 : core.apsr);
  }
  switch (register) {
    case Special.Msp:
    case Special.Psp:
      return core.stackPointerOf(register === Special.Psp);
    case Special.Primask:
      return slots[Slot.Primask];
    case Special.Basepri:
    case Special.BasepriMax:
      return slots[Slot.Basepri];
    case Special.Faultmask:
      return slots[Slot.Faultmask];
    default:
      return register === Special.Control ? slots[Slot.Control] : 0;
  }
}

/** A handler always uses the main stack. */
function writableControlBits({ variant, mode }: CortexProcessor): number {
  const privilege = variant.hasProtection ? Control.Unprivileged : 0;
  const stack = mode === 0 ? Control.ProcessStack : 0;
  return privilege | stack | (variant.hasFpu ? Control.FloatContext : 0);
}

function writeArmv7Mask(core: CortexProcessor, register: number, value: number): void {
  const { slots } = core;
  const priority = value & core.priorityBits;
  const isRaised = priority !== 0 && (slots[Slot.Basepri] === 0 || priority < slots[Slot.Basepri]);
  if (register === Special.Basepri || (register === Special.BasepriMax && isRaised)) {
    slots[Slot.Basepri] = priority;
  }
  // The handlers of NMI and HardFault can clear FAULTMASK, but cannot set it.
  if (register === Special.Faultmask && (!(value & 1) || core.executionPriority >= 0)) {
    slots[Slot.Faultmask] = value & 1;
  }
}

/** For any but the parts of the xPSR. */
export function writeSpecial(core: CortexProcessor, register: number, value: number): void {
  if (register === Special.Msp || register === Special.Psp) {
    core.setStackPointer(register === Special.Psp, value);
  } else if (register === Special.Primask) core.slots[Slot.Primask] = value & 1;
  else if (register === Special.Control) core.writeControl(value & writableControlBits(core));
  else if (core.variant.isArmv7) writeArmv7Mask(core, register, value);
  core.refresh();
}

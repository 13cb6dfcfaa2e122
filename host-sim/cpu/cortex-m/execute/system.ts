// Branches, exclusives, special registers, sleep and calls to the system, in the interpreter.

import { hex } from "../../../../tools/formats/hex.js";
import { Halt } from "../../../machine/fault.js";
import { load, offsetAddress, store } from "../../shared/execute-transfers.js";
import { type BranchExchange, type Handlers, LR, PC } from "../../shared/operations.js";
import { raise, usageFault, Violation } from "../faults.js";
import type * as op from "../operations.js";
import { Special } from "../operations.js";
import type { CortexProcessor } from "../processor.js";
import { NO_EXCLUSIVE, Slot } from "../slots.js";
import { readSpecial, WITHOUT_APSR, writeSpecial } from "../special-registers.js";
import { Cfsr, Hfsr } from "../system/control-block.js";
import { Exception } from "../system/nvic.js";
import { hasHandler } from "../vectors.js";

export function describeOpcode({ bus, address, following }: CortexProcessor): string {
  const halves = ((following - address) | 0) === 2 ? [address] : [address, address + 2];
  return halves.map((at) => hex(bus.peekHalfword(at | 0), 4)).join(" ");
}

export function undefinedInstruction(core: CortexProcessor, advice?: string): Violation {
  const description = `undefined instruction ${describeOpcode(core)}${advice ? `: ${advice}` : ""}`;
  return usageFault(Cfsr.UNDEFINSTR, description);
}

/** BLX never returns from an exception. */
export function branchExchange(core: CortexProcessor, { rm, links }: BranchExchange): void {
  if (!links) return core.exchange(core.r[rm]);
  core.jumpTo(core.r[rm]);
  core.r[LR] = core.following | 1;
}

/** All that a transfer does if its bus fault is ignored. */
export function writeBackBase(core: CortexProcessor, operation: op.CortexOperation): void {
  if ("baseChange" in operation) core.r[operation.rn] += operation.baseChange;
  else if ("mode" in operation && operation.mode.writesBack) {
    core.r[operation.mode.rn] = offsetAddress(core, operation.mode);
  }
}

function tableBranch(core: CortexProcessor, { rn, rm, size }: op.TableBranch): void {
  const { r } = core;
  const address = (r[rn] + r[rm] * size) | 0;
  const isAligned = !(address & (size - 1));
  const entry = isAligned
    ? core.bus.read(address, size)
    : core.loadMisaligned(address, size, false);
  core.target = (r[PC] + 2 * entry) | 0;
}

function loadExclusive(core: CortexProcessor, { rt, rn, offset, size }: op.Exclusive): void {
  const address = core.requireAligned((core.r[rn] + offset) | 0, size, false);
  core.r[rt] = core.bus.read(address, size);
  core.slots[Slot.Exclusive] = address;
}

function storeExclusive(core: CortexProcessor, { rd, rt, rn, offset, size }: op.Exclusive): void {
  const address = core.requireAligned((core.r[rn] + offset) | 0, size, true);
  const succeeds = core.slots[Slot.Exclusive] === address;
  if (succeeds) core.bus.write(address, core.r[rt], size);
  core.r[rd] = succeeds ? 0 : 1;
  core.slots[Slot.Exclusive] = NO_EXCLUSIVE;
}

function unprivileged(core: CortexProcessor, { transfer }: op.UnprivilegedTransfer): void {
  core.protection.isUnprivileged = true;
  core.bus.protection = core.protection;
  try {
    (transfer.kind === "load" ? load : store)(core, transfer);
  } finally {
    core.refresh();
  }
}

function moveFromSpecial(core: CortexProcessor, { rd, register }: op.ReadSpecial): void {
  const mayRead = core.isPrivileged || register < Special.Msp || register === Special.Control;
  core.r[rd] = mayRead ? readSpecial(core, register) : 0;
}

function moveToSpecial(core: CortexProcessor, operation: op.WriteSpecial): void {
  const { register, writesFlags, writesGe } = operation;
  const value = core.r[operation.rn];
  if (register < WITHOUT_APSR) core.writeApsr(value, writesFlags, writesGe);
  else if (core.isPrivileged) writeSpecial(core, register, value);
}

function changeMasks(core: CortexProcessor, operation: op.ChangeMasks): void {
  if (!core.isPrivileged) return;
  if (operation.primask) writeSpecial(core, Special.Primask, Number(operation.disables));
  if (operation.faultmask) writeSpecial(core, Special.Faultmask, Number(operation.disables));
}

/** One that cannot be taken at once escalates, and then its handler too returns after it. */
function supervisorCall(core: CortexProcessor): void {
  if (core.nvic.groupPriorityOf(Exception.SvCall) >= core.executionPriority) {
    const description = "an svc where SVCall is masked, or is not urgent enough";
    return raise(core, new Violation(Exception.SvCall, 0, "SIGILL", description));
  }
  if (!hasHandler(core, Exception.SvCall)) {
    const fault = { signal: "SIGILL", cause: "an svc with no handler", pc: core.pc } as const;
    throw new Halt({ reason: "fault", fault });
  }
  core.pend(Exception.SvCall);
}

function breakpoint(core: CortexProcessor): never {
  const description = `breakpoint instruction ${describeOpcode(core)}`;
  throw new Violation(Exception.HardFault, Hfsr.DEBUGEVT, "SIGTRAP", description);
}

function semihostingCall(core: CortexProcessor): void {
  if (!core.integration.semihosting) breakpoint(core);
  core.semihost(core.context.hooks.semihost);
}

function waitForEvent(core: CortexProcessor): void {
  if (core.eventRegistered) core.eventRegistered = false;
  else core.sleep(core.clock.now, true);
}

function coprocessor(core: CortexProcessor, { isForFpu }: { isForFpu: boolean }): never {
  const lack = isForFpu ? "FPU; give --cpu cortex-m4" : "coprocessor";
  const description = `instruction ${describeOpcode(core)}: the ${core.variant.title} has no ${lack}`;
  throw usageFault(Cfsr.NOCP, description);
}

export const SYSTEM_EXECUTORS: Handlers<CortexProcessor, op.SystemOperation> = {
  compareAndBranch(core, { rn, offset, ifZero }) {
    if ((core.r[rn] === 0) === ifZero) core.target = (core.r[PC] + offset) | 0;
  },
  tableBranch,
  loadExclusive,
  storeExclusive,
  clearExclusive({ slots }) {
    slots[Slot.Exclusive] = NO_EXCLUSIVE;
  },
  unprivileged,
  ifThen(core, { itState }) {
    core.nextItState = itState;
  },
  readSpecial: moveFromSpecial,
  writeSpecial: moveToSpecial,
  changeMasks,
  waitForInterrupt: (core) => core.sleep(core.clock.now, false),
  waitForEvent,
  sendEvent(core) {
    core.eventRegistered = true;
  },
  supervisorCall,
  semihostingCall,
  breakpoint,
  coprocessor,
  undefined(core, { advice }) {
    throw undefinedInstruction(core, advice);
  },
};

// What each operation does on a classic core, in the interpreter.

import { Halt } from "../../machine/fault.js";
import { operandValue, resultOf } from "../shared/execute-arithmetic.js";
import { SHARED_EXECUTORS } from "../shared/execute.js";
import { type Handlers, LR, NONE, PC } from "../shared/operations.js";
import {
  returnFromException,
  takeBreakpoint,
  takeSupervisorCall,
  takeUndefined,
} from "./exceptions.js";
import type * as op from "./operations.js";
import { CORE_NUMBER, UNDEFINED, WAIT_FOR_INTERRUPT } from "./operations.js";
import type { ClassicProcessor } from "./processor.js";
import { CONTROL_FIELD, Mode, THUMB_BIT } from "./psr.js";
import { irregularMultiple, swap } from "./transfers.js";

/** The ARM926 still takes the form that earlier cores had. */
const OLD_WAIT_FOR_INTERRUPT = "c15,c8,2";

/** A comparison restores the CPSR too, and then goes on after itself. */
function exceptionReturn(core: ClassicProcessor, { computation }: op.ExceptionReturn): void {
  const result = resultOf(core, computation);
  const target = computation.rd === NONE ? core.following : result;
  returnFromException(core, target);
  if (computation.rd === NONE) core.target = target;
  else core.writeResult(PC, target);
}

function readStatus(core: ClassicProcessor, { rd, saved }: op.ReadStatus): void {
  core.r[rd] = saved ? core.spsr : core.cpsr;
}

function writeStatus(core: ClassicProcessor, operation: op.WriteStatus): void {
  const value = operandValue(core, operation.operand, false);
  let mask = operation.writesFlags ? core.flagsField : 0;
  if (operation.writesControl && core.mode !== Mode.user) {
    mask |= operation.saved ? CONTROL_FIELD : CONTROL_FIELD & ~THUMB_BIT;
  }
  if (operation.saved) core.spsr = (core.spsr & ~mask) | (value & mask);
  else core.cpsr = (core.cpsr & ~mask) | (value & mask);
}

function readSystemControl(
  core: ClassicProcessor,
  { rt, register }: op.SystemControlTransfer,
): void {
  const value = core.systemControl.read(register);
  if (value === undefined) takeUndefined(core, UNDEFINED);
  else if (rt === PC) core.flags = value >>> 28;
  else core.r[rt] = value;
}

function writeSystemControl(
  core: ClassicProcessor,
  { rt, register }: op.SystemControlTransfer,
): void {
  if (register === WAIT_FOR_INTERRUPT || register === OLD_WAIT_FOR_INTERRUPT) {
    core.asleepSince = core.clock.now;
    return core.clock.endBurst();
  }
  const feature = core.systemControl.unsimulatedBy(register, core.r[rt]);
  if (feature) {
    const cause = `the program turns on ${feature}, which the simulator does not have`;
    throw new Halt({ reason: "fault", fault: { signal: "SIGILL", cause, pc: core.pc } });
  }
  if (!core.systemControl.write(register, core.r[rt])) takeUndefined(core, UNDEFINED);
}

/** On the ARM7TDMI, the only write is the wait for an interrupt, which returns at once. */
function systemControl(core: ClassicProcessor, operation: op.SystemControlTransfer): void {
  const needsPrivilege = core.isArmv5 && operation.register !== CORE_NUMBER;
  if (needsPrivilege && core.mode === Mode.user) takeUndefined(core, UNDEFINED);
  else if (operation.reads) readSystemControl(core, operation);
  else if (core.isArmv5) writeSystemControl(core, operation);
}

function callLinkRegister(core: ClassicProcessor): void {
  core.target = core.r[LR] & ~1;
  core.r[LR] = core.following | 1;
}

export const EXECUTORS: Handlers<ClassicProcessor, op.ClassicOperation> = {
  ...SHARED_EXECUTORS,
  exceptionReturn,
  irregularMultiple,
  swap,
  readStatus,
  writeStatus,
  systemControl,
  semihostingCall: (core) => core.semihost(core.hooks.semihost),
  callLinkRegister,
  supervisorCall: takeSupervisorCall,
  breakpoint: takeBreakpoint,
  undefined: takeUndefined,
};

// How a fault finds its handler: escalation, the status registers, and lock-up.

import { hex } from "../../../tools/formats/hex.js";
import { type Fault, Halt } from "../../machine/fault.js";
import type { BusError } from "../../memory/bus.js";
import type { CortexProcessor } from "./processor.js";
import { Cfsr, DFSR_BKPT, Fpccr, Hfsr } from "./system/control-block.js";
import { isExecutableByDefault } from "./system/mpu.js";
import { Exception, nameOfException } from "./system/nvic.js";
import { hasHandler, isDefaultHandler } from "./vectors.js";

/** Something that has gone wrong, as the architecture sees it. An instruction may throw it. */
export class Violation {
  constructor(
    /** The exception that has it, unless it escalates. */
    readonly exception: Exception,
    /** What it sets in the CFSR or, for a HardFault, in the HFSR. */
    readonly status: number,
    readonly signal: Fault["signal"],
    readonly description: string,
    /** The address that could not be reached. */
    readonly address?: number,
  ) {}
}

/** What a core was doing with memory. Each has its bits in the status registers. */
type Activity = "instruction" | "stacking" | "unstacking" | "lazySaving";

const ACTIVITIES = {
  instruction: [Cfsr.DACCVIOL | Cfsr.MMARVALID, Cfsr.PRECISERR | Cfsr.BFARVALID, ""],
  stacking: [Cfsr.MSTKERR, Cfsr.STKERR, ", where an exception's frame was to be stacked"],
  unstacking: [Cfsr.MUNSTKERR, Cfsr.UNSTKERR, ", where an exception's frame was to be unstacked"],
  lazySaving: [Cfsr.MLSPERR, Cfsr.LSPERR, ", where the FPU's registers were to be saved"],
} as const;

export function usageFault(
  status: Cfsr,
  description: string,
  signal: Fault["signal"] = "SIGILL",
): Violation {
  return new Violation(Exception.UsageFault, status, signal, description);
}

function fetchViolation(error: BusError): Violation {
  const { problem, address } = error;
  const isBusFault = problem === "unmapped" && isExecutableByDefault(address);
  const exception = isBusFault ? Exception.BusFault : Exception.MemManage;
  const status = isBusFault ? Cfsr.IBUSERR : Cfsr.IACCVIOL;
  return new Violation(exception, status, "SIGSEGV", error.describe(), address);
}

export function accessViolation(error: BusError, activity: Activity): Violation {
  const { problem, access, address } = error;
  if (access === "fetch") return fetchViolation(error);
  if (problem === "misaligned") return usageFault(Cfsr.UNALIGNED, error.describe(), "SIGSEGV");
  const [memManageStatus, busFaultStatus, ending] = ACTIVITIES[activity];
  const exception = problem === "protected" ? Exception.MemManage : Exception.BusFault;
  const status = problem === "protected" ? memManageStatus : busFaultStatus;
  return new Violation(exception, status, "SIGSEGV", error.describe() + ending, address);
}

/** The exception that takes it. There is none if the core locks up. */
function escalate(core: CortexProcessor, exception: Exception): Exception {
  const { nvic, executionPriority } = core;
  const canBeTaken = (each: Exception): boolean =>
    nvic.enabled.has(each) && nvic.groupPriorityOf(each) < executionPriority;
  return [exception, Exception.HardFault].find(canBeTaken) ?? Exception.None;
}

/** Such as `HardFault (BusFault): nothing is mapped at 0x90000000`. */
function describe(core: CortexProcessor, violation: Violation, taker: Exception): Fault {
  const { exception, signal, description, address } = violation;
  const isEscalated = core.variant.isArmv7 && exception !== taker;
  const name = taker === Exception.None ? "Lock-up" : nameOfException(taker);
  const cause = `${name}${isEscalated ? ` (${nameOfException(exception)})` : ""}: ${description}`;
  const fault = { signal, cause, pc: core.pc };
  return address === undefined ? fault : { ...fault, address };
}

function record(core: CortexProcessor, violation: Violation, taker: Exception, fault: Fault): void {
  const { exception, status, address = 0 } = violation;
  const { scb } = core;
  if (exception === Exception.HardFault) scb.hfsr |= status;
  else {
    scb.cfsr |= status;
    if (status & Cfsr.MMARVALID) scb.mmfar = address | 0;
    if (status & Cfsr.BFARVALID) scb.bfar = address | 0;
    if (taker !== exception) scb.hfsr |= Hfsr.FORCED;
  }
  if (violation.signal === "SIGTRAP") scb.dfsr |= DFSR_BKPT;
  if (!core.handledFaults.some((handled) => handled.exception === taker)) {
    core.handledFaults = [...core.handledFaults, { fault, exception: taker }];
  }
  core.pend(taker);
}

function stopsAt(core: CortexProcessor, fault: Fault, taker: Exception): Fault | undefined {
  if (taker === Exception.None || !hasHandler(core, taker)) return fault;
  const handled = { ...fault, handler: isDefaultHandler(core, taker) ? "default" : "own" } as const;
  return core.context.hooks.fault(handled) ? handled : undefined;
}

/**
 * For a fault of the running instruction, which has changed nothing. It throws a `Halt`, or else
 * leaves the handler to be entered after this burst.
 */
export function raise(core: CortexProcessor, violation: Violation): void {
  const taker = escalate(core, violation.exception);
  const fault = describe(core, violation, taker);
  const stop = stopsAt(core, fault, taker);
  if (stop) {
    const resumeAt = stop.signal === "SIGTRAP" ? { resumeAt: core.following >>> 0 } : {};
    throw new Halt({ reason: "fault", fault: { ...stop, ...resumeAt } });
  }
  record(core, violation, taker, fault);
  core.clock.endBurst();
}

/** For a fault on the way into or out of a handler. A stop for it comes once that is over. */
export function raiseBetweenInstructions(core: CortexProcessor, violation: Violation): void {
  const taker = escalate(core, violation.exception);
  const fault = describe(core, violation, taker);
  if (taker === Exception.None) return lockUp(core, fault);
  const stop = stopsAt(core, fault, taker);
  if (stop) core.context.stopAfterBurst({ reason: "fault", fault: stop });
  record(core, violation, taker, fault);
}

/**
 * A failed lazy save is a fault of the code that was interrupted. If it cannot pre-empt the running
 * handler, this leaves it pending and tells so, and the instruction goes on.
 */
export function postponeLazyFault(core: CortexProcessor, violation: Violation): boolean {
  const { fpccr } = core.scb;
  const { exception } = violation;
  const ready = exception === Exception.MemManage ? Fpccr.MemManageReady : Fpccr.BusFaultReady;
  const taker = fpccr & ready ? exception : Exception.HardFault;
  const preempts = core.nvic.groupPriorityOf(taker) < core.executionPriority;
  if (preempts || !(fpccr & Fpccr.HardFaultReady)) return false;
  record(core, violation, taker, describe(core, violation, taker));
  return true;
}

/** ARMv6-M locks up if a return cannot read the xPSR from the main stack. */
export function lockUpAtUnstacking(core: CortexProcessor, error: BusError): void {
  lockUp(core, describe(core, accessViolation(error, "unstacking"), Exception.None));
}

function lockUp(core: CortexProcessor, fault: Fault): void {
  core.lockup ??= fault;
  core.context.stopAfterBurst({ reason: "fault", fault: core.lockup });
}

/** For an exception that has just become active, and whose vector cannot be read. */
export function raiseVectorFault(core: CortexProcessor, exception: number, address: number): void {
  const description = `nothing is mapped at ${hex(address)}, the vector of ${nameOfException(exception)}`;
  const status = Hfsr.VECTTBL | Hfsr.FORCED;
  const violation = new Violation(Exception.HardFault, status, "SIGSEGV", description, address);
  raiseBetweenInstructions(core, violation);
}

/** For an instruction that is to run with the Thumb bit clear. */
export function invalidState(core: CortexProcessor, isAtVector: boolean): Violation {
  const { pc, mode } = core;
  if (isAtVector) {
    const problem = pc === 0 ? "no handler" : `a vector without the Thumb bit, ${hex(pc)}`;
    return usageFault(Cfsr.INVSTATE, `${nameOfException(mode)} has ${problem}`);
  }
  if (pc === 0) return usageFault(Cfsr.INVSTATE, "a jump through a null pointer", "SIGSEGV");
  return usageFault(Cfsr.INVSTATE, `a jump to ${hex(pc)}, an address without the Thumb bit`);
}

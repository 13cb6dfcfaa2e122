import { hex } from "../../../tools/formats/hex.js";
import type { LowAccess } from "../../machine/core.js";
import { type Fault, Halt } from "../../machine/fault.js";
import type { BusError } from "../../memory/bus.js";
import { ALWAYS } from "../../translator/flags.js";
import { LR } from "../shared/operations.js";
import type { ClassicUndefined } from "./operations.js";
import type { ClassicProcessor } from "./processor.js";
import { FIQ_MASKED, IRQ_MASKED, Mode, MODE_MASK, THUMB_BIT } from "./psr.js";
import { FaultStatus } from "./system-control.js";

/** The low vectors end here. */
export const VECTORS_END = 0x20;

interface Exception {
  readonly vector: number;
  /** The mode and the masks that its handler starts with. */
  readonly control: number;
}

const UNDEFINED_INSTRUCTION = { vector: 0x04, control: Mode.undefined | IRQ_MASKED };
const SUPERVISOR_CALL = { vector: 0x08, control: Mode.supervisor | IRQ_MASKED };
const PREFETCH_ABORT = { vector: 0x0c, control: Mode.abort | IRQ_MASKED };
const DATA_ABORT = { vector: 0x10, control: Mode.abort | IRQ_MASKED };
const IRQ = { vector: 0x18, control: Mode.irq | IRQ_MASKED };
const FIQ = { vector: 0x1c, control: Mode.fiq | IRQ_MASKED | FIQ_MASKED };

/** A handler that never returns and is entered again and again must not fill memory. */
const MAX_HANDLED_FAULTS = 4;

/** By convention, the handlers' addresses follow the vectors. */
const HANDLER_ADDRESSES_END = 2 * VECTORS_END;
const RESERVED_VECTOR = 0x14;

/** A vector reads its handler's address, or the program installs a vector or such an address. */
export function isVectorAccess({ pc, address, stored, storesCodeAddress }: LowAccess): boolean {
  if (stored === undefined) return pc < HANDLER_ADDRESSES_END;
  if (address >= HANDLER_ADDRESSES_END) return false;
  if (address % VECTORS_END === RESERVED_VECTOR) return true;
  return address < VECTORS_END ? stored >>> 28 === ALWAYS : storesCodeAddress;
}

/** A vector has no code if it is unmapped, still zero or erased flash. */
export function holdsCode(core: ClassicProcessor, vector: number): boolean {
  const word = core.bus.peekWord(vector);
  return word !== 0 && word !== -1;
}

function hasHandler(core: ClassicProcessor, { vector }: Exception): boolean {
  return holdsCode(core, core.systemControl.vectorBase + vector);
}

function enter(core: ClassicProcessor, { vector, control }: Exception, link: number): void {
  const { cpsr } = core;
  core.cpsr = (cpsr & ~(MODE_MASK | THUMB_BIT)) | control;
  core.spsr = cpsr;
  core.r[LR] = link;
  core.target = core.systemControl.vectorBase + vector;
}

function enterOrHalt(
  core: ClassicProcessor,
  exception: Exception,
  name: string,
  link: number,
): void {
  if (hasHandler(core, exception)) return enter(core, exception, link);
  const fault: Fault = { signal: "SIGILL", cause: `${name} with no handler`, pc: core.pc };
  throw new Halt({ reason: "fault", fault });
}

/** Stops the run unless the program has a handler, and else notes that it is about to run. */
function raise(core: ClassicProcessor, exception: Exception, fault: Fault): void {
  if (!hasHandler(core, exception)) throw new Halt({ reason: "fault", fault });
  const earlier = core.handledFaults.filter((handled) => handled.fault.pc !== fault.pc);
  const latest = { fault, mode: exception.control & MODE_MASK };
  core.handledFaults = [...earlier.slice(0, MAX_HANDLED_FAULTS - 1), latest];
}

/** Restores the CPSR. The caller then jumps to `target`. */
export function returnFromException(core: ClassicProcessor, target: number): void {
  const last = core.handledFaults.at(-1);
  // A handler may move to another mode, and return from there to the instruction or the next.
  if (last && (last.mode === core.mode || (target - last.fault.pc) >>> 0 <= 4)) {
    core.handledFaults = core.handledFaults.slice(0, -1);
  }
  core.cpsr = core.spsr;
}

function describeOpcode({ bus, address, following, thumb }: ClassicProcessor): string {
  if (!thumb) return hex(bus.peekWord(address & ~3));
  const halves = following - address === 2 ? [address] : [address, address + 2];
  return halves.map((at) => hex(bus.peekHalfword(at | 0), 4)).join(" ");
}

export function takeUndefined(core: ClassicProcessor, { onArm926 }: ClassicUndefined): void {
  const advice = onArm926 ? `: the ARM7TDMI has no ${onArm926}; give --cpu arm926ej-s` : "";
  const cause = `undefined instruction ${describeOpcode(core)}${advice}`;
  raise(core, UNDEFINED_INSTRUCTION, { signal: "SIGILL", cause, pc: core.pc });
  enter(core, UNDEFINED_INSTRUCTION, core.thumb ? core.address + 2 : core.following);
}

export function takeSupervisorCall(core: ClassicProcessor): void {
  enterOrHalt(core, SUPERVISOR_CALL, "software interrupt", core.following);
}

export function takeBreakpoint(core: ClassicProcessor): void {
  const cause = `breakpoint instruction ${describeOpcode(core)}`;
  const resumeAt = core.following >>> 0;
  raise(core, PREFETCH_ABORT, { signal: "SIGTRAP", cause, pc: core.pc, resumeAt });
  core.systemControl.notePrefetchAbort(FaultStatus.debug);
  enter(core, PREFETCH_ABORT, core.address + 4);
}

/** `beforeEntry` runs once it is certain that a handler takes the abort. */
export function takeAbort(core: ClassicProcessor, error: BusError, beforeEntry: () => void): void {
  const isFetch = error.access === "fetch";
  const exception = isFetch ? PREFETCH_ABORT : DATA_ABORT;
  const cause = `${isFetch ? "prefetch" : "data"} abort: ${error.describe()}`;
  raise(core, exception, { signal: "SIGSEGV", cause, pc: core.pc, address: error.address });
  const status = error.problem === "misaligned" ? FaultStatus.alignment : FaultStatus.external;
  if (isFetch) core.systemControl.notePrefetchAbort(status);
  else core.systemControl.noteDataAbort(status, error.address);
  beforeEntry();
  enter(core, exception, core.address + (isFetch ? 4 : 8));
}

export function takeInterrupt(core: ClassicProcessor): void {
  if (core.fiqPending) enterOrHalt(core, FIQ, "FIQ", core.address + 4);
  else enterOrHalt(core, IRQ, "IRQ", core.address + 4);
}

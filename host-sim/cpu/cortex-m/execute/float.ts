// The FPU's instructions, in the interpreter.

import { signExtend } from "../../shared/alu.js";
import { type Handlers, NONE, PC } from "../../shared/operations.js";
import { usageFault } from "../faults.js";
import { FloatUnit } from "../fpu/arithmetic.js";
import { INFINITY, isDenormal, Rounding, SIGN } from "../fpu/format.js";
import type * as op from "../fpu/operations.js";
import { saveDeferredFloats } from "../frames.js";
import type { CortexProcessor } from "../processor.js";
import { Control, Slot } from "../slots.js";
import { Cfsr, Fpccr } from "../system/control-block.js";
import { undefinedInstruction } from "./system.js";

const unit = new FloatUnit();

function requireFpu(core: CortexProcessor): void {
  if (core.mayUseFpu) return;
  const description = "a floating-point instruction while the FPU is off; enable it in CPACR first";
  throw usageFault(Cfsr.NOCP, description);
}

/** What comes before every instruction of the FPU. */
function prepareFpu(core: CortexProcessor): void {
  const { slots, scb } = core;
  if (!slots[Slot.FpuNeedsAttention]) return;
  requireFpu(core);
  if (scb.fpccr & Fpccr.LazySavePending) saveDeferredFloats(core);
  if (scb.fpccr & Fpccr.AutomaticSaving && !(slots[Slot.Control] & Control.FloatContext)) {
    core.writeFpscr(scb.fpdscr);
    core.writeControl(slots[Slot.Control] | Control.FloatContext);
  }
  core.refresh();
}

function arithmeticResult(slots: Int32Array, operation: op.FloatArithmetic): number {
  const a = slots[Slot.S0 + operation.sn];
  const b = slots[Slot.S0 + operation.sm];
  const addend = slots[Slot.S0 + operation.sd] ^ (operation.negatesAddend ? SIGN : 0);
  const productSign = operation.negatesProduct ? SIGN : 0;
  switch (operation.operator) {
    case "add":
    case "subtract":
      return unit.add(a, b, operation.operator === "subtract");
    case "multiply":
      return unit.multiply(a, b) ^ productSign;
    case "divide":
      return unit.divide(a, b);
    case "squareRoot":
      return unit.squareRoot(b);
    case "multiplyAdd":
      return unit.add(addend, unit.multiply(a, b) ^ productSign, false);
    case "fusedMultiplyAdd":
      return unit.fusedMultiplyAdd(addend, a ^ productSign, b);
  }
}

function conversionResult(source: number, operation: op.FloatConversion): number {
  const { signed, width, usesRoundingMode } = operation;
  const scale = 2 ** operation.fractionBits;
  if (operation.kind === "floatToFixed") {
    const limit = 2 ** (signed ? width - 1 : width);
    const mode = usesRoundingMode ? unit.roundingMode : Rounding.ToZero;
    return unit.toInteger(source, scale, signed ? -limit : 0, limit - 1, mode);
  }
  const integer = signed ? signExtend(source, width) : (source << (32 - width)) >>> (32 - width);
  return unit.fromNumber(
    integer / scale,
    usesRoundingMode ? unit.roundingMode : Rounding.ToNearest,
  );
}

function resultOf(slots: Int32Array, operation: op.FloatComputation): number {
  if (operation.kind === "floatArithmetic") return arithmeticResult(slots, operation);
  const source = slots[Slot.S0 + operation.sm];
  if (operation.kind !== "halfConversion") return conversionResult(source, operation);
  const { sd, shift } = operation;
  if (!operation.toHalf) return unit.fromHalf((source >>> shift) & 0xffff);
  return (slots[Slot.S0 + sd] & ~(0xffff << shift)) | (unit.toHalf(source) << shift);
}

/** Updates the FPSCR, and returns what belongs in `sd`. Translated code calls on this too. */
export function computeFloat(core: CortexProcessor, operation: op.FloatComputation): number {
  unit.fpscr = core.slots[Slot.Fpscr];
  const result = resultOf(core.slots, operation);
  core.writeFpscr(unit.fpscr);
  return result;
}

function compute(core: CortexProcessor, operation: op.FloatComputation): void {
  const { slots } = core;
  prepareFpu(core);
  const wasPlain = slots[Slot.PlainFloatRange] !== 0;
  const result = computeFloat(core, operation);
  slots[Slot.S0 + operation.sd] = result;
  const isSpecial = (result & INFINITY) === INFINITY || isDenormal(result);
  if (!wasPlain || (isSpecial && operation.kind === "floatArithmetic"))
    core.bus.onIrregularAccess();
}

function floatMove(core: CortexProcessor, { sd, sm, kept, flipped }: op.FloatMove): void {
  prepareFpu(core);
  core.slots[Slot.S0 + sd] = (core.slots[Slot.S0 + sm] & kept) ^ flipped;
}

function floatCompare(core: CortexProcessor, { sd, sm, signals }: op.FloatCompare): void {
  const { slots } = core;
  prepareFpu(core);
  unit.fpscr = slots[Slot.Fpscr];
  const order = unit.compare(slots[Slot.S0 + sd], sm === NONE ? 0 : slots[Slot.S0 + sm], signals);
  core.writeFpscr((unit.fpscr & 0x0fffffff) | (order << 28));
}

function floatCopy(core: CortexProcessor, { toCore, registers, first }: op.FloatCopy): void {
  const { r, slots } = core;
  prepareFpu(core);
  for (let at = 0; at < registers.length; at++) {
    if (toCore) r[registers[at]] = slots[Slot.S0 + first + at];
    else slots[Slot.S0 + first + at] = r[registers[at]];
  }
}

function floatStatus(core: CortexProcessor, { reads, rt }: op.FloatStatus): void {
  prepareFpu(core);
  if (!reads) core.writeFpscr(core.r[rt]);
  else if (rt === PC) core.flags = core.slots[Slot.Fpscr] >>> 28;
  else core.r[rt] = core.slots[Slot.Fpscr];
}

function floatTransfer(core: CortexProcessor, operation: op.FloatTransfer): void {
  const { r, slots, bus } = core;
  const { loads, count, rn } = operation;
  const first = Slot.S0 + operation.first;
  if (slots[Slot.FpuNeedsAttention]) requireFpu(core);
  const start = core.alignBlock(((rn === PC ? r[PC] & ~3 : r[rn]) + operation.offset) | 0, !loads);
  bus.probe(start, 4 * count, !loads, slots[first]);
  // Only now, since a run that stops on the access must have changed nothing.
  prepareFpu(core);
  for (let at = 0; at < count; at++) {
    if (loads) slots[first + at] = bus.load((start + 4 * at) | 0, 4);
    else bus.store((start + 4 * at) | 0, slots[first + at], 4);
  }
  r[rn] += operation.baseChange;
}

function floatUndefined(core: CortexProcessor): never {
  requireFpu(core);
  throw undefinedInstruction(core, "the FPU of the Cortex-M4 has only FPv4's single precision");
}

export const FLOAT_EXECUTORS: Handlers<CortexProcessor, op.FloatOperation> = {
  floatArithmetic: compute,
  floatToFixed: compute,
  fixedToFloat: compute,
  halfConversion: compute,
  floatMove,
  floatCompare,
  floatCopy,
  floatStatus,
  floatTransfer,
  floatUndefined,
};

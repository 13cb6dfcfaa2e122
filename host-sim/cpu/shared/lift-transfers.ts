// Loads and stores, as statements. The odd cases are left to the interpreter.

import { add, type Expression, load, subtract } from "../../translator/expression.js";
import { SCRATCH_A } from "../../translator/variables.js";
import { Op } from "../../translator/wasm.js";
import { liftOperand } from "./lift-arithmetic.js";
import type { LiftedArmInstruction as Lifted } from "./lifted-arm-instruction.js";
import type * as op from "./operations.js";
import { PC, SP } from "./operations.js";

// By the size of the access.
export const LOADS = { 1: Op.load8_u, 2: Op.load16_u, 4: Op.load };
export const STORES = { 1: Op.store8, 2: Op.store16, 4: Op.store };
const SIGNED_LOADS = { 1: Op.load8_s, 2: Op.load16_s, 4: Op.load };

/** The address of the access, and the base with the offset applied. */
function liftAddress(
  instruction: Lifted,
  mode: op.AddressingMode,
): { address: Expression; moved: Expression } {
  if (mode.rn === PC && mode.writesBack) instruction.leaveToInterpreter();
  const base = mode.rn === PC ? instruction.pc & ~3 : instruction.register(mode.rn);
  const sum = (mode.adds ? add : subtract)(base, liftOperand(instruction, mode.offset).value);
  // The instruction's own writes must not change it.
  const moved = typeof sum === "number" ? sum : instruction.set(SCRATCH_A, sum);
  return { address: mode.preIndexed ? moved : base, moved };
}

export function liftLoad(instruction: Lifted, { rt, mode, size, signed }: op.SingleTransfer): void {
  const { address, moved } = liftAddress(instruction, mode);
  const { addressing } = instruction;
  const locate = rt === PC ? addressing.locateRead : addressing.locateSingle;
  const { base, offset } = locate.call(addressing, instruction, address, size);
  instruction.isSwitch = rt === PC && mode.rn !== SP;
  instruction.writeLoaded(rt, load((signed ? SIGNED_LOADS : LOADS)[size], base, offset));
  if (mode.writesBack && mode.rn !== rt) instruction.set(mode.rn, moved);
}

export function liftStore(instruction: Lifted, { rt, mode, size }: op.SingleTransfer): void {
  if (rt === PC) return instruction.leaveToInterpreter();
  const { address, moved } = liftAddress(instruction, mode);
  const value = instruction.register(rt);
  const { base, offset } = instruction.addressing.locateSingle(instruction, address, size, value);
  instruction.store(STORES[size], base, offset, value);
  if (mode.writesBack) instruction.set(mode.rn, moved);
}

export function liftDual(instruction: Lifted, { loads, rt, rt2, mode }: op.DualTransfer): void {
  const { addressing } = instruction;
  const { address, moved } = liftAddress(instruction, mode);
  const baseIsMoved = mode.rn === rt || mode.rn === rt2;
  if (mode.writesBack && baseIsMoved) return instruction.leaveToInterpreter();
  if (loads) {
    const { base, offset } = addressing.locateRead(instruction, address, 8);
    instruction.set(rt, load(Op.load, base, offset));
    instruction.set(rt2, load(Op.load, base, offset + 4));
  } else {
    const { base, offset } = addressing.locateWrite(instruction, address, 8);
    instruction.store(Op.store, base, offset, instruction.register(rt));
    instruction.store(Op.store, base, offset + 4, instruction.register(rt2));
  }
  if (mode.writesBack) instruction.set(mode.rn, moved);
}

export function liftMultiple(instruction: Lifted, operation: op.MultipleTransfer): void {
  const { addressing } = instruction;
  const { loads, rn, list, length, baseChange } = operation;
  const start = instruction.register(rn);
  const address = instruction.set(SCRATCH_A, add(start, operation.offset));
  const location = loads
    ? addressing.locateRead(instruction, address, length)
    : addressing.locateWrite(instruction, address, length);
  if (baseChange !== 0 && loads) instruction.set(rn, add(start, baseChange));
  for (let register = 0, { base, offset } = location; register <= PC; register++) {
    if (!(list & (1 << register))) continue;
    if (loads) instruction.writeLoaded(register, load(Op.load, base, offset));
    else instruction.store(Op.store, base, offset, instruction.register(register));
    offset += 4;
  }
  if (baseChange !== 0 && !loads) instruction.set(rn, add(start, baseChange));
}

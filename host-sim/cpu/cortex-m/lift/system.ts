// Branches, exclusives and special registers, as statements.

import { add, and, binary, bitOf, type Expression } from "../../../translator/expression.js";
import { isZero, load, or, select, shiftLeft } from "../../../translator/expression.js";
import { shiftRight, subtract } from "../../../translator/expression.js";
import { FLAGS_WORD, TESTED } from "../../../translator/flags.js";
import { SCRATCH_A } from "../../../translator/variables.js";
import { Op } from "../../../translator/wasm.js";
import { liftFlagsWrite } from "../../shared/lift-arithmetic.js";
import { LOADS, STORES } from "../../shared/lift-transfers.js";
import { type Handlers, SP } from "../../shared/operations.js";
import { SATURATED_HOME } from "../../shared/processor.js";
import type * as op from "../operations.js";
import { Special } from "../operations.js";
import { Control, NO_EXCLUSIVE, Slot } from "../slots.js";
import { WITH_IPSR, WITHOUT_APSR } from "../special-registers.js";
import { type LiftedCortexInstruction as Lifted, slot } from "./lifted-cortex-instruction.js";

const Q_POSITION = 27;
const GE_POSITION = 16;

const usesProcessStack = and(slot(Slot.Control), Control.ProcessStack);
const hasPending = slot(Slot.HasPendingException);
const apsr = [
  FLAGS_WORD,
  shiftLeft(load(Op.load, 0, SATURATED_HOME), Q_POSITION),
  shiftLeft(slot(Slot.GreaterOrEqual), GE_POSITION),
].reduce(or);

/** What privileged code reads. */
const SPECIAL_VALUES: Partial<Record<number, (sp: Expression) => Expression>> = {
  [Special.Msp]: (sp) => select(usesProcessStack, slot(Slot.OtherSp), sp),
  [Special.Psp]: (sp) => select(usesProcessStack, sp, slot(Slot.OtherSp)),
  [Special.Primask]: () => slot(Slot.Primask),
  [Special.Basepri]: () => slot(Slot.Basepri),
  [Special.Faultmask]: () => slot(Slot.Faultmask),
};

const interpreted = (instruction: Lifted): void => instruction.leaveToInterpreter();

function compareAndBranch(instruction: Lifted, { rn, offset, ifZero }: op.CompareAndBranch): void {
  instruction.condition = TESTED;
  instruction.test = ifZero ? isZero(instruction.register(rn)) : instruction.register(rn);
  instruction.jump((instruction.pc + offset) | 1);
}

function tableBranch(instruction: Lifted, { rn, rm, size }: op.TableBranch): void {
  const index = shiftLeft(instruction.register(rm), size - 1);
  const address = instruction.set(SCRATCH_A, add(instruction.register(rn), index));
  const { base, offset } = instruction.addressing.locateRead(instruction, address, size);
  instruction.isSwitch = true;
  instruction.jump(add(shiftLeft(load(LOADS[size], base, offset), 1), instruction.pc | 1));
}

function exclusive(instruction: Lifted, { kind, rd, rt, rn, offset, size }: op.Exclusive): void {
  const { addressing } = instruction;
  const address = instruction.set(SCRATCH_A, add(instruction.register(rn), offset));
  if (kind === "loadExclusive") {
    const location = addressing.locateRead(instruction, address, size);
    instruction.setSlot(Slot.Exclusive, address);
    instruction.set(rt, load(LOADS[size], location.base, location.offset));
    return;
  }
  instruction.exitIf(binary(Op.ne, slot(Slot.Exclusive), address));
  const location = addressing.locateWrite(instruction, address, size);
  instruction.store(STORES[size], location.base, location.offset, instruction.register(rt));
  instruction.setSlot(Slot.Exclusive, NO_EXCLUSIVE);
  instruction.set(rd, 0);
}

function readSpecial(instruction: Lifted, { rd, register }: op.ReadSpecial): void {
  if (register === Special.Control) return void instruction.set(rd, slot(Slot.Control));
  if (register < Special.Msp) {
    const ipsr = register & WITH_IPSR ? slot(Slot.Ipsr) : 0;
    return void instruction.set(rd, or(ipsr, register & WITHOUT_APSR ? 0 : apsr));
  }
  const valueOf = SPECIAL_VALUES[register];
  if (!valueOf) return instruction.leaveToInterpreter();
  instruction.requireClear(Slot.IsUnprivileged);
  instruction.set(rd, valueOf(instruction.register(SP)));
}

function writeApsr(instruction: Lifted, { rn, writesFlags, writesGe }: op.WriteSpecial): void {
  const { isArmv7, hasDsp } = instruction.variant;
  const value = instruction.register(rn);
  if (writesFlags) liftFlagsWrite(instruction, value);
  if (writesFlags && isArmv7)
    instruction.store(Op.store, 0, SATURATED_HOME, bitOf(value, Q_POSITION));
  if (writesGe && hasDsp) {
    instruction.setSlot(Slot.GreaterOrEqual, and(shiftRight(value, GE_POSITION), 15));
  }
}

/** `masks` is 0 or 1. Unmasking is left to the interpreter while an exception waits. */
function writePrimask(instruction: Lifted, masks: Expression): void {
  instruction.requireClear(Slot.IsUnprivileged);
  if (masks !== 1) instruction.exitIf(binary(Op.gt_u, hasPending, masks));
  instruction.setSlot(Slot.Primask, masks);
}

function writeSpecial(instruction: Lifted, operation: op.WriteSpecial): void {
  const { register } = operation;
  const value = instruction.register(operation.rn);
  if (register < WITHOUT_APSR) return writeApsr(instruction, operation);
  if (register === Special.Primask) return writePrimask(instruction, and(value, 1));
  instruction.requireClear(Slot.IsUnprivileged);
  const priority = and(value, 0xff);
  const basepri = slot(Slot.Basepri);
  if (register === Special.Psp) {
    instruction.exitIf(usesProcessStack);
    instruction.setSlot(Slot.OtherSp, and(value, ~3));
  } else if (register === Special.Basepri && instruction.variant.isArmv7) {
    instruction.exitIf(hasPending);
    instruction.setSlot(Slot.Basepri, priority);
  } else if (register === Special.BasepriMax && instruction.variant.isArmv7) {
    // Taking 1 away makes 0, which masks nothing, the weakest of all.
    const raises = binary(Op.lt_u, subtract(priority, 1), subtract(basepri, 1));
    instruction.setSlot(Slot.Basepri, select(raises, priority, basepri));
  } else instruction.leaveToInterpreter();
}

function changeMasks(instruction: Lifted, { disables, primask, faultmask }: op.ChangeMasks): void {
  if (faultmask) instruction.leaveToInterpreter();
  else if (primask) writePrimask(instruction, Number(disables));
}

export const SYSTEM_LIFTERS: Handlers<Lifted, op.SystemOperation> = {
  compareAndBranch,
  tableBranch,
  loadExclusive: exclusive,
  storeExclusive: exclusive,
  clearExclusive: (instruction) => instruction.setSlot(Slot.Exclusive, NO_EXCLUSIVE),
  ifThen(instruction, { itState }) {
    instruction.nextContext = itState;
  },
  readSpecial,
  writeSpecial,
  changeMasks,
  unprivileged: interpreted,
  waitForInterrupt: interpreted,
  waitForEvent: interpreted,
  sendEvent: interpreted,
  supervisorCall: interpreted,
  semihostingCall: interpreted,
  breakpoint: interpreted,
  coprocessor: interpreted,
  undefined: interpreted,
};

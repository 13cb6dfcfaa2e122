// Status registers, `svc` and exception returns, as statements. What involves FIQ mode, or could
// let an interrupt in, exits to the interpreter.

import { add, and, binary, bitOf, type Expression, load } from "../../translator/expression.js";
import { not, or, select, shiftLeft, xor } from "../../translator/expression.js";
import { FLAGS_WORD } from "../../translator/flags.js";
import { SCRATCH_A, SCRATCH_B, SCRATCH_C } from "../../translator/variables.js";
import { Op } from "../../translator/wasm.js";
import { liftDataProcessing, liftFlagsWrite, liftOperand } from "../shared/lift-arithmetic.js";
import type { LiftedArmInstruction as Lifted } from "../shared/lifted-arm-instruction.js";
import { LR, PC, SP } from "../shared/operations.js";
import { SATURATED_HOME } from "../shared/processor.js";
import {
  BANK_SIZE,
  BANK_TABLE,
  BANKS_HOME,
  CONTROL_HOME,
  FIQ_BANK,
  FIRST_BANKED,
} from "./banks.js";
import { HAS_INTERRUPT_HOME, IS_UNUSUAL_HOME, SPSR, USER_BANK } from "./banks.js";
import type * as op from "./operations.js";
import { CONTROL_FIELD, FIQ_MASKED, FLAGS_FIELD, IRQ_MASKED, Mode, MODE_MASK } from "./psr.js";
import { Q_BIT, THUMB_BIT } from "./psr.js";

const Q_POSITION = 27;
const MASKS = IRQ_MASKED | FIQ_MASKED;
const SVC_VECTOR = 8;

const home = (offset: number): Expression => load(Op.load, 0, offset);
const control = home(CONTROL_HOME);
const cpsr = or(or(FLAGS_WORD, shiftLeft(home(SATURATED_HOME), Q_POSITION)), control);
const bankOf = (status: Expression): Expression => load(Op.load8_u, and(status, 15), BANK_TABLE);
const currentBank = bankOf(control);
/** In user and system mode there is no SPSR, and FIQ mode has more registers of its own. */
const isInOddMode = binary(Op.le_u, currentBank, FIQ_BANK);

const placeOf = (bank: Expression): Expression =>
  add(home(BANKS_HOME), binary(Op.mul, bank, 4 * BANK_SIZE));
const offsetOf = (register: number): number => 4 * (register - FIRST_BANKED);
const banked = (bank: Expression, register: number): Expression =>
  load(Op.load, placeOf(bank), offsetOf(register));

function setBanked(
  instruction: Lifted,
  bank: Expression,
  register: number,
  value: Expression,
): void {
  instruction.store(Op.store, placeOf(bank), offsetOf(register), value);
}

function putAwayRegisters(instruction: Lifted): void {
  for (const each of [SP, LR])
    setBanked(instruction, currentBank, each, instruction.register(each));
}

/** `status` must be cheap, and its mode must have another bank than the current one. */
function changeMode(instruction: Lifted, status: Expression): void {
  putAwayRegisters(instruction);
  for (const each of [SP, LR]) instruction.set(each, banked(bankOf(status), each));
  instruction.store(Op.store, 0, CONTROL_HOME, or(and(status, MASKS | MODE_MASK), Mode.user));
}

/** In ARMv4T, Q is never set. */
function writeFlags(instruction: Lifted, status: Expression): void {
  liftFlagsWrite(instruction, status);
  if (instruction.loadsInterwork)
    instruction.store(Op.store, 0, SATURATED_HOME, bitOf(status, Q_POSITION));
}

export function liftReadStatus(instruction: Lifted, { rd, saved }: op.ReadStatus): void {
  if (rd === PC) return instruction.leaveToInterpreter();
  if (saved) instruction.exitIf(isInOddMode);
  instruction.set(rd, saved ? banked(currentBank, SPSR) : cpsr);
}

export function liftWriteStatus(instruction: Lifted, operation: op.WriteStatus): void {
  const { writesFlags, writesControl } = operation;
  const value = instruction.set(SCRATCH_B, liftOperand(instruction, operation.operand).value);
  if (operation.saved) {
    const flagsField = FLAGS_FIELD | (instruction.loadsInterwork ? Q_BIT : 0);
    const mask = (writesFlags ? flagsField : 0) | (writesControl ? CONTROL_FIELD : 0);
    instruction.exitIf(isInOddMode);
    const merged = or(and(banked(currentBank, SPSR), ~mask), and(value, mask));
    return setBanked(instruction, currentBank, SPSR, merged);
  }
  if (writesControl) {
    const isUser = binary(Op.eq, and(control, MODE_MASK), Mode.user);
    const unmasks = binary(Op.ne, and(and(control, not(value)), MASKS), 0);
    const interrupts = and(unmasks, home(HAS_INTERRUPT_HOME));
    instruction.exitIf(or(or(isUser, and(xor(value, control), MODE_MASK)), interrupts));
  }
  if (writesFlags) writeFlags(instruction, value);
  if (writesControl) instruction.store(Op.store, 0, CONTROL_HOME, and(value, MASKS | MODE_MASK));
}

export function liftSupervisorCall(instruction: Lifted): void {
  const vector = instruction.addressing.backing.offsetOf(SVC_VECTOR);
  if (vector === 0) return instruction.leaveToInterpreter();
  const bank = bankOf(Mode.supervisor);
  const hasNoHandler = binary(Op.le_u, add(home(vector), 1), 1);
  const needsInterpreter = or(
    binary(Op.eq, currentBank, FIQ_BANK),
    binary(Op.eq, currentBank, bank),
  );
  instruction.exitIf(or(or(hasNoHandler, needsInterpreter), home(IS_UNUSUAL_HOME)));
  setBanked(instruction, bank, SPSR, or(cpsr, instruction.thumb ? THUMB_BIT : 0));
  changeMode(
    instruction,
    instruction.set(SCRATCH_A, or(and(control, MASKS), IRQ_MASKED | Mode.supervisor)),
  );
  instruction.set(LR, instruction.nextKey & ~1);
  instruction.jump(SVC_VECTOR);
}

/** Makes every exit that a return may need, and gives the status that it restores. */
function prepareReturn(instruction: Lifted): Expression {
  const status = instruction.set(SCRATCH_B, banked(currentBank, SPSR));
  const bank = bankOf(status);
  const isOddReturn = or(binary(Op.eq, bank, FIQ_BANK), binary(Op.eq, bank, currentBank));
  const hasOddFlags = binary(Op.ge_u, status, 3 << 30);
  const isUnusual = or(home(IS_UNUSUAL_HOME), home(HAS_INTERRUPT_HOME));
  instruction.exitIf([isInOddMode, isOddReturn, hasOddFlags, isUnusual].reduce(or));
  return status;
}

function finishReturn(instruction: Lifted, status: Expression, target: Expression): void {
  instruction.jump(select(and(status, THUMB_BIT), or(target, 1), and(target, ~3)));
  writeFlags(instruction, status);
  changeMode(instruction, status);
}

export function liftExceptionReturn(
  instruction: Lifted,
  { computation }: op.ExceptionReturn,
): void {
  if (computation.rd !== PC) return instruction.leaveToInterpreter();
  const status = prepareReturn(instruction);
  liftDataProcessing(instruction, { ...computation, rd: SCRATCH_A, setsFlags: false });
  finishReturn(instruction, status, instruction.register(SCRATCH_A));
}

/** An LDM that returns from an exception, or an LDM or STM of the user's registers. */
export function liftIrregularMultiple(instruction: Lifted, operation: op.IrregularMultiple): void {
  const { addressing } = instruction;
  const { loads, rn, list, length, baseChange } = operation.transfer;
  const returns = loads && list >> PC !== 0;
  if (!operation.privileged || rn === PC || (!returns && (baseChange !== 0 || list >> PC))) {
    return instruction.leaveToInterpreter();
  }
  const status = returns ? prepareReturn(instruction) : undefined;
  if (!returns) instruction.exitIf(isInOddMode);
  const address = instruction.set(
    SCRATCH_A,
    add(instruction.register(rn), operation.transfer.offset),
  );
  const location = (loads ? addressing.locateRead : addressing.locateWrite).call(
    addressing,
    instruction,
    address,
    length,
  );
  if (baseChange !== 0) instruction.set(rn, add(instruction.register(rn), baseChange));
  if (!returns) putAwayRegisters(instruction);
  for (let register = 0, { base, offset } = location; register <= PC; register++) {
    if (!(list & (1 << register))) continue;
    const isUsers = !returns && register >= SP;
    if (!loads) {
      const value = isUsers ? banked(USER_BANK, register) : instruction.register(register);
      instruction.store(Op.store, base, offset, value);
    } else if (isUsers) setBanked(instruction, USER_BANK, register, load(Op.load, base, offset));
    else instruction.set(register === PC ? SCRATCH_C : register, load(Op.load, base, offset));
    offset += 4;
  }
  if (status !== undefined) finishReturn(instruction, status, instruction.register(SCRATCH_C));
}

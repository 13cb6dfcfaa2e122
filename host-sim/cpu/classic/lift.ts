// What each operation does on a classic core, in the translator.

import { and, binary, bitOf, load, not, or, shiftLeft, xor } from "../../translator/expression.js";
import { FLAGS_WORD } from "../../translator/flags.js";
import { CORE_STATE, SCRATCH_B } from "../../translator/variables.js";
import { Op } from "../../translator/wasm.js";
import { liftFlagsWrite, liftOperand } from "../shared/lift-arithmetic.js";
import { LOADS, STORES } from "../shared/lift-transfers.js";
import { SHARED_LIFTERS } from "../shared/lift.js";
import type { LiftedArmInstruction as Lifted } from "../shared/lifted-arm-instruction.js";
import { type Handlers, PC } from "../shared/operations.js";
import { SATURATED_HOME } from "../shared/processor.js";
import type { ClassicOperation, ReadStatus, Swap, WriteStatus } from "./operations.js";
import { FIQ_MASKED, IRQ_MASKED, Mode, MODE_MASK, Q_BIT } from "./psr.js";

/** Where translated code keeps the mode and the masks, and whether an interrupt line is raised. */
export const CONTROL_HOME = CORE_STATE + 4;
export const HAS_INTERRUPT_HOME = CORE_STATE + 8;

const Q_POSITION = 27;
const control = load(Op.load, 0, CONTROL_HOME);

function liftSwap(instruction: Lifted, { rt, rt2, rn, size }: Swap): void {
  const { addressing } = instruction;
  const address = instruction.register(rn);
  addressing.locateRead(instruction, address, size);
  const { base, offset } = addressing.locateWrite(instruction, address, size);
  const old = instruction.set(SCRATCH_B, load(LOADS[size], base, offset));
  instruction.store(STORES[size], base, offset, instruction.register(rt2));
  instruction.writeResult(rt, old);
}

function liftReadStatus(instruction: Lifted, { rd, saved }: ReadStatus): void {
  if (saved || rd === PC) return instruction.leaveToInterpreter();
  const q = shiftLeft(load(Op.load, 0, SATURATED_HOME), Q_POSITION);
  instruction.set(rd, or(or(FLAGS_WORD, q), control));
}

/** It exits rather than change the mode, or unmask while a line is raised. */
function liftWriteStatus(instruction: Lifted, operation: WriteStatus, hasQ: boolean): void {
  if (operation.saved) return instruction.leaveToInterpreter();
  const value = instruction.set(SCRATCH_B, liftOperand(instruction, operation.operand).value);
  const masks = IRQ_MASKED | FIQ_MASKED;
  if (operation.writesControl) {
    const isUser = binary(Op.eq, and(control, MODE_MASK), Mode.user);
    const unmasks = binary(Op.ne, and(and(control, not(value)), masks), 0);
    const interrupts = and(unmasks, load(Op.load, 0, HAS_INTERRUPT_HOME));
    instruction.exitIf(or(or(isUser, and(xor(value, control), MODE_MASK)), interrupts));
  }
  if (operation.writesFlags) liftFlagsWrite(instruction, value);
  if (operation.writesFlags && hasQ) {
    instruction.store(Op.store, 0, SATURATED_HOME, bitOf(value, Q_POSITION));
  }
  if (operation.writesControl) {
    instruction.store(Op.store, 0, CONTROL_HOME, and(value, masks | MODE_MASK));
  }
}

const interpreted = (instruction: Lifted): void => instruction.leaveToInterpreter();

/** `flagsField` has the top bits of the status register that exist. */
export const liftersFor = (flagsField: number): Handlers<Lifted, ClassicOperation> => ({
  ...SHARED_LIFTERS,
  swap: liftSwap,
  exceptionReturn: interpreted,
  irregularMultiple: interpreted,
  readStatus: liftReadStatus,
  writeStatus: (instruction, operation) =>
    liftWriteStatus(instruction, operation, (flagsField & Q_BIT) !== 0),
  systemControl: interpreted,
  semihostingCall: interpreted,
  callLinkRegister: interpreted,
  supervisorCall: interpreted,
  breakpoint: interpreted,
  undefined: interpreted,
});

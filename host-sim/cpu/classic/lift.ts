// What each operation does on a classic core, in the translator.

import { load } from "../../translator/expression.js";
import { SCRATCH_B } from "../../translator/variables.js";
import { LOADS, STORES } from "../shared/lift-transfers.js";
import { SHARED_LIFTERS } from "../shared/lift.js";
import type { LiftedArmInstruction as Lifted } from "../shared/lifted-arm-instruction.js";
import type { Handlers } from "../shared/operations.js";
import { liftExceptionReturn, liftIrregularMultiple, liftReadStatus } from "./lift-modes.js";
import { liftSupervisorCall, liftWriteStatus } from "./lift-modes.js";
import type { ClassicOperation, Swap } from "./operations.js";

function liftSwap(instruction: Lifted, { rt, rt2, rn, size }: Swap): void {
  const { addressing } = instruction;
  const address = instruction.register(rn);
  addressing.locateRead(instruction, address, size);
  const { base, offset } = addressing.locateWrite(instruction, address, size);
  const old = instruction.set(SCRATCH_B, load(LOADS[size], base, offset));
  instruction.store(STORES[size], base, offset, instruction.register(rt2));
  instruction.writeResult(rt, old);
}

const interpreted = (instruction: Lifted): void => instruction.leaveToInterpreter();

export const LIFTERS: Handlers<Lifted, ClassicOperation> = {
  ...SHARED_LIFTERS,
  swap: liftSwap,
  exceptionReturn: liftExceptionReturn,
  irregularMultiple: liftIrregularMultiple,
  readStatus: liftReadStatus,
  writeStatus: liftWriteStatus,
  supervisorCall: liftSupervisorCall,
  systemControl: interpreted,
  semihostingCall: interpreted,
  callLinkRegister: interpreted,
  breakpoint: interpreted,
  undefined: interpreted,
};

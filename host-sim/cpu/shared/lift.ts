// The shared operations in the translator.

import { type Expression, unary } from "../../translator/expression.js";
import { Op } from "../../translator/wasm.js";
import { liftDataProcessing } from "./lift-arithmetic.js";
import {
  liftMultiply,
  liftMultiplyHalves,
  liftMultiplyLong,
  liftSaturatingAdd,
} from "./lift-multiplies.js";
import { liftDual, liftLoad, liftMultiple, liftStore } from "./lift-transfers.js";
import type { LiftedArmInstruction as Lifted } from "./lifted-arm-instruction.js";
import type * as op from "./operations.js";
import { LR } from "./operations.js";

function jumpOrCall(instruction: Lifted, key: Expression, links: boolean): void {
  // The jump comes first, because its target may be in lr.
  instruction.jump(key);
  if (!links) return;
  instruction.set(LR, instruction.nextKey);
  instruction.flow = "call";
}

function liftBranch(instruction: Lifted, { offset, links, exchanges }: op.Branch): void {
  const origin = exchanges ? instruction.pc & ~3 : instruction.pc;
  const toThumb = instruction.thumb !== exchanges;
  jumpOrCall(instruction, (origin + offset) | Number(toThumb), links);
}

export const SHARED_LIFTERS: op.Handlers<Lifted, op.SharedOperation> = {
  logical: liftDataProcessing,
  arithmetic: liftDataProcessing,
  address: (instruction, { rd, offset }) =>
    instruction.writeResult(rd, ((instruction.pc & ~3) + offset) | 0),
  countLeadingZeros: (instruction, { rd, rm }) =>
    instruction.writeResult(rd, unary(Op.clz, instruction.register(rm))),
  saturatingAdd: liftSaturatingAdd,
  multiply: liftMultiply,
  multiplyHalves: liftMultiplyHalves,
  multiplyLong: liftMultiplyLong,
  load: liftLoad,
  store: liftStore,
  dual: liftDual,
  multiple: liftMultiple,
  branch: liftBranch,
  branchExchange: (instruction, { rm, links }) =>
    jumpOrCall(instruction, instruction.register(rm), links),
  hint() {},
};

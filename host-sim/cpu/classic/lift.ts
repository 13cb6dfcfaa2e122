// Reads guest code into `LiftedInstruction`s.

import * as arm from "./arm-encoding.js";
import { LR } from "./core.js";
import { NEVER } from "./psr.js";
import * as thumb from "./thumb-encoding.js";
import { VECTORS_END } from "../../memory/bus.js";
import type { Addressing } from "../../translator/addressing.js";
import { LiftedInstruction } from "../../translator/lifted-instruction.js";
import { dataProcessing, multiply, multiplyLong } from "../shared/lift-arithmetic.js";
import { blockTransfer, halfwordTransfer, singleTransfer, swap } from "../shared/lift-transfers.js";
import { WIDENERS } from "./thumb-to-arm.js";

type Lifter = (instruction: LiftedInstruction, opcode: number, addressing: Addressing) => void;

/** `mov lr, pc` under any condition, which makes a call of the jump after it. */
const SET_LINK = 0x01a0e00f;

function call(instruction: LiftedInstruction, key: number): void {
  instruction.set(LR, instruction.nextKey);
  instruction.jump(key | 0);
  instruction.flow = "call";
}

function branch(instruction: LiftedInstruction, opcode: number): void {
  const key = (instruction.pc + arm.branchOffsetOf(opcode)) | 0;
  if (opcode & arm.LINK) call(instruction, key);
  else instruction.jump(key);
}

const LIFTERS: Partial<Record<arm.ArmClass, Lifter>> = {
  logicalOperation: (instruction, opcode) => dataProcessing(instruction, opcode, true),
  arithmeticOperation: (instruction, opcode) => dataProcessing(instruction, opcode, false),
  multiply,
  multiplyLong,
  swap,
  singleTransfer,
  halfwordTransfer,
  blockTransfer,
  branch,
  branchExchange: (instruction, opcode) => instruction.jump(instruction.register(arm.rmOf(opcode))),
};

function liftArm(instruction: LiftedInstruction, opcode: number, addressing: Addressing): void {
  const lifter = LIFTERS[arm.ARM_CLASSES[arm.armIndexOf(opcode)]];
  if (lifter) lifter(instruction, opcode, addressing);
  else instruction.leaveToInterpreter();
}

function liftThumb(
  instruction: LiftedInstruction,
  opcode: number,
  following: number,
  addressing: Addressing,
): void {
  const name = thumb.THUMB_CLASSES[opcode >> 8];
  const widen = WIDENERS[name];
  const origin = instruction.pc | 1;
  if (widen) {
    if (name === "loadLiteral" || name === "addressOf") instruction.pc &= ~3;
    liftArm(instruction, widen(opcode), addressing);
  } else if (name === "conditionalBranch") {
    instruction.condition = thumb.conditionOf(opcode);
    instruction.jump((origin + thumb.shortBranchOffsetOf(opcode)) | 0);
  } else if (name === "branch") {
    instruction.jump((origin + thumb.branchOffsetOf(opcode)) | 0);
  } else if (name === "linkHigh" && thumb.isLinkLow(following)) {
    instruction.size = 4;
    call(instruction, origin + thumb.linkHighOffsetOf(opcode) + thumb.linkLowOffsetOf(following));
  } else {
    instruction.leaveToInterpreter();
  }
}

export function lift(key: number, addressing: Addressing): LiftedInstruction {
  const { backing } = addressing;
  const instruction = new LiftedInstruction(key);
  const offset = backing.offsetOf(key & ~1);
  if (offset === 0 || key >>> 0 < VECTORS_END || (key & 3) === 2) {
    instruction.leaveToInterpreter();
  } else if (instruction.thumb) {
    const next = backing.offsetOf(key + 1);
    liftThumb(
      instruction,
      backing.halves[offset >> 1],
      next && backing.halves[next >> 1],
      addressing,
    );
  } else {
    const opcode = backing.words[offset >> 2];
    instruction.condition = arm.conditionOf(opcode);
    if (instruction.condition === NEVER) instruction.leaveToInterpreter();
    else liftArm(instruction, opcode, addressing);
    // This is only a guess at where the callee returns to, which the call checks.
    const isLinked = (backing.words[(offset >> 2) - 1] & 0x0fffffff) === SET_LINK;
    if (isLinked && instruction.flow === "jump") instruction.flow = "call";
  }
  return instruction;
}

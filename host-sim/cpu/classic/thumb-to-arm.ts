// Thumb is a short encoding of ARM instructions, so the translator widens it and lifts only ARM.

import * as arm from "./arm-encoding.js";
import { PC, SP } from "./core.js";
import * as thumb from "./thumb-encoding.js";
import { immediate5Of, lowAt } from "./thumb-encoding.js";

const BRANCH_EXCHANGE = 0x012fff10;
const MULTIPLY = 0x90;
const SINGLE_TRANSFER = 1 << 26;
const HALFWORD_TRANSFER = 0x90;
/** Rotates an immediate so that it counts words. */
const TIMES_FOUR = arm.IMMEDIATE | (15 << 8);

function operate(operation: number, rd: number, rn: number, operand: number): number {
  return (operation << 21) | (rn << 16) | (rd << 12) | operand;
}

function operateWithFlags(operation: number, rd: number, rn: number, operand: number): number {
  return operate(operation, arm.isComparison(operation) ? 0 : rd, rn, operand) | arm.SET_FLAGS;
}

function transfer(form: number, opcode: number, rd: number, rn: number, offset: number): number {
  const direction = opcode & thumb.LOAD ? arm.LOAD : 0;
  return form | direction | arm.PRE_INDEX | arm.UP | (rn << 16) | (rd << 12) | offset;
}

function lowTransfer(form: number, opcode: number, offset: number): number {
  return transfer(form, opcode, opcode & 7, lowAt(opcode, 3), offset);
}

const NEG = 9;
const MUL = 13;

/** But for the shifts, NEG and MUL, the operations have the numbers that they have in ARM. */
function registerOperation(opcode: number): number {
  const operation = (opcode >> 6) & 15;
  const rd = opcode & 7;
  const rs = lowAt(opcode, 3);
  const shift = thumb.REGISTER_SHIFTS[operation];
  if (shift !== undefined) {
    return operateWithFlags(arm.MOV, rd, 0, (rs << 8) | (shift << 5) | arm.SHIFT_BY_REGISTER | rd);
  }
  if (operation === NEG) return operateWithFlags(arm.RSB, rd, rs, arm.IMMEDIATE);
  if (operation === MUL) return MULTIPLY | arm.SET_FLAGS | (rd << 16) | (rd << 8) | rs;
  return operateWithFlags(operation, rd, rd, rs);
}

function highOperation(opcode: number): number {
  const operation = [arm.ADD, arm.CMP, arm.MOV][(opcode >> 8) & 3];
  const rd = thumb.highRdOf(opcode);
  const encode = operation === arm.CMP ? operateWithFlags : operate;
  return encode(operation, rd, rd, thumb.highRmOf(opcode));
}

function registerTransfer(opcode: number): number {
  const signed = HALFWORD_TRANSFER | arm.LOAD | arm.SIGNED;
  const forms = [
    SINGLE_TRANSFER | arm.IMMEDIATE,
    HALFWORD_TRANSFER | arm.HALFWORD,
    SINGLE_TRANSFER | arm.IMMEDIATE | arm.BYTE,
    opcode & thumb.LOAD ? signed | arm.HALFWORD : signed,
  ];
  return lowTransfer(forms[(opcode >> 9) & 3], opcode, lowAt(opcode, 6));
}

function halfwordTransfer(opcode: number): number {
  const offset = immediate5Of(opcode) * 2;
  const form = HALFWORD_TRANSFER | arm.HALFWORD | arm.HALFWORD_IMMEDIATE;
  return lowTransfer(form, opcode, ((offset & 0xf0) << 4) | (offset & 15));
}

/** The ARM opcode, less its condition, for each class that has one. */
export const WIDENERS: Partial<Record<thumb.ThumbClass, (opcode: number) => number>> = {
  shiftImmediate: (opcode) => {
    const operand = (immediate5Of(opcode) << 7) | ((opcode >> 11) << 5) | lowAt(opcode, 3);
    return operateWithFlags(arm.MOV, opcode & 7, 0, operand);
  },
  addSubtract: (opcode) => {
    const operand = (opcode & (1 << 10) ? arm.IMMEDIATE : 0) | lowAt(opcode, 6);
    return operateWithFlags(
      opcode & (1 << 9) ? arm.SUB : arm.ADD,
      opcode & 7,
      lowAt(opcode, 3),
      operand,
    );
  },
  immediateOperation: (opcode) => {
    const operation = [arm.MOV, arm.CMP, arm.ADD, arm.SUB][(opcode >> 11) & 3];
    const rd = lowAt(opcode, 8);
    return operateWithFlags(operation, rd, rd, arm.IMMEDIATE | (opcode & 0xff));
  },
  registerOperation,
  highOperation,
  branchExchange: (opcode) => BRANCH_EXCHANGE | thumb.highRmOf(opcode),
  loadLiteral: (opcode) =>
    transfer(SINGLE_TRANSFER, opcode, lowAt(opcode, 8), PC, thumb.wordOffsetOf(opcode)),
  registerTransfer,
  wordTransfer: (opcode) => lowTransfer(SINGLE_TRANSFER, opcode, immediate5Of(opcode) * 4),
  byteTransfer: (opcode) => lowTransfer(SINGLE_TRANSFER | arm.BYTE, opcode, immediate5Of(opcode)),
  halfwordTransfer,
  stackTransfer: (opcode) =>
    transfer(SINGLE_TRANSFER, opcode, lowAt(opcode, 8), SP, thumb.wordOffsetOf(opcode)),
  addressOf: (opcode) =>
    operate(arm.ADD, lowAt(opcode, 8), opcode & (1 << 11) ? SP : PC, TIMES_FOUR | (opcode & 0xff)),
  adjustStack: (opcode) =>
    operate(opcode & 0x80 ? arm.SUB : arm.ADD, SP, SP, TIMES_FOUR | (opcode & 0x7f)),
  blockTransfer: thumb.blockTransferOf,
};

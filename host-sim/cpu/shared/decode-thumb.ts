// The 16-bit Thumb instructions that every Arm core decodes alike.

import type { AccessSize } from "../../memory/memory.js";
import { signExtend } from "./alu.js";
import {
  addressingMode,
  bits,
  branch,
  dataProcessing,
  immediate,
  isSet,
  multiply,
} from "./decoding.js";
import {
  patternTable,
  register,
  shiftedByField,
  shiftedByRegister,
  singleTransfer,
} from "./decoding.js";
import * as op from "./operations.js";
import { NONE, PC, SP } from "./operations.js";

/** The low register whose number starts at a bit. */
const lowAt = (opcode: number, bit: number): number => (opcode >> bit) & 7;
const wordOffsetOf = (opcode: number): number => bits(opcode, 7, 0) * 4;
const isLoad = (opcode: number): boolean => isSet(opcode, 11);

function shiftImmediate(opcode: number): op.SharedOperation {
  const operand = shiftedByField(lowAt(opcode, 3), bits(opcode, 12, 11), bits(opcode, 10, 6));
  return dataProcessing(op.MOV, lowAt(opcode, 0), 0, operand, true);
}

function addSubtract(opcode: number): op.SharedOperation {
  const operator = isSet(opcode, 9) ? op.SUB : op.ADD;
  const operand = (isSet(opcode, 10) ? immediate : register)(lowAt(opcode, 6));
  return dataProcessing(operator, lowAt(opcode, 0), lowAt(opcode, 3), operand, true);
}

/** MOV, CMP, ADD and SUB. */
function immediateOperation(opcode: number): op.SharedOperation {
  const form = bits(opcode, 12, 11);
  const rn = lowAt(opcode, 8);
  const operator = [op.MOV, op.SUB, op.ADD, op.SUB][form];
  return dataProcessing(operator, form === 1 ? NONE : rn, rn, immediate(bits(opcode, 7, 0)), true);
}

type TwoRegisters = (rdn: number, rm: number) => op.SharedOperation;

function operating(operator: number): TwoRegisters {
  return (rdn, rm) => dataProcessing(operator, rdn, rdn, register(rm), true);
}

function comparing(operator: number): TwoRegisters {
  return (rn, rm) => dataProcessing(operator, NONE, rn, register(rm), true);
}

function shifting(shift: number): TwoRegisters {
  return (rdn, rs) => dataProcessing(op.MOV, rdn, 0, shiftedByRegister(rdn, shift, rs), true);
}

/** By bits 9 to 6. */
const REGISTER_OPERATIONS: readonly TwoRegisters[] = [
  operating(op.AND),
  operating(op.EOR),
  shifting(op.LSL),
  shifting(op.LSR),
  shifting(op.ASR),
  operating(op.ADC),
  operating(op.SBC),
  shifting(op.ROR),
  comparing(op.AND),
  (rd, rn) => dataProcessing(op.RSB, rd, rn, immediate(0), true),
  comparing(op.SUB),
  comparing(op.ADD),
  operating(op.ORR),
  (rdm, rn) => multiply(rdm, rn, rdm, NONE, true),
  operating(op.BIC),
  operating(op.MVN),
];

function registerOperation(opcode: number): op.SharedOperation {
  return REGISTER_OPERATIONS[bits(opcode, 9, 6)](lowAt(opcode, 0), lowAt(opcode, 3));
}

/** ADD, CMP and MOV on any registers. */
function highOperation(opcode: number): op.SharedOperation {
  const rdn = (bits(opcode, 7, 7) << 3) | lowAt(opcode, 0);
  const rm = bits(opcode, 6, 3);
  if (isSet(opcode, 8)) return comparing(op.SUB)(rdn, rm);
  return dataProcessing(isSet(opcode, 9) ? op.MOV : op.ADD, rdn, rdn, register(rm), false);
}

/** STR, STRH, STRB and LDRSB, then LDR, LDRH, LDRB and LDRSH. */
function registerTransfer(opcode: number): op.SharedOperation {
  const rt = lowAt(opcode, 0);
  const mode = addressingMode(lowAt(opcode, 3), register(lowAt(opcode, 6)));
  const form = bits(opcode, 10, 9);
  if (form === 3) return singleTransfer(true, rt, mode, isLoad(opcode) ? 2 : 1, true);
  return singleTransfer(isLoad(opcode), rt, mode, (4 >> form) as AccessSize);
}

function offsetTransfer(opcode: number, size: AccessSize): op.SharedOperation {
  const mode = addressingMode(lowAt(opcode, 3), immediate(bits(opcode, 10, 6) * size));
  return singleTransfer(isLoad(opcode), lowAt(opcode, 0), mode, size);
}

function wordTransferFrom(base: number, opcode: number): op.SharedOperation {
  const mode = addressingMode(base, immediate(wordOffsetOf(opcode)));
  return singleTransfer(isLoad(opcode), lowAt(opcode, 8), mode, 4);
}

function stackAddress(opcode: number): op.SharedOperation {
  return dataProcessing(op.ADD, lowAt(opcode, 8), SP, immediate(wordOffsetOf(opcode)), false);
}

function adjustStack(opcode: number): op.SharedOperation {
  const operator = isSet(opcode, 7) ? op.SUB : op.ADD;
  return dataProcessing(operator, SP, SP, immediate(bits(opcode, 6, 0) * 4), false);
}

const findDecoder = patternTable<((opcode: number) => op.SharedOperation) | undefined>(16, [
  ["0001 1", addSubtract],
  ["000", shiftImmediate],
  ["001", immediateOperation],
  ["0100 00", registerOperation],
  ["0100 0111", undefined],
  ["0100 01", highOperation],
  ["0100 1", (opcode) => wordTransferFrom(PC, opcode)],
  ["0101", registerTransfer],
  ["0110", (opcode) => offsetTransfer(opcode, 4)],
  ["0111", (opcode) => offsetTransfer(opcode, 1)],
  ["1000", (opcode) => offsetTransfer(opcode, 2)],
  ["1001", (opcode) => wordTransferFrom(SP, opcode)],
  ["1010 0", (opcode) => ({ kind: "address", rd: lowAt(opcode, 8), offset: wordOffsetOf(opcode) })],
  ["1010 1", stackAddress],
  ["1011 0000", adjustStack],
  ["1110 0", (opcode) => branch(signExtend(opcode, 11) * 2)],
]);

/** Gives nothing for an opcode that the core has to decode itself. */
export function decodeSharedThumb(opcode: number): op.SharedOperation | undefined {
  return findDecoder(opcode)?.(opcode);
}

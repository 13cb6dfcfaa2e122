// Loads and stores, as statements. The odd cases are left to the interpreter.

import * as arm from "../classic/arm-encoding.js";
import { rdOf, rmOf, rnOf } from "../classic/arm-encoding.js";
import { PC } from "../classic/core.js";
import type { Addressing } from "../../translator/addressing.js";
import { add, type Expression, load, subtract } from "../../translator/expression.js";
import type { LiftedInstruction } from "../../translator/lifted-instruction.js";
import { SCRATCH_A, SCRATCH_B } from "../../translator/variables.js";
import { shiftByField } from "./lift-arithmetic.js";
import { Op } from "../../translator/wasm.js";

interface Width {
  readonly size: number;
  readonly loadOp: number;
  readonly storeOp: number;
}

const WORD: Width = { size: 4, loadOp: Op.load, storeOp: Op.store };
const HALFWORD: Width = { size: 2, loadOp: Op.load16_u, storeOp: Op.store16 };
const BYTE: Width = { size: 1, loadOp: Op.load8_u, storeOp: Op.store8 };
const SIGNED_HALFWORD: Width = { ...HALFWORD, loadOp: Op.load16_s };
const SIGNED_BYTE: Width = { ...BYTE, loadOp: Op.load8_s };

/** Keeps a value safe from the instruction's own writes. */
function hold(instruction: LiftedInstruction, scratch: number, value: Expression): Expression {
  return typeof value === "number" ? value : instruction.set(scratch, value);
}

function transfer(
  instruction: LiftedInstruction,
  opcode: number,
  addressing: Addressing,
  distance: Expression,
  width: Width,
): void {
  const rn = rnOf(opcode);
  const rd = rdOf(opcode);
  const isLoad = opcode & arm.LOAD;
  const writesBack = arm.writesBack(opcode);
  if ((rn === PC && writesBack) || (rd === PC && !isLoad)) return instruction.leaveToInterpreter();

  const start = instruction.register(rn);
  const moved = hold(instruction, SCRATCH_A, (opcode & arm.UP ? add : subtract)(start, distance));
  const address = opcode & arm.PRE_INDEX ? moved : start;
  if (isLoad) {
    const { base, offset } = addressing.locateRead(instruction, address, width.size);
    instruction.writeResult(rd, load(width.loadOp, base, offset));
    if (writesBack && rn !== rd) instruction.set(rn, moved);
  } else {
    const { base, offset } = addressing.locateWrite(instruction, address, width.size);
    instruction.store(width.storeOp, base, offset, instruction.register(rd));
    if (writesBack) instruction.set(rn, moved);
  }
}

export function singleTransfer(
  instruction: LiftedInstruction,
  opcode: number,
  addressing: Addressing,
): void {
  const distance =
    opcode & arm.IMMEDIATE ? shiftByField(instruction, opcode).value : opcode & 0xfff;
  transfer(instruction, opcode, addressing, distance, opcode & arm.BYTE ? BYTE : WORD);
}

export function halfwordTransfer(
  instruction: LiftedInstruction,
  opcode: number,
  addressing: Addressing,
): void {
  const isImmediate = opcode & arm.HALFWORD_IMMEDIATE;
  const distance = isImmediate ? arm.halfwordOffsetOf(opcode) : instruction.register(rmOf(opcode));
  const signed = opcode & arm.HALFWORD ? SIGNED_HALFWORD : SIGNED_BYTE;
  transfer(instruction, opcode, addressing, distance, opcode & arm.SIGNED ? signed : HALFWORD);
}

export function swap(instruction: LiftedInstruction, opcode: number, addressing: Addressing): void {
  const { size, loadOp, storeOp } = opcode & arm.BYTE ? BYTE : WORD;
  const address = instruction.register(rnOf(opcode));
  addressing.locateRead(instruction, address, size);
  const { base, offset } = addressing.locateWrite(instruction, address, size);
  const old = instruction.set(SCRATCH_B, load(loadOp, base, offset));
  instruction.store(storeOp, base, offset, instruction.register(rmOf(opcode)));
  instruction.writeResult(rdOf(opcode), old);
}

export function blockTransfer(
  instruction: LiftedInstruction,
  opcode: number,
  addressing: Addressing,
): void {
  const rn = rnOf(opcode);
  const list = opcode & 0xffff;
  const isLoad = opcode & arm.LOAD;
  const writesBack = opcode & arm.WRITE_BACK;
  const storesMovedBase = writesBack && list & (1 << rn) && list & ((1 << rn) - 1);
  const isOddStore = !isLoad && (list >> PC || storesMovedBase);
  if (list === 0 || rn === PC || opcode & arm.USER_OR_RESTORE || isOddStore) {
    return instruction.leaveToInterpreter();
  }

  const length = 4 * arm.countRegisters(list);
  const start = instruction.register(rn);
  const address = instruction.set(SCRATCH_A, add(start, arm.blockStartOf(opcode, length)));
  const location = isLoad
    ? addressing.locateRead(instruction, address, length)
    : addressing.locateWrite(instruction, address, length);
  const moved = add(start, opcode & arm.UP ? length : -length);
  if (writesBack && isLoad) instruction.set(rn, moved);
  for (let register = 0, { base, offset } = location; register <= PC; register++) {
    if (!(list & (1 << register))) continue;
    if (isLoad) instruction.writeResult(register, load(Op.load, base, offset));
    else instruction.store(Op.store, base, offset, instruction.register(register));
    offset += 4;
  }
  if (writesBack && !isLoad) instruction.set(rn, moved);
}

// The ARM instruction set.

import { addWithFlags, carryOf, multiplyHigh, rotateRight, setCarry } from "../shared/alu.js";
import { shift, shiftByField, test } from "../shared/alu.js";
import * as arm from "./arm-encoding.js";
import { rdOf, rmOf, rnOf, rsOf } from "./arm-encoding.js";
import { type ClassicCore, LR, PC } from "./core.js";
import { softwareInterrupt, undefinedInstruction } from "./exceptions.js";
import { CONTROL_FIELD, FLAGS_FIELD, Mode, MODE_MASK, THUMB_BIT } from "./psr.js";
import { blockTransfer, load, loadSigned, store, storedValue, withWriteBack } from "./transfers.js";

export type Handler = (cpu: ClassicCore, opcode: number) => void;

const SHIFT_BITS = 0xff0;
const ROTATION_BITS = 0xf00;
const WRITES_FLAGS_FIELD = 1 << 19;
const WRITES_CONTROL_FIELD = 1 << 16;
const COPROCESSOR_OPERATION = 0x0fff0fff;
/** `mrc p15, 0, Rd, c0, c0, 5`, which reads the MPIDR on later cores. */
const READ_CORE_NUMBER = 0x0e100fb0;
/** `mcr p15, 0, Rd, c7, c0, 4`. It may return early, so it can be a no-op. */
const WAIT_FOR_INTERRUPT = 0x0e070f90;

function shiftedRegister(cpu: ClassicCore, opcode: number, setsCarry: boolean): number {
  const value = cpu.r[rmOf(opcode)];
  return shiftByField(cpu, arm.shiftTypeOf(opcode), value, arm.shiftFieldOf(opcode), setsCarry);
}

function rotatedImmediate(cpu: ClassicCore, opcode: number, setsCarry: boolean): number {
  const value = rotateRight(opcode & 0xff, arm.rotationOf(opcode));
  if (setsCarry && opcode & ROTATION_BITS) setCarry(cpu, value >> 31);
  return value;
}

function shiftedByRegister(cpu: ClassicCore, opcode: number, setsCarry: boolean): number {
  const amount = cpu.r[rsOf(opcode)] & 0xff;
  // Reading the amount takes a cycle, in which the pc moves on.
  cpu.r[PC] += 4;
  return shift(cpu, arm.shiftTypeOf(opcode), cpu.r[rmOf(opcode)], amount, setsCarry);
}

function secondOperand(cpu: ClassicCore, opcode: number, setsCarry: boolean): number {
  if ((opcode & (arm.IMMEDIATE | SHIFT_BITS)) === 0) return cpu.r[rmOf(opcode)];
  if ((opcode & (arm.IMMEDIATE | ROTATION_BITS)) === arm.IMMEDIATE) return opcode & 0xff;
  return shifterOutput(cpu, opcode, setsCarry);
}

function shifterOutput(cpu: ClassicCore, opcode: number, setsCarry: boolean): number {
  if (opcode & arm.IMMEDIATE) return rotatedImmediate(cpu, opcode, setsCarry);
  if (opcode & arm.SHIFT_BY_REGISTER) return shiftedByRegister(cpu, opcode, setsCarry);
  return shiftedRegister(cpu, opcode, setsCarry);
}

// These two test single bits of the operation, where a switch would be a mispredicted jump.
function logic(operation: number, a: number, b: number): number {
  const isOdd = operation & 1;
  if (operation < arm.ORR) return isOdd ? a ^ b : a & b; // EOR and TEQ, AND and TST
  if (operation < arm.BIC) return isOdd ? b : a | b; // MOV, ORR
  return isOdd ? ~b : a & ~b; // MVN, BIC
}

const SUBTRACTS_SECOND = (1 << arm.SUB) | (1 << arm.CMP) | (1 << arm.SBC);
const SUBTRACTS_FIRST = (1 << arm.RSB) | (1 << arm.RSC);
const TAKES_CARRY = (1 << arm.ADC) | (1 << arm.SBC) | (1 << arm.RSC);

/** To subtract an operand is to add its complement and a carry. */
function arithmetic(
  cpu: ClassicCore,
  operation: number,
  a: number,
  b: number,
  setsFlags: boolean,
): number {
  const subtractsFirst = (SUBTRACTS_FIRST >> operation) & 1;
  const subtractsSecond = (SUBTRACTS_SECOND >> operation) & 1;
  const carry = (TAKES_CARRY >> operation) & 1 ? carryOf(cpu) : subtractsFirst | subtractsSecond;
  a ^= -subtractsFirst;
  b ^= -subtractsSecond;
  return setsFlags ? addWithFlags(cpu, a, b, carry) : (a + b + carry) | 0;
}

/** With the S bit this returns from an exception. A comparison then goes on after itself. */
function deliverToPc(cpu: ClassicCore, opcode: number, result: number): void {
  cpu.target = cpu.following;
  if (opcode & arm.SET_FLAGS) cpu.cpsr = cpu.spsr;
  if (!arm.isComparison(arm.operationOf(opcode))) cpu.writeResult(PC, result);
}

function deliver(cpu: ClassicCore, opcode: number, result: number): void {
  const rd = rdOf(opcode);
  if (rd === PC) deliverToPc(cpu, opcode, result);
  else if (!arm.isComparison(arm.operationOf(opcode))) cpu.r[rd] = result;
}

function logicalOperation(cpu: ClassicCore, opcode: number): void {
  const setsFlags = (opcode & arm.SET_FLAGS) !== 0;
  const b = secondOperand(cpu, opcode, setsFlags);
  const result = logic(arm.operationOf(opcode), cpu.r[rnOf(opcode)], b);
  deliver(cpu, opcode, setsFlags ? test(cpu, result) : result);
}

function arithmeticOperation(cpu: ClassicCore, opcode: number): void {
  const b = secondOperand(cpu, opcode, false);
  const setsFlags = (opcode & arm.SET_FLAGS) !== 0;
  deliver(cpu, opcode, arithmetic(cpu, arm.operationOf(opcode), cpu.r[rnOf(opcode)], b, setsFlags));
}

// The multiplies have their destination where other instructions have Rn.
function multiply(cpu: ClassicCore, opcode: number): void {
  const { r } = cpu;
  const addend = opcode & arm.ACCUMULATE ? r[rdOf(opcode)] : 0;
  const result = (Math.imul(r[rmOf(opcode)], r[rsOf(opcode)]) + addend) | 0;
  r[rnOf(opcode)] = opcode & arm.SET_FLAGS ? test(cpu, result) : result;
}

function multiplyLong(cpu: ClassicCore, opcode: number): void {
  const { r } = cpu;
  const a = r[rmOf(opcode)];
  const b = r[rsOf(opcode)];
  let low = Math.imul(a, b);
  let high = multiplyHigh(a, b, (opcode & arm.SIGNED_MULTIPLY) !== 0);
  if (opcode & arm.ACCUMULATE) {
    const sum = (low >>> 0) + (r[rdOf(opcode)] >>> 0);
    low = sum | 0;
    high = (high + r[rnOf(opcode)] + (sum >= 2 ** 32 ? 1 : 0)) | 0;
  }
  r[rdOf(opcode)] = low;
  r[rnOf(opcode)] = high;
  if (opcode & arm.SET_FLAGS) test(cpu, high | (low === 0 ? 0 : 1));
}

function swap(cpu: ClassicCore, opcode: number): void {
  const { bus, r } = cpu;
  const size = opcode & arm.BYTE ? 1 : 4;
  const address = r[rnOf(opcode)];
  const aligned = address & -size;
  bus.probe(aligned, size, false);
  bus.probe(aligned, size, true);
  const old = rotateRight(bus.load(aligned, size), (address - aligned) * 8);
  bus.store(aligned, r[rmOf(opcode)], size);
  cpu.writeResult(rdOf(opcode), old);
}

function transfer(
  cpu: ClassicCore,
  opcode: number,
  offset: number,
  size: 1 | 2 | 4,
  signed: boolean,
): void {
  const rn = rnOf(opcode);
  const base = cpu.r[rn];
  const moved = (opcode & arm.UP ? base + offset : base - offset) | 0;
  const address = opcode & arm.PRE_INDEX ? moved : base;
  let value = 0;
  try {
    if (!(opcode & arm.LOAD)) store(cpu, address, storedValue(cpu, rdOf(opcode)), size);
    else value = signed && size !== 4 ? loadSigned(cpu, address, size) : load(cpu, address, size);
  } catch (thrown) {
    throw arm.writesBack(opcode) ? withWriteBack(thrown, rn, moved) : thrown;
  }
  if (arm.writesBack(opcode)) cpu.r[rn] = moved;
  if (opcode & arm.LOAD) cpu.writeResult(rdOf(opcode), value);
}

function singleTransfer(cpu: ClassicCore, opcode: number): void {
  // Here the bit has the opposite sense to the one in data processing.
  const offset = opcode & arm.IMMEDIATE ? shiftedRegister(cpu, opcode, false) : opcode & 0xfff;
  transfer(cpu, opcode, offset, opcode & arm.BYTE ? 1 : 4, false);
}

function halfwordTransfer(cpu: ClassicCore, opcode: number): void {
  const isImmediate = opcode & arm.HALFWORD_IMMEDIATE;
  const offset = isImmediate ? arm.halfwordOffsetOf(opcode) : cpu.r[rmOf(opcode)];
  transfer(cpu, opcode, offset, opcode & arm.HALFWORD ? 2 : 1, (opcode & arm.SIGNED) !== 0);
}

function branch(cpu: ClassicCore, opcode: number): void {
  if (opcode & arm.LINK) cpu.r[LR] = cpu.r[PC] - 4;
  cpu.target = (cpu.r[PC] + arm.branchOffsetOf(opcode)) | 0;
}

function readStatus(cpu: ClassicCore, opcode: number): void {
  cpu.r[rdOf(opcode)] = opcode & arm.USE_SPSR ? cpu.spsr : cpu.cpsr;
}

function writeStatus(cpu: ClassicCore, opcode: number): void {
  const value = secondOperand(cpu, opcode, false);
  let mask = opcode & WRITES_FLAGS_FIELD ? FLAGS_FIELD : 0;
  if (opcode & WRITES_CONTROL_FIELD && (cpu.control & MODE_MASK) !== Mode.user) {
    mask |= opcode & arm.USE_SPSR ? CONTROL_FIELD : CONTROL_FIELD & ~THUMB_BIT;
  }
  if (opcode & arm.USE_SPSR) cpu.spsr = (cpu.spsr & ~mask) | (value & mask);
  else cpu.cpsr = (cpu.cpsr & ~mask) | (value & mask);
}

function coprocessorRegister(cpu: ClassicCore, opcode: number): void {
  const operation = opcode & COPROCESSOR_OPERATION;
  if (operation === READ_CORE_NUMBER) cpu.r[rdOf(opcode)] = cpu.index;
  else if (operation !== WAIT_FOR_INTERRUPT) undefinedInstruction(cpu);
}

const HANDLERS: Record<arm.ArmClass, Handler> = {
  logicalOperation,
  arithmeticOperation,
  multiply,
  multiplyLong,
  swap,
  singleTransfer,
  halfwordTransfer,
  blockTransfer,
  branch,
  branchExchange: (cpu, opcode) => cpu.exchange(cpu.r[rmOf(opcode)]),
  readStatus,
  writeStatus,
  coprocessorRegister,
  softwareInterrupt: (cpu, opcode) => softwareInterrupt(cpu, opcode & 0xffffff),
  undefined: undefinedInstruction,
};

/** By `armIndexOf`. */
export const ARM_HANDLERS = arm.ARM_CLASSES.map((name) => HANDLERS[name]);

// The Thumb instruction set.

import type { AccessSize } from "../../memory/memory.js";
import { addWithFlags, carryOf, shift, shiftByField, test } from "../shared/alu.js";
import type { Handler } from "./arm.js";
import { type ClassicCore, LR, PC, SP } from "./core.js";
import { softwareInterrupt, undefinedInstruction } from "./exceptions.js";
import { conditionPasses } from "./psr.js";
import * as thumb from "./thumb-encoding.js";
import { immediate5Of, lowAt, wordOffsetOf } from "./thumb-encoding.js";
import { blockTransfer, load, loadSigned, store } from "./transfers.js";

function shiftImmediate(cpu: ClassicCore, opcode: number): void {
  const value = cpu.r[lowAt(opcode, 3)];
  cpu.r[opcode & 7] = test(cpu, shiftByField(cpu, opcode >> 11, value, immediate5Of(opcode), true));
}

function addSubtract(cpu: ClassicCore, opcode: number): void {
  const { r } = cpu;
  const subtracts = (opcode >> 9) & 1;
  const b = opcode & (1 << 10) ? lowAt(opcode, 6) : r[lowAt(opcode, 6)];
  r[opcode & 7] = addWithFlags(cpu, r[lowAt(opcode, 3)], subtracts ? ~b : b, subtracts);
}

/** MOV, CMP, ADD and SUB. */
function immediateOperation(cpu: ClassicCore, opcode: number): void {
  const { r } = cpu;
  const operation = (opcode >> 11) & 3;
  const rd = lowAt(opcode, 8);
  const value = opcode & 0xff;
  const subtracts = operation & 1;
  const result = operation
    ? addWithFlags(cpu, r[rd], value ^ -subtracts, subtracts)
    : test(cpu, value);
  if (operation !== 1) r[rd] = result;
}

/** Returns the new value of the first register, which the comparisons leave as it is. */
function operate(cpu: ClassicCore, operation: number, a: number, b: number): number {
  switch (operation) {
    case 0: // AND
      return test(cpu, a & b);
    case 1: // EOR
      return test(cpu, a ^ b);
    case 5: // ADC
      return addWithFlags(cpu, a, b, carryOf(cpu));
    case 6: // SBC
      return addWithFlags(cpu, a, ~b, carryOf(cpu));
    case 8: // TST
      test(cpu, a & b);
      return a;
    case 9: // NEG
      return addWithFlags(cpu, 0, ~b, 1);
    case 10: // CMP
      addWithFlags(cpu, a, ~b, 1);
      return a;
    case 11: // CMN
      addWithFlags(cpu, a, b, 0);
      return a;
    case 12: // ORR
      return test(cpu, a | b);
    case 13: // MUL
      return test(cpu, Math.imul(a, b));
    case 14: // BIC
      return test(cpu, a & ~b);
    case 15: // MVN
      return test(cpu, ~b);
    default:
      return test(cpu, shift(cpu, thumb.REGISTER_SHIFTS[operation]!, a, b & 0xff, true));
  }
}

function registerOperation(cpu: ClassicCore, opcode: number): void {
  const { r } = cpu;
  r[opcode & 7] = operate(cpu, (opcode >> 6) & 15, r[opcode & 7], r[lowAt(opcode, 3)]);
}

/** ADD, CMP and MOV on any registers. */
function highOperation(cpu: ClassicCore, opcode: number): void {
  const operation = (opcode >> 8) & 3;
  const rd = thumb.highRdOf(opcode);
  const value = cpu.r[thumb.highRmOf(opcode)];
  if (operation === 0) cpu.writeResult(rd, (cpu.r[rd] + value) | 0);
  else if (operation === 1) addWithFlags(cpu, cpu.r[rd], ~value, 1);
  else cpu.writeResult(rd, value);
}

function loadLiteral(cpu: ClassicCore, opcode: number): void {
  cpu.r[lowAt(opcode, 8)] = load(cpu, ((cpu.r[PC] & ~3) + wordOffsetOf(opcode)) | 0, 4);
}

function transfer(
  cpu: ClassicCore,
  opcode: number,
  rd: number,
  address: number,
  size: AccessSize,
): void {
  if (opcode & thumb.LOAD) cpu.r[rd] = load(cpu, address | 0, size);
  else store(cpu, address | 0, cpu.r[rd], size);
}

/** STR, STRH, STRB and LDRSB, then LDR, LDRH, LDRB and LDRSH. */
function registerTransfer(cpu: ClassicCore, opcode: number): void {
  const { r } = cpu;
  const address = (r[lowAt(opcode, 3)] + r[lowAt(opcode, 6)]) | 0;
  const form = (opcode >> 9) & 3;
  if (form === 3) r[opcode & 7] = loadSigned(cpu, address, opcode & thumb.LOAD ? 2 : 1);
  else transfer(cpu, opcode, opcode & 7, address, (4 >> form) as AccessSize);
}

function offsetTransfer(cpu: ClassicCore, opcode: number, size: AccessSize): void {
  transfer(cpu, opcode, opcode & 7, cpu.r[lowAt(opcode, 3)] + immediate5Of(opcode) * size, size);
}

function stackTransfer(cpu: ClassicCore, opcode: number): void {
  transfer(cpu, opcode, lowAt(opcode, 8), cpu.r[SP] + wordOffsetOf(opcode), 4);
}

function addressOf(cpu: ClassicCore, opcode: number): void {
  const base = opcode & (1 << 11) ? cpu.r[SP] : cpu.r[PC] & ~3;
  cpu.r[lowAt(opcode, 8)] = base + wordOffsetOf(opcode);
}

function adjustStack(cpu: ClassicCore, opcode: number): void {
  cpu.r[SP] += (opcode & 0x7f) * (opcode & 0x80 ? -4 : 4);
}

function conditionalBranch(cpu: ClassicCore, opcode: number): void {
  if (!conditionPasses(thumb.conditionOf(opcode), cpu.flags)) return;
  cpu.target = (cpu.r[PC] + thumb.shortBranchOffsetOf(opcode)) | 0;
}

function linkLow(cpu: ClassicCore, opcode: number): void {
  cpu.target = (cpu.r[LR] + thumb.linkLowOffsetOf(opcode)) & ~1;
  cpu.r[LR] = cpu.following | 1;
}

/** The two halves of a BL run as one instruction, so that a step never ends between them. */
function linkHigh(cpu: ClassicCore, opcode: number): void {
  cpu.r[LR] = cpu.r[PC] + thumb.linkHighOffsetOf(opcode);
  const low = cpu.bus.peekThumb(cpu.following);
  if (!thumb.isLinkLow(low)) return;
  cpu.address = cpu.following;
  linkLow(cpu, low);
}

const HANDLERS: Record<thumb.ThumbClass, Handler> = {
  shiftImmediate,
  addSubtract,
  immediateOperation,
  registerOperation,
  highOperation,
  branchExchange: (cpu, opcode) => cpu.exchange(cpu.r[thumb.highRmOf(opcode)]),
  loadLiteral,
  registerTransfer,
  wordTransfer: (cpu, opcode) => offsetTransfer(cpu, opcode, 4),
  byteTransfer: (cpu, opcode) => offsetTransfer(cpu, opcode, 1),
  halfwordTransfer: (cpu, opcode) => offsetTransfer(cpu, opcode, 2),
  stackTransfer,
  addressOf,
  adjustStack,
  blockTransfer: (cpu, opcode) => blockTransfer(cpu, thumb.blockTransferOf(opcode)),
  softwareInterrupt: (cpu, opcode) => softwareInterrupt(cpu, opcode & 0xff),
  conditionalBranch,
  branch: (cpu, opcode) => cpu.writeResult(PC, cpu.r[PC] + thumb.branchOffsetOf(opcode)),
  linkHigh,
  linkLow,
  undefined: undefinedInstruction,
};

/** By an opcode's high byte. */
export const THUMB_HANDLERS = thumb.THUMB_CLASSES.map((name) => HANDLERS[name]);

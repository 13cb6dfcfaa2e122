// What decoders are made of. Each kind of record is built in one place, so that all its instances
// have one shape, which keeps the interpreter's property accesses fast.

import type { AccessSize } from "../../memory/memory.js";
import * as op from "./operations.js";

/** Bits `high` to `low` of an opcode. */
export function bits(opcode: number, high: number, low: number): number {
  return (opcode << (31 - high)) >>> (31 - high + low);
}

export function isSet(opcode: number, bit: number): boolean {
  return ((opcode >> bit) & 1) === 1;
}

/**
 * Makes a function that finds an opcode's entry. A pattern spells out the opcode from its top bit,
 * with `.` for either value. The first pattern that matches wins.
 */
export function patternTable<Entry>(
  width: number,
  rows: readonly (readonly [string, Entry])[],
): (opcode: number) => Entry | undefined {
  const matchers = rows.map(([spaced, entry]) => {
    const pattern = spaced.replaceAll(" ", "").padEnd(width, ".");
    const mask = parseInt(pattern.replaceAll("0", "1").replaceAll(".", "0"), 2) | 0;
    const value = parseInt(pattern.replaceAll(".", "0"), 2) | 0;
    return { mask, value, entry };
  });
  return (opcode) => matchers.find(({ mask, value }) => (opcode & mask) === value)?.entry;
}

export function immediate(value: number, carry = op.NONE): op.Operand {
  return { kind: "immediate", value, carry };
}

export function register(rm: number, shift = op.LSL, amount = 0): op.Operand {
  return { kind: "register", rm, shift, amount };
}

/** In a five-bit shift field, 0 means 32 for LSR and ASR, and RRX for ROR. */
export function shiftedByField(rm: number, shift: number, field: number): op.Operand {
  if (field !== 0 || shift === op.LSL) return register(rm, shift, field);
  return shift === op.ROR ? register(rm, op.RRX, 1) : register(rm, shift, 32);
}

export function shiftedByRegister(rm: number, shift: number, rs: number): op.Operand {
  return { kind: "registerShifted", rm, shift, rs };
}

export function dataProcessing(
  operator: number,
  rd: number,
  rn: number,
  operand: op.Operand,
  setsFlags: boolean,
): op.DataProcessing {
  const kind = operator >= op.SUB && operator <= op.RSC ? "arithmetic" : "logical";
  return { kind, operator, rd, rn, operand, setsFlags };
}

export function multiply(
  rd: number,
  rn: number,
  rm: number,
  ra: number,
  setsFlags: boolean,
): op.Multiply {
  return { kind: "multiply", rd, rn, rm, ra, setsFlags };
}

export function addressingMode(
  rn: number,
  offset: op.Operand,
  adds = true,
  preIndexed = true,
  writesBack = false,
): op.AddressingMode {
  return { rn, offset, adds, preIndexed, writesBack };
}

export function singleTransfer(
  loads: boolean,
  rt: number,
  mode: op.AddressingMode,
  size: AccessSize,
  signed = false,
): op.SingleTransfer {
  return { kind: loads ? "load" : "store", rt, mode, size, signed };
}

export function countRegisters(list: number): number {
  let count = 0;
  for (let rest = list; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** Increment or decrement, after or before. */
export type BlockMode = "ia" | "ib" | "da" | "db";

/** `span` is how far the base moves. */
export function multipleTransfer(
  loads: boolean,
  mode: BlockMode,
  rn: number,
  list: number,
  writesBack: boolean,
  span = 4 * countRegisters(list),
): op.MultipleTransfer {
  const offset = { ia: 0, ib: 4, da: 4 - span, db: -span }[mode];
  const change = mode === "ia" || mode === "ib" ? span : -span;
  const length = 4 * countRegisters(list);
  return { kind: "multiple", loads, rn, list, offset, length, baseChange: writesBack ? change : 0 };
}

export function branch(offset: number, links = false, exchanges = false): op.Branch {
  return { kind: "branch", offset, links, exchanges };
}

export function branchExchange(rm: number, links: boolean): op.BranchExchange {
  return { kind: "branchExchange", rm, links };
}

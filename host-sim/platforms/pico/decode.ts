// The common ARMv6-M instructions, reduced to a few operations on two operands: register `n`, and
// register `m` plus an immediate. A form that lacks a register names one that is always zero.

import { Field, Op, RegisterIndex } from "./fast-path.js";

const Sp = RegisterIndex.Sp;
const Zero = RegisterIndex.Zero;
const Discard = RegisterIndex.Discard;

function pack(op: Op, d: number, n: number, m: number, immediate = 0): number {
  return op | (d << Field.D) | (n << Field.N) | (m << Field.M) | (immediate << Field.Immediate);
}

// prettier-ignore
const DATA_OPERATIONS = [
  Op.And, Op.Xor, Op.ShiftLeft, Op.ShiftRight, Op.ShiftRightSigned, Op.AddWithCarry,
  Op.SubtractWithCarry, Op.Other, Op.And, Op.Subtract, Op.Subtract, Op.Add, Op.Or, Op.Multiply,
  Op.Clear, Op.Not,
];

function decodeData(operation: number, d: number, m: number): number {
  const negates = operation === 9;
  const compares = operation >> 2 === 2 && !negates;
  return pack(DATA_OPERATIONS[operation], compares ? Discard : d, negates ? Zero : d, m);
}

function decodeHighRegisters(opcode: number): number {
  const d = ((opcode >> 4) & 8) | (opcode & 7);
  const m = (opcode >> 3) & 15;
  const operation = (opcode >> 8) & 3;
  if (m === RegisterIndex.Pc) return Op.Other;
  if (operation === 3)
    return opcode & 7 ? Op.Other : pack(Op.Exchange, d ? RegisterIndex.Lr : Discard, Zero, m);
  if (d === RegisterIndex.Pc) return operation === 2 ? pack(Op.Jump, Discard, Zero, m) : Op.Other;
  if (operation === 1) return pack(Op.Subtract, Discard, d, m);
  return pack(d === Sp ? Op.AddToSp : Op.AddQuietly, d, operation === 0 ? d : Zero, m);
}

function decodeMiscellaneous(opcode: number): number {
  const list = opcode & 0x1ff;
  switch ((opcode >> 8) & 15) {
    case 0:
      return pack(Op.AddToSp, Sp, Sp, Zero, (opcode & 0x7f) * (opcode & 0x80 ? -4 : 4));
    case 2: {
      const op = opcode & 0x80 ? Op.ExtendUnsigned : Op.ExtendSigned;
      return pack(op, opcode & 7, (opcode >> 3) & 7, Zero, opcode & 0x40 ? 24 : 16);
    }
    case 4:
    case 5:
      return pack(Op.Push, Sp, Sp, Zero, list);
    case 12:
    case 13:
      return pack(Op.LoadMany, Sp, Sp, Zero, list);
    default:
      return Op.Other;
  }
}

function decode(opcode: number): number {
  const d = opcode & 7;
  const n = (opcode >> 3) & 7;
  const m = (opcode >> 6) & 7;
  const high = (opcode >> 8) & 7;
  const five = (opcode >> 6) & 31;
  const byte = opcode & 0xff;
  const loads = opcode & 0x800;
  // prettier-ignore
  switch (opcode >> 11) {
    case 0: return five ? pack(Op.ShiftLeft, d, n, Zero, five) : pack(Op.Move, d, Zero, n);
    case 1: return pack(Op.ShiftRight, d, n, Zero, five || 32);
    case 2: return pack(Op.ShiftRightSigned, d, n, Zero, five || 32);
    case 3: {
      const op = opcode & 0x200 ? Op.Subtract : Op.Add;
      return opcode & 0x400 ? pack(op, d, n, Zero, m) : pack(op, d, n, m);
    }
    case 4: return pack(Op.Move, high, Zero, Zero, byte);
    case 5: return pack(Op.Subtract, Discard, high, Zero, byte);
    case 6: return pack(Op.Add, high, high, Zero, byte);
    case 7: return pack(Op.Subtract, high, high, Zero, byte);
    case 8: return opcode & 0x400 ? decodeHighRegisters(opcode) : decodeData(five & 15, d, n);
    case 9: return pack(Op.LoadLiteral, high, Zero, Zero, byte);
    case 10: case 11: return pack(Op.StoreWord + ((opcode >> 9) & 7), d, n, m);
    case 12: case 13: return pack(loads ? Op.LoadWord : Op.StoreWord, d, n, Zero, five * 4);
    case 14: case 15: return pack(loads ? Op.LoadByte : Op.StoreByte, d, n, Zero, five);
    case 16: case 17: return pack(loads ? Op.LoadHalf : Op.StoreHalf, d, n, Zero, five * 2);
    case 18: case 19: return pack(loads ? Op.LoadWord : Op.StoreWord, high, Sp, Zero, byte * 4);
    case 20: return pack(Op.AddToPc, high, Zero, Zero, byte * 4);
    case 21: return pack(Op.AddQuietly, high, Sp, Zero, byte * 4);
    case 22: case 23: return decodeMiscellaneous(opcode);
    case 24: case 25: {
      const writeBack = byte & (1 << high) ? Discard : high;
      return pack(loads ? Op.LoadMany : Op.StoreMany, writeBack, high, Zero, byte);
    }
    case 26: case 27: {
      const condition = (opcode >> 8) & 15;
      return condition > 13 ? Op.Other : pack(Op.BranchIf, condition, Zero, Zero, (byte << 24) >> 24);
    }
    case 28: return pack(Op.Branch, Discard, Zero, Zero, opcode & 0x7ff);
    case 30: return pack(Op.Call, RegisterIndex.Lr, Zero, Zero, opcode & 0x7ff);
    default: return Op.Other;
  }
}

/** Every first halfword, decoded. */
export const DECODED = new Int32Array(0x10000).map((_, opcode) => decode(opcode));

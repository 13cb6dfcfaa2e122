import type { RP2040 } from "rp2040js";
import { locate, locateRam, type PicoMemory } from "./memory.js";

// These live here because a compiler that sees one file at a time folds only its own enums, and
// the switch below is a jump table only if its cases are constants.

// prettier-ignore
export const enum Op {
  Other,
  Add, AddWithCarry, Subtract, SubtractWithCarry, Multiply,
  And, Xor, Or, Clear, Not, Move,
  ShiftLeft, ShiftRight, ShiftRightSigned,
  AddQuietly, AddToSp, AddToPc, ExtendSigned, ExtendUnsigned,
  StoreWord, StoreHalf, StoreByte, LoadSignedByte, LoadWord, LoadHalf, LoadByte, LoadSignedHalf,
  LoadLiteral, StoreMany, LoadMany, Push,
  BranchIf, Branch, Call, Jump, Exchange,
}

export const enum RegisterIndex {
  Sp = 13,
  Lr = 14,
  Pc = 15,
  Zero = 16,
  /** Takes the result of a comparison. */
  Discard = 17,
  Count = 18,
}

/** The positions in a decoded instruction. The operation is below `D`, the immediate is signed. */
export const enum Field {
  D = 6,
  N = 11,
  M = 16,
  Immediate = 21,
}

/** Bit NZCV of entry `condition` is set if the condition holds for those flags. */
// prettier-ignore
const CONDITIONS = Uint16Array.of(
  0xf0f0, 0x0f0f, 0xcccc, 0x3333, 0xff00, 0x00ff, 0xaaaa,
  0x5555, 0x0c0c, 0xf3f3, 0xaa55, 0x55aa, 0x0a05, 0xf5fa,
);

const LIST_LENGTHS = new Uint8Array(0x200).map(
  (_, list) => list.toString(2).replaceAll("0", "").length,
);

/**
 * Runs instructions that touch only registers and memory, with the results and cycle counts of
 * rp2040js at several times its speed. It stops before any other instruction, before one that
 * would fault, or once `budget` cycles are used. `r` shares its first 16 entries with the core's
 * registers, and stores stay in the first `freeRam` bytes of RAM. Returns the cycles used.
 *
 * It is one function so that the flags and the pc stay in machine registers.
 */
export function runFast(
  decoded: Int32Array,
  core: RP2040["core"],
  r: Int32Array,
  { bytes, halves, words }: PicoMemory,
  freeRam: number,
  budget: number,
): number {
  // The pc is `at * 2 + bias`. N and V are the signs of their variables, and Z is `nonzero === 0`.
  let at = locate(r[RegisterIndex.Pc]) >> 1;
  if (at < 0) return 0;
  let bias = (r[RegisterIndex.Pc] - at * 2) | 0;
  let negative = core.N ? -1 : 0;
  let nonzero = core.Z ? 0 : 1;
  let carry = core.C ? 1 : 0;
  let overflow = core.V ? -1 : 0;
  let cycles = 0;

  run: for (; cycles < budget; cycles = (cycles + 1) | 0, at = (at + 1) | 0) {
    const instruction = decoded[halves[at]];
    const d = (instruction >> Field.D) & 31;
    const a = r[(instruction >> Field.N) & 31];
    const b = (r[(instruction >> Field.M) & 31] + (instruction >> Field.Immediate)) | 0;
    let target: number;

    // A case ends in `continue`, or in `break` to jump to `target`.
    // prettier-ignore
    switch (instruction & 63) {
      case Op.Add:
        r[d] = negative = nonzero = (a + b) | 0;
        carry = ((a & b) | ((a | b) & ~nonzero)) >>> 31;
        overflow = (a ^ nonzero) & (b ^ nonzero);
        continue;
      case Op.AddWithCarry:
        r[d] = negative = nonzero = (a + b + carry) | 0;
        carry = ((a & b) | ((a | b) & ~nonzero)) >>> 31;
        overflow = (a ^ nonzero) & (b ^ nonzero);
        continue;
      case Op.Subtract:
        r[d] = negative = nonzero = (a - b) | 0;
        carry = ((a & ~b) | ((a | ~b) & ~nonzero)) >>> 31;
        overflow = (a ^ b) & (a ^ nonzero);
        continue;
      case Op.SubtractWithCarry:
        r[d] = negative = nonzero = (a + ~b + carry) | 0;
        carry = ((a & ~b) | ((a | ~b) & ~nonzero)) >>> 31;
        overflow = (a ^ b) & (a ^ nonzero);
        continue;
      case Op.Multiply: r[d] = negative = nonzero = Math.imul(a, b); continue;
      case Op.And: r[d] = negative = nonzero = a & b; continue;
      case Op.Xor: r[d] = negative = nonzero = a ^ b; continue;
      case Op.Or: r[d] = negative = nonzero = a | b; continue;
      case Op.Clear: r[d] = negative = nonzero = a & ~b; continue;
      case Op.Not: r[d] = negative = nonzero = ~b; continue;
      case Op.Move: r[d] = negative = nonzero = b; continue;
      case Op.ShiftLeft:
        if (b >>> 5 !== 0) break run;
        if (b !== 0) carry = (a >>> (32 - b)) & 1;
        r[d] = negative = nonzero = a << b;
        continue;
      case Op.ShiftRight:
        if (b >>> 5 !== 0) break run;
        if (b !== 0) carry = (a >> (b - 1)) & 1;
        r[d] = negative = nonzero = (a >>> b) | 0;
        continue;
      case Op.ShiftRightSigned:
        if (b >>> 5 !== 0) break run;
        if (b !== 0) carry = (a >> (b - 1)) & 1;
        r[d] = negative = nonzero = a >> b;
        continue;
      case Op.AddQuietly: r[d] = (a + b) | 0; continue;
      case Op.AddToSp: r[d] = (a + b) & ~3; continue;
      case Op.AddToPc: r[d] = ((at << 1) + bias + 4 + b) & ~3; continue;
      case Op.ExtendSigned: r[d] = (a << b) >> b; continue;
      case Op.ExtendUnsigned: r[d] = (a << b) >>> b; continue;

      case Op.StoreWord: case Op.StoreHalf: case Op.StoreByte: {
        const place = locateRam((a + b) | 0, freeRam);
        if (place < 0) break run;
        if ((instruction & 63) === Op.StoreByte) bytes[place] = r[d];
        else if ((instruction & 63) === Op.StoreWord && (place & 3) === 0) words[place >> 2] = r[d];
        else if ((instruction & 63) === Op.StoreHalf && (place & 1) === 0) halves[place >> 1] = r[d];
        else break run;
        cycles = (cycles + 1) | 0;
        continue;
      }
      case Op.LoadWord: {
        const place = locate((a + b) | 0);
        if ((place & 3) !== 0) break run;
        r[d] = words[place >> 2];
        cycles = (cycles + 1) | 0;
        continue;
      }
      case Op.LoadHalf: case Op.LoadSignedHalf: {
        const place = locate((a + b) | 0);
        if ((place & 1) !== 0) break run;
        const half = halves[place >> 1];
        r[d] = (instruction & 63) === Op.LoadHalf ? half : (half << 16) >> 16;
        cycles = (cycles + 1) | 0;
        continue;
      }
      case Op.LoadByte: case Op.LoadSignedByte: {
        const place = locate((a + b) | 0);
        if (place < 0) break run;
        const byte = bytes[place];
        r[d] = (instruction & 63) === Op.LoadByte ? byte : (byte << 24) >> 24;
        cycles = (cycles + 1) | 0;
        continue;
      }
      case Op.LoadLiteral:
        r[d] = words[((at >> 1) + 1 + b) | 0];
        cycles = (cycles + 1) | 0;
        continue;

      // In a register list, bit 8 is lr for a push and pc for a pop.
      case Op.StoreMany: case Op.Push: {
        const size = LIST_LENGTHS[b] << 2;
        const pushes = (instruction & 63) === Op.Push;
        const start = pushes ? (a - size) | 0 : a;
        let place = locateRam(start, freeRam);
        if ((place & 3) !== 0 || locateRam((start + size - 4) | 0, freeRam) < 0) break run;
        for (let list = b & 0xff; list !== 0; list &= list - 1, place = (place + 4) | 0) {
          words[place >> 2] = r[31 - Math.clz32(list & -list)];
        }
        if (b > 0xff) words[place >> 2] = r[RegisterIndex.Lr];
        r[d] = pushes ? start : (start + size) | 0;
        cycles = (cycles + LIST_LENGTHS[b & 0xff]) | 0;
        continue;
      }
      case Op.LoadMany: {
        const size = LIST_LENGTHS[b] << 2;
        let place = locate(a);
        if ((place & 3) !== 0 || locate((a + size - 4) | 0) !== place + size - 4) break run;
        target = words[(place + size - 4) >> 2];
        if (b > 0xff && ((target & 1) === 0 || locate(target) < 0)) break run;
        for (let list = b & 0xff; list !== 0; list &= list - 1, place = (place + 4) | 0) {
          r[31 - Math.clz32(list & -list)] = words[place >> 2];
        }
        r[d] = (a + size) | 0;
        cycles = (cycles + (size >> 2)) | 0;
        if (b > 0xff) break;
        continue;
      }

      case Op.BranchIf: {
        const flags =
          ((negative >>> 31) << 3) | (+(nonzero === 0) << 2) | (carry << 1) | (overflow >>> 31);
        if (((CONDITIONS[d] >> flags) & 1) === 0) continue;
        at = (at + 1 + b) | 0;
        cycles = (cycles + 1) | 0;
        continue;
      }
      case Op.Branch:
        at = (at + 1 + b) | 0;
        cycles = (cycles + 1) | 0;
        continue;
      case Op.Call: {
        // With both J bits set it reaches 4 MiB each way, which covers any one memory.
        const low = halves[at + 1];
        const next = ((at << 1) + bias + 4) | 0;
        target = (next + (b << 12) + ((low & 0x7ff) << 1)) | 0;
        if (low >> 11 !== 31 || locate(target) < 0) break run;
        r[d] = next | 1;
        cycles = (cycles + 1) | 0;
        break;
      }
      case Op.Jump: case Op.Exchange:
        target = b;
        if (locate(b) < 0 || ((instruction & 63) === Op.Exchange && (b & 1) === 0)) break run;
        r[d] = ((at << 1) + bias + 3) | 0;
        break;
      default:
        break run;
    }

    at = ((locate(target) >> 1) - 1) | 0;
    bias = ((target & ~1) - (at << 1) - 2) | 0;
    cycles = (cycles + 1) | 0;
  }

  r[RegisterIndex.Pc] = (at << 1) + bias;
  core.N = negative < 0;
  core.Z = nonzero === 0;
  core.C = carry !== 0;
  core.V = overflow < 0;
  return cycles;
}

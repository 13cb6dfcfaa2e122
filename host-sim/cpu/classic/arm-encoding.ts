// The fields and classes of ARM instructions, for the interpreter and the translator alike.

export const IMMEDIATE = 1 << 25;
export const LINK = 1 << 24;
export const PRE_INDEX = 1 << 24;
export const UP = 1 << 23;
export const BYTE = 1 << 22;
export const HALFWORD_IMMEDIATE = 1 << 22;
export const USER_OR_RESTORE = 1 << 22;
export const USE_SPSR = 1 << 22;
export const SIGNED_MULTIPLY = 1 << 22;
export const WRITE_BACK = 1 << 21;
export const ACCUMULATE = 1 << 21;
export const LOAD = 1 << 20;
export const SET_FLAGS = 1 << 20;
export const SIGNED = 1 << 6;
export const HALFWORD = 1 << 5;
export const SHIFT_BY_REGISTER = 1 << 4;

export const AND = 0;
export const EOR = 1;
export const SUB = 2;
export const RSB = 3;
export const ADD = 4;
export const ADC = 5;
export const SBC = 6;
export const RSC = 7;
export const TST = 8;
export const TEQ = 9;
export const CMP = 10;
export const CMN = 11;
export const ORR = 12;
export const MOV = 13;
export const BIC = 14;
export const MVN = 15;

export const conditionOf = (opcode: number): number => opcode >>> 28;
export const operationOf = (opcode: number): number => (opcode >> 21) & 15;
export const rnOf = (opcode: number): number => (opcode >> 16) & 15;
export const rdOf = (opcode: number): number => (opcode >> 12) & 15;
export const rsOf = (opcode: number): number => (opcode >> 8) & 15;
export const rmOf = (opcode: number): number => opcode & 15;
export const shiftTypeOf = (opcode: number): number => (opcode >> 5) & 3;
export const shiftFieldOf = (opcode: number): number => (opcode >> 7) & 31;
export const rotationOf = (opcode: number): number => (opcode >> 7) & 30;
export const halfwordOffsetOf = (opcode: number): number => ((opcode >> 4) & 0xf0) | (opcode & 15);
export const branchOffsetOf = (opcode: number): number => (opcode << 8) >> 6;

/** Whether an operation only sets flags. */
export const isComparison = (operation: number): boolean => operation >> 2 === 2;

/** A single transfer writes its base back if it is post-indexed or says so. */
export const writesBack = (opcode: number): boolean =>
  (opcode & (PRE_INDEX | WRITE_BACK)) !== PRE_INDEX;

export function countRegisters(list: number): number {
  let count = 0;
  for (; list !== 0; list &= list - 1) count++;
  return count;
}

/** How far from the base a block transfer of `length` bytes has its lowest word. */
export function blockStartOf(opcode: number, length: number): number {
  const skipsBase = (opcode & PRE_INDEX) !== 0;
  if (opcode & UP) return skipsBase ? 4 : 0;
  return skipsBase ? -length : 4 - length;
}

/**
 * Builds a table for every value of some opcode bits. A pattern spells them out, with `.` for
 * either value, and the first pattern that matches wins. The last is for all the rest.
 */
export function decodeTable<Entry>(
  bits: number,
  rows: readonly (readonly [string, Entry])[],
): Entry[] {
  const table = Array<Entry>(1 << bits).fill(rows[rows.length - 1][1]);
  for (const [spaced, entry] of rows.slice(0, -1).reverse()) {
    const pattern = spaced.replaceAll(" ", "");
    const fixed = parseInt(pattern.replaceAll(".", "0"), 2);
    const free = parseInt(pattern.replaceAll("1", "0").replaceAll(".", "1"), 2);
    for (let choice = free; choice > 0; choice = (choice - 1) & free) table[fixed | choice] = entry;
    table[fixed] = entry;
  }
  return table;
}

/** By bits 27 to 20 and 7 to 4. */
const PATTERNS = [
  ["0000 00.. 1001", "multiply"],
  ["0000 1... 1001", "multiplyLong"],
  ["0001 0.00 1001", "swap"],
  ["000. .... 1001", "undefined"],
  ["000. ...0 11.1", "undefined"],
  ["000. .... 1..1", "halfwordTransfer"],
  ["0001 0010 0001", "branchExchange"],
  ["0001 0.00 0000", "readStatus"],
  ["0001 0.10 0000", "writeStatus"],
  ["0011 0.10 ....", "writeStatus"],
  ["00.1 0..0 ....", "undefined"],
  ["00.. 00.. ....", "logicalOperation"],
  ["00.1 1... ....", "logicalOperation"],
  ["00.. .... ....", "arithmeticOperation"],
  ["011. .... ...1", "undefined"],
  ["01.. .... ....", "singleTransfer"],
  ["100. .... ....", "blockTransfer"],
  ["101. .... ....", "branch"],
  ["1110 .... ...1", "coprocessorRegister"],
  ["1111 .... ....", "softwareInterrupt"],
  [".... .... ....", "undefined"],
] as const;

export type ArmClass = (typeof PATTERNS)[number][1];

export const ARM_CLASSES = decodeTable<ArmClass>(12, PATTERNS);

/** An opcode's place in `ARM_CLASSES`. */
export const armIndexOf = (opcode: number): number =>
  ((opcode >> 16) & 0xff0) | ((opcode >> 4) & 15);

// A small part of RV32I, which knows nothing of gdb.

export const PC = 32;

/** The Fibonacci numbers in a0, each stored at 0x100, and a count of them in a2. */
const PROGRAM = [
  0x00100593, // 0x00  li   a1, 1
  0x00b502b3, // 0x04  add  t0, a0, a1
  0x00058513, // 0x08  mv   a0, a1
  0x00028593, // 0x0c  mv   a1, t0
  0x10a02023, // 0x10  sw   a0, 0x100(zero)
  0x10002303, // 0x14  lw   t1, 0x100(zero)
  0x00160613, // 0x18  addi a2, a2, 1
  0xfe9ff06f, // 0x1c  j    0x04
];

// The opcode and funct3 of each instruction.
const ADD = 0x0033;
const ADDI = 0x0013;
const LW = 0x2003;
const SW = 0x2023;
const JAL_OPCODE = 0x6f;

/** How an instruction ended. Unless it is `done`, it has changed nothing. */
export type Result = "done" | "illegal" | "bad address" | "held";

function jumpOffset(word: number): number {
  return ((word >> 31) << 20) | (word & 0xff000) | ((word >> 9) & 0x800) | ((word >> 20) & 0x7fe);
}

export class Cpu {
  /** x0 to x31, and the pc. */
  readonly registers = new Uint32Array(33);
  readonly memory = new Uint8Array(0x1000);
  /** Asked before each load or store of a word. True holds the instruction back. */
  holdsAccess: (address: number, kind: "read" | "write") => boolean = () => false;
  readonly #words = new DataView(this.memory.buffer);

  constructor() {
    PROGRAM.forEach((word, index) => this.#words.setUint32(index * 4, word, true));
  }

  step(): Result {
    const x = this.registers;
    const pc = x[PC];
    if (pc + 4 > this.memory.length) return "bad address";
    const word = this.#words.getInt32(pc, true);
    const [rd, rs1, rs2] = [(word >> 7) & 31, (word >> 15) & 31, (word >> 20) & 31];
    const operation = word & 0x707f;
    let next = pc + 4;

    if (operation === ADDI) x[rd] = x[rs1] + (word >> 20);
    else if (operation === ADD && word >>> 25 === 0) x[rd] = x[rs1] + x[rs2];
    else if ((word & 0x7f) === JAL_OPCODE) {
      x[rd] = next;
      next = pc + jumpOffset(word);
    } else if (operation === LW || operation === SW) {
      const offset = operation === LW ? word >> 20 : ((word >> 25) << 5) | rd;
      const address = (x[rs1] + offset) >>> 0;
      if (address + 4 > this.memory.length) return "bad address";
      if (this.holdsAccess(address, operation === LW ? "read" : "write")) return "held";
      if (operation === LW) x[rd] = this.#words.getUint32(address, true);
      else this.#words.setUint32(address, x[rs2], true);
    } else return "illegal";

    x[0] = 0;
    x[PC] = next;
    return "done";
  }
}

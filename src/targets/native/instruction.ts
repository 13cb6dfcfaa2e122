import { Reg, type Chip } from "./chip.js";

export const enum Thumb {
  /** The bit of a branch target without which the branch faults. */
  Bit = 1,
  Breakpoint = 0xbe00,
  SemihostingCall = 0xbeab,
  ExceptionMask = 0x1ff,
}

const enum Vectors {
  /** VTOR, as a signed number. */
  Table = -0x1fff_12f8,
  SvCall = 11 * 4,
  StackedPc = 24,
}

/**
 * Whether this halfword starts what gdb writes for a breakpoint when it may not send `Z0`: a `bkpt`
 * or, if it takes the target for Linux, a `udf` of 16 or 32 bits.
 */
export function isGdbBreakpoint(opcode: number): boolean {
  return opcode === 0xbebe || opcode === 0xde01 || opcode === 0xf7f0;
}

/** Whether a condition code (0 to 13) holds for the flags in `xpsr`. */
function holds(condition: number, xpsr: number): boolean {
  const zero = (xpsr & 0x4000_0000) !== 0;
  const carry = (xpsr & 0x2000_0000) !== 0;
  const overflow = (xpsr & 0x1000_0000) !== 0;
  const negative = xpsr < 0;
  const pair = condition >> 1;
  let result;
  if (pair < 4) result = pair === 0 ? zero : pair === 1 ? carry : pair === 2 ? negative : overflow;
  else if (pair === 4) result = carry && !zero;
  else result = negative === overflow && (pair === 5 || !zero);
  return condition & 1 ? !result : result;
}

function bytesOf(registerList: number): number {
  let bytes = 0;
  for (; registerList !== 0; registerList &= registerList - 1) bytes += 4;
  return bytes;
}

/** What the ARMv6-M instruction at the pc is about to do. One object serves for all of them. */
export class ThumbInstruction {
  pc = 0;
  opcode = 0;
  /** Set by `next`: where a call returns to, with the Thumb bit, or else 0. */
  returnAddress = 0;
  /** Set by `findAccess`. */
  address = 0;
  length = 0;
  writes = false;
  readonly #chip: Chip;

  constructor(chip: Chip) {
    this.#chip = chip;
  }

  fetch(pc: number): this {
    this.pc = pc;
    this.opcode = this.#chip.load(pc, 2);
    this.returnAddress = 0;
    return this;
  }

  /** Whether this is one of the later Thumb instructions, which an ARMv7-M core would run. */
  isBeyondArmV6M(): boolean {
    const { opcode } = this;
    if (opcode < 0xe800) {
      const isIfThen = opcode >> 8 === 0xbf && (opcode & 15) !== 0;
      return isIfThen || (opcode & 0xf500) === 0xb100;
    }
    const second = this.#chip.load(this.pc + 2, 2) & 0xd000;
    const isSystem = second === 0x8000 && opcode >> 7 === 0x1e7;
    return !isSystem && !(second === 0xd000 && opcode >> 11 === 0x1e);
  }

  /** The address of the instruction that runs after this one, with the Thumb bit. */
  next(): number {
    const { opcode, pc } = this;
    const top = opcode >> 8;
    if (top < 0x44 || (top > 0x47 && top < 0xbd)) return pc + 3;
    if (top <= 0x47) return this.#afterHighRegisterOperation();
    if (top === 0xbd) {
      const popped = bytesOf(opcode & 0xff);
      const target = this.#chip.load(this.#chip.register(Reg.Sp) + popped, 4);
      return this.#afterExchange(target, popped + 4);
    }
    if (top < 0xd0 || top === 0xde) return pc + 3;
    if (top < 0xde) {
      const taken = holds(top & 15, this.#chip.register(Reg.Xpsr));
      return taken ? pc + 5 + ((opcode << 24) >> 23) : pc + 3;
    }
    if (top === 0xdf) return this.#chip.load(this.#chip.load(Vectors.Table, 4) + Vectors.SvCall, 4);
    return top < 0xe8 ? pc + 5 + ((opcode << 21) >> 20) : this.#afterWideInstruction();
  }

  /** Whether it reads or writes memory. If so, sets `address`, `length` and `writes`. */
  findAccess(): boolean {
    const { opcode } = this;
    const chip = this.#chip;
    const group = opcode >> 12;
    let base = (opcode >> 3) & 7;
    let offset = 0;
    let length = 4;
    this.writes = (opcode & 0x800) === 0;
    if (group >= 6 && group <= 8) {
      if (group !== 6) length = group - 6;
      offset = ((opcode >> 6) & 31) * length;
    } else if (group === 5) {
      const operation = (opcode >> 9) & 7;
      // One hex digit each, from the right: str, strh, strb, ldrsb, ldr, ldrh, ldrb, ldrsh.
      length = (0x2124_1124 >> (operation * 4)) & 15;
      offset = chip.register((opcode >> 6) & 7);
      this.writes = operation < 3;
    } else if (group === 9 || opcode >> 11 === 9) {
      base = group === 9 ? Reg.Sp : Reg.Pc;
      offset = (opcode & 0xff) * 4 + (group === 9 ? 0 : 4 - (this.pc & 2));
    } else if (group === 12) {
      base = (opcode >> 8) & 7;
      length = bytesOf(opcode & 0xff);
    } else if ((opcode & 0xf600) === 0xb400) {
      base = Reg.Sp;
      length = bytesOf(opcode & 0x1ff);
      if (this.writes) offset = -length;
    } else return false;
    this.address = (chip.register(base) + offset) | 0;
    this.length = length;
    return true;
  }

  /** Does what this branch does besides setting the pc, and says whether there was anything. */
  applyWithoutBranching(): boolean {
    const chip = this.#chip;
    if (this.returnAddress !== 0) chip.setRegister(Reg.Lr, this.returnAddress);
    if (this.opcode >> 8 !== 0xbd) return this.returnAddress !== 0;
    let sp = chip.register(Reg.Sp);
    for (let index = 0; index < 8; index++) {
      if (((this.opcode >> index) & 1) === 0) continue;
      chip.setRegister(index, chip.load(sp, 4));
      sp += 4;
    }
    chip.setRegister(Reg.Sp, sp + 4);
    return true;
  }

  /** `add`, `cmp`, `mov`, `bx` and `blx`. */
  #afterHighRegisterOperation(): number {
    const { opcode, pc } = this;
    const top = opcode >> 8;
    if (top === 0x45 || (top !== 0x47 && (opcode & 0x87) !== 0x87)) return pc + 3;
    const source = (opcode >> 3) & 15;
    const value = source === Reg.Pc ? pc + 4 : this.#chip.register(source);
    if (top !== 0x47) return (top === 0x44 ? pc + 4 + value : value) | Thumb.Bit;
    if ((opcode & 0x80) === 0) return this.#afterExchange(value, 0);
    this.returnAddress = pc + 3;
    return value;
  }

  /** A `bx` or `pop`, which can also return from an exception. */
  #afterExchange(target: number, popped: number): number {
    const chip = this.#chip;
    if (target >> 28 !== -1 || !(chip.register(Reg.Xpsr) & Thumb.ExceptionMask)) return target;
    const frame = target & 4 ? chip.register(Reg.Psp) : chip.register(Reg.Msp) + popped;
    return chip.load(frame + Vectors.StackedPc, 4) | Thumb.Bit;
  }

  #afterWideInstruction(): number {
    const { opcode, pc } = this;
    const second = this.#chip.load(pc + 2, 2);
    if ((second & 0xd000) !== 0xd000) return pc + 5;
    this.returnAddress = pc + 5;
    // In `bl`, bits 23 and 22 of the offset are stored inverted and mixed with its sign.
    const sign = (opcode << 21) >> 31;
    const upper = (~sign ^ (((second >> 12) & 2) | ((second >> 11) & 1))) & 3;
    const offset =
      (sign << 24) | (upper << 22) | ((opcode & 0x3ff) << 12) | ((second & 0x7ff) << 1);
    return (pc + 5 + offset) | 0;
  }
}

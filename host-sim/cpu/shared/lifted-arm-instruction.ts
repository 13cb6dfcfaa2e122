import type { Addressing } from "../../translator/addressing.js";
import { and, type Expression, or, variable } from "../../translator/expression.js";
import { LiftedInstruction } from "../../translator/lifted-instruction.js";
import { PC } from "./operations.js";

/** Adds what lifters need to know of Arm's registers. r0 to r14 are variables 0 to 14. */
export class LiftedArmInstruction extends LiftedInstruction {
  /** What it reads as the pc. */
  pc: number;

  constructor(
    key: number,
    size: number,
    readonly addressing: Addressing,
    readonly loadsInterwork: boolean,
  ) {
    super(key, size);
    this.pc = (this.address + (this.thumb ? 4 : 8)) | 0;
  }

  get thumb(): boolean {
    return (this.key & 1) === 1;
  }

  register(index: number): Expression {
    return index === PC ? this.pc : variable(index);
  }

  /** Writes a result. To write the pc is to jump, in the same instruction set. */
  writeResult(register: number, value: Expression): void {
    if (register === PC) this.jump(this.thumb ? or(value, 1) : and(value, ~3));
    else this.set(register, value);
  }

  writeLoaded(register: number, value: Expression): void {
    if (register === PC && this.loadsInterwork) this.jump(value);
    else this.writeResult(register, value);
  }
}

import { type Expression, load } from "../../../translator/expression.js";
import { Op } from "../../../translator/wasm.js";
import { LiftedArmInstruction } from "../../shared/lifted-arm-instruction.js";
import { homeOfSlot } from "../slots.js";
import type { CortexVariant } from "../variant.js";

export const slot = (index: number): Expression => load(Op.load, 0, homeOfSlot(index));

export class LiftedCortexInstruction extends LiftedArmInstruction {
  /** Both are set before it is lifted. */
  declare variant: CortexVariant;
  /** Whether FPSCR.FZ may be set, so that a denormal operand needs the interpreter. */
  mayFlushToZero = false;

  setSlot(index: number, value: Expression): void {
    this.store(Op.store, 0, homeOfSlot(index), value);
  }

  /** Leaves it to the interpreter while a slot that translated code never changes is not 0. */
  requireClear(index: number): void {
    this.preconditions.push({ name: `slot ${index}`, fails: slot(index) });
  }
}

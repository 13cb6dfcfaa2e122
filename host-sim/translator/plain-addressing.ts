import { Addressing, type BackingPlace } from "./addressing.js";
import type { Expression } from "./expression.js";
import type { LiftedInstruction } from "./lifted-instruction.js";

/** For code that is lifted to be analysed rather than run: its accesses keep the guest's addresses. */
export class PlainAddressing extends Addressing {
  override readonly isForAnalysis = true;

  override locateRead(_instruction: LiftedInstruction, address: Expression): BackingPlace {
    return { base: address, offset: 0 };
  }

  override locateWrite(_instruction: LiftedInstruction, address: Expression): BackingPlace {
    return { base: address, offset: 0 };
  }
}

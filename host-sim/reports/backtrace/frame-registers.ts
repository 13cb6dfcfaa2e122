import type { FrameRule } from "../../../tools/formats/dwarf/call-frames.js";
import { LR, SP } from "../../cpu/shared/operations.js";
import type { Core } from "../../machine/core.js";
import type { Bus } from "../../memory/bus.js";

const NAMES = [...Array.from({ length: SP }, (_, index) => `r${index}`), "sp", "lr"];
const LOST = 0;

/** Where one register's value is: at an offset from the CFA, in a register, or nowhere. */
interface Restoration {
  readonly register: number;
  readonly from: "stack" | "register" | "nowhere";
  readonly place: number;
}

/** A `FrameRule` in a form that is quick to apply, for a profile applies millions. */
export interface UnwindStep {
  readonly cfaRegister: number;
  readonly cfaOffset: number;
  readonly link: Restoration;
  /** The copies come first, since the loads may overwrite their sources. */
  readonly others: readonly Restoration[];
}

export function stepFor({ cfaRegister, cfaOffset, saved }: FrameRule): UnwindStep {
  function restorationOf(register: number): Restoration {
    const where = saved.get(register) ?? { register };
    if ("offset" in where) return { register, from: "stack", place: where.offset };
    if ("register" in where) return { register, from: "register", place: where.register };
    return { register, from: "nowhere", place: 0 };
  }
  const moved = [...saved.keys()].filter((register) => register < SP).map(restorationOf);
  const others = [
    ...moved.filter(({ from, register, place }) => from === "register" && place !== register),
    ...moved.filter(({ from }) => from !== "register"),
  ];
  return { cfaRegister, cfaOffset, link: restorationOf(LR), others };
}

/** r0 to r14 as one frame has them, in signed numbers. */
export class FrameRegisters {
  readonly values = new Int32Array(NAMES.length);
  readonly #bus: Bus;

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  load(core: Core): void {
    for (let index = 0; index <= LR; index++) this.values[index] = core.readRegister(NAMES[index]);
  }

  cfaBy({ cfaRegister, cfaOffset }: UnwindStep): number {
    return (this.values[cfaRegister] + cfaOffset) | 0;
  }

  /** The lr that the frame's function was entered with. */
  linkBy(step: UnwindStep): number {
    return this.#restore(step.link, this.cfaBy(step));
  }

  /** Becomes the caller's. */
  unwindBy(step: UnwindStep): void {
    const { values } = this;
    const cfa = this.cfaBy(step);
    const link = this.#restore(step.link, cfa);
    for (const each of step.others) values[each.register] = this.#restore(each, cfa);
    values[SP] = cfa;
    values[LR] = link;
  }

  #restore({ from, place }: Restoration, cfa: number): number {
    if (from === "stack") return this.#bus.peekWord((cfa + place) | 0);
    return from === "register" ? this.values[place] : LOST;
  }
}

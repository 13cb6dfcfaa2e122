import type { FrameRule } from "../../../tools/formats/dwarf/call-frames.js";
import { LR, SP } from "../../cpu/shared/operations.js";
import type { Core } from "../../machine/core.js";
import type { Bus } from "../../memory/bus.js";

const NAMES = [...Array.from({ length: SP }, (_, index) => `r${index}`), "sp", "lr"];
const LOST = 0;

/** r0 to r14 as one frame has them, in signed numbers. */
export class FrameRegisters {
  values = new Int32Array(NAMES.length);
  #spare = new Int32Array(NAMES.length);
  readonly #bus: Bus;

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  load(core: Core): void {
    for (let index = 0; index <= LR; index++) this.values[index] = core.readRegister(NAMES[index]);
  }

  cfaBy({ cfaRegister, cfaOffset }: FrameRule): number {
    return (this.values[cfaRegister] + cfaOffset) | 0;
  }

  /** The value that a register had when the frame's function was entered. */
  entryValueBy(rule: FrameRule, register: number): number {
    const place = rule.saved.get(register);
    if (!place) return this.values[register];
    if ("offset" in place) return this.#bus.peekWord((this.cfaBy(rule) + place.offset) | 0);
    return "register" in place ? this.values[place.register] : LOST;
  }

  /** Becomes the caller's. */
  unwindBy(rule: FrameRule): void {
    const caller = this.#spare;
    caller.set(this.values);
    for (const register of rule.saved.keys()) caller[register] = this.entryValueBy(rule, register);
    caller[SP] = this.cfaBy(rule);
    this.#spare = this.values;
    this.values = caller;
  }
}

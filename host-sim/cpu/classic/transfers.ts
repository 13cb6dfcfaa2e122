// The loads and stores that only the classic cores have, in the interpreter.

import { rotateRight } from "../shared/alu.js";
import { lowestRegister, moveRegisters, offsetAddress } from "../shared/execute-transfers.js";
import { PC } from "../shared/operations.js";
import { returnFromException } from "./exceptions.js";
import type { ClassicOperation, IrregularMultiple, Swap } from "./operations.js";
import type { ClassicProcessor } from "./processor.js";
import { Mode } from "./psr.js";

export function swap(core: ClassicProcessor, { rt, rt2, rn, size }: Swap): void {
  const { bus, r } = core;
  const aligned = core.align(r[rn], size, false);
  bus.probe(aligned, size, false, 0);
  bus.probe(aligned, size, true, r[rt2]);
  const old = rotateRight(bus.load(aligned, size), (r[rn] - aligned) * 8);
  bus.store(aligned, r[rt2], size);
  core.writeResult(rt, old);
}

export function irregularMultiple(core: ClassicProcessor, operation: IrregularMultiple): void {
  const { bus, r } = core;
  const { loads, rn, list, offset, length, baseChange } = operation.transfer;
  const start = core.alignBlock((r[rn] + offset) | 0, !loads);
  bus.probe(start, length, !loads, r[lowestRegister(list)]);

  if (operation.privileged && loads && list >> PC) {
    r[rn] += baseChange;
    moveRegisters(core, start, list & ~(1 << PC), true);
    const target = bus.load((start + length - 4) | 0, 4);
    returnFromException(core, target);
    return core.writeResult(PC, target);
  }

  const mode = operation.privileged ? Mode.user : core.mode;
  const move = (address: number, registers: number): void =>
    core.withRegistersOf(mode, () => moveRegisters(core, address | 0, registers, loads));
  // The base changes after the first store, and before the first load lands.
  const early = loads ? 0 : list & -list;
  move(start, early);
  r[rn] += baseChange;
  move(early ? start + 4 : start, list & ~early);
}

/** An ARM7TDMI writes the base back even when the access aborts. An ARM926 does not. */
export function writeBackAborted(core: ClassicProcessor, aborted: ClassicOperation): void {
  const operation = aborted.kind === "irregularMultiple" ? aborted.transfer : aborted;
  if (operation.kind === "multiple") core.r[operation.rn] += operation.baseChange;
  if ((operation.kind === "load" || operation.kind === "store") && operation.mode.writesBack) {
    core.r[operation.mode.rn] = offsetAddress(core, operation.mode);
  }
}

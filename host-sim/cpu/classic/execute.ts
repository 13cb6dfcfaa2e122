// The interpreter, which is the reference for how a core behaves.

import { armIndexOf, conditionOf } from "./arm-encoding.js";
import { QUICK_ARM_HANDLERS } from "./common-forms.js";
import { type ClassicCore, PC } from "./core.js";
import { ALWAYS, conditionPasses } from "./psr.js";
import { THUMB_HANDLERS } from "./thumb.js";

/** No instruction is at an odd address. */
const NO_JUMP = 1;

function executeArm(cpu: ClassicCore, most: number): number {
  const { bus, clock, r } = cpu;
  let address = cpu.address & ~3;
  let index = bus.locateCode(address) >> 2;
  const end = Math.min(index + most, bus.codeEnd >> 2);
  const { words } = bus;
  do {
    const opcode = words[index];
    r[PC] = address + 8;
    const condition = conditionOf(opcode);
    if (condition === ALWAYS || conditionPasses(condition, cpu.flags)) {
      QUICK_ARM_HANDLERS[armIndexOf(opcode)](cpu, opcode);
    }
    cpu.address = address = (address + 4) | 0;
  } while (--clock.left > 0 && cpu.target === NO_JUMP && ++index < end);
  return address;
}

function executeThumb(cpu: ClassicCore, most: number): number {
  const { bus, clock, r } = cpu;
  let { address } = cpu;
  let index = bus.locateCode(address) >> 1;
  const end = Math.min(index + most, bus.codeEnd >> 1);
  const { halves } = bus;
  do {
    const opcode = halves[index];
    r[PC] = address + 4;
    THUMB_HANDLERS[opcode >> 8](cpu, opcode);
    cpu.address = address = (address + 2) | 0;
  } while (--clock.left > 0 && cpu.target === NO_JUMP && ++index < end);
  return address;
}

/**
 * Runs from the pc until a jump or the end of the burst, but at most `most` instructions. Returns
 * the address after the last one, which is the new pc unless that one jumped.
 */
export function execute(cpu: ClassicCore, most: number): number {
  cpu.target = NO_JUMP;
  const end = cpu.thumb ? executeThumb(cpu, most) : executeArm(cpu, most);
  if (cpu.target !== NO_JUMP) cpu.address = cpu.target;
  return end;
}

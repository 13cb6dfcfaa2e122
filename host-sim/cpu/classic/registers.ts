import { type ClassicCore, PC } from "./core.js";
import { THUMB_BIT } from "./psr.js";

/** In the order of the target description, which the functions below index by. */
export const REGISTER_NAMES = [
  ...(["r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9", "r10", "r11", "r12"] as const),
  ...(["sp", "lr", "pc", "cpsr"] as const),
] as const;

export function readRegister(core: ClassicCore, index: number): number {
  return index > PC ? core.cpsr : core.register(index);
}

/** An odd pc also switches to Thumb. */
export function writeRegister(core: ClassicCore, index: number, value: number): void {
  if (index > PC) core.cpsr = value;
  else core.setRegister(index, value);
  if (index === PC && value & 1) core.cpsr |= THUMB_BIT;
}

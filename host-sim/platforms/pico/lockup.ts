import { MEMORY } from "../../../hal/boards/pico/memory-map.js";
import { AddressSpace } from "../../../src/targets/native/address-space.js";
import { hex } from "../../../tools/formats/hex.js";
import { Exception } from "./interrupts.js";
import { ROM_SIZE } from "./memory.js";
import type { VirtualPico } from "./virtual-pico.js";

/** Why the Pico's core has locked up, if it has. */
export function explainLockup({ chip, hasBootrom }: VirtualPico): string | undefined {
  const { lockedUpAt, faultedAt } = chip.processor;
  const { VTOR, IPSR } = chip.rp2040.core;
  if (lockedUpAt === undefined) return undefined;
  const isNested = faultedAt !== undefined && IPSR === Exception.HardFault;
  const sentences = [
    isNested
      ? `the Pico locked up: after a fault at ${hex(faultedAt)}, the handler faulted at ${hex(lockedUpAt)}.`
      : `the Pico locked up: a fault at ${hex(lockedUpAt)} could not be taken.`,
  ];
  // Without a ROM, its zeros run as code up to its end.
  const places = isNested ? [faultedAt, lockedUpAt] : [lockedUpAt];
  if (!hasBootrom && places.some((place) => place <= ROM_SIZE)) {
    sentences.push("If the image calls the boot ROM, add --bootrom FILE.");
  } else if (new AddressSpace(MEMORY).inRam(VTOR >>> 0)) {
    sentences.push(`The program had moved VTOR to ${hex(VTOR)}, so the handler was its own.`);
  }
  return sentences.join(" ");
}

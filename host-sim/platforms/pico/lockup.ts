import { MEMORY } from "../../../hal/boards/pico/memory-map.js";
import { AddressSpace } from "../../../src/targets/native/address-space.js";
import { hex } from "../../../tools/formats/hex.js";
import { Exception } from "../../cpu/cortex-m/system/nvic.js";
import { ROM } from "./memory.js";
import type { VirtualPico } from "./virtual-pico.js";

/** Why the Pico's core has locked up, if it has. */
export function explainLockup({ processor, board, hasBootrom }: VirtualPico): string | undefined {
  const { lockedUpAt } = processor;
  if (lockedUpAt === undefined) return undefined;
  const { activeFaults, mode, scb } = board.core;
  const faultedAt = activeFaults.at(-1)?.pc;
  const isNested = faultedAt !== undefined && mode === Exception.HardFault;
  const sentences = [
    isNested
      ? `the Pico locked up: after a fault at ${hex(faultedAt)}, the handler faulted at ${hex(lockedUpAt)}.`
      : `the Pico locked up: a fault at ${hex(lockedUpAt)} could not be taken.`,
  ];
  // Without a ROM, its zeros run as code up to its end.
  const places = isNested ? [faultedAt, lockedUpAt] : [lockedUpAt];
  if (!hasBootrom && places.some((place) => place <= ROM.size)) {
    sentences.push("If the image calls the boot ROM, add --bootrom FILE.");
  } else if (new AddressSpace(MEMORY).inRam(scb.vtor >>> 0)) {
    sentences.push(`The program had moved VTOR to ${hex(scb.vtor)}, so the handler was its own.`);
  }
  return sentences.join(" ");
}

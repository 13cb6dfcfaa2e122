import { createHash } from "node:crypto";
import { ZERO_PAGE } from "../memory/boot-image.js";
import { pageOffset } from "../memory/write-guard.js";
import type { Computer } from "../platforms/computer.js";

const DIGITS = 32;

/**
 * A hash of the cores' registers and of memory, as docs/recording-format.md defines it. It takes
 * nothing from how the simulator keeps its state, so only a change that a program can see changes it.
 */
export function hashState({ machine, image }: Computer, registers: readonly string[]): string {
  const { cores, memory } = machine;
  const values = cores.flatMap((core) => registers.map((name) => core.readRegister(name)));
  const hash = createHash("sha256").update(Uint32Array.from(values));
  const blocks = Array.from(image.writtenPages, (page) => ({
    address: memory.backing.addressOf(pageOffset(page)),
    bytes: memory.page(page),
  }));
  for (const { address, bytes } of blocks.sort((a, b) => a.address - b.address)) {
    if (Buffer.compare(bytes, ZERO_PAGE) !== 0) hash.update(Uint32Array.of(address)).update(bytes);
  }
  return hash.digest("hex").slice(0, DIGITS);
}

import type { FlashCache } from "./cycles/flash-cache.js";
import { readElf } from "../tools/formats/elf.js";

const ROWS = 12;

/** Counts the flash cache's misses during `work`, and lists the symbols that they fall in. */
export function profileMisses(cache: FlashCache, elf: Uint8Array, work: () => void): string[] {
  const symbols = readElf(elf, "the firmware").symbols.all.filter(({ size }) => size > 0);
  const misses: number[] = [];
  cache.onMiss = (address) => misses.push(address);
  work();
  cache.onMiss = () => {};
  const counts = symbols.map(({ name, address, size }) => {
    const count = misses.filter((miss) => miss >= address && miss < address + size).length;
    return { name, size, count };
  });
  counts.sort((a, b) => b.count - a.count);
  const rows = counts.slice(0, ROWS).map(({ name, size, count }) => {
    return `| \`${name}\` | ${size} | ${((100 * count) / misses.length).toFixed(1)}% |`;
  });
  return [`| Symbol | Bytes | Share of ${misses.length} misses |`, "| --- | --- | --- |", ...rows];
}

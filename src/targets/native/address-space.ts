import type { Region } from "./region.js";

export function isWritable(region: Region): boolean {
  return region.kind === "program" || region.kind === "device";
}

/** A board's regions, with the CPU's own registers added. */
export class AddressSpace {
  readonly ramStart: number;
  readonly ramEnd: number;
  readonly regions: readonly Region[];
  readonly #ram: Region;

  constructor(regions: readonly Region[]) {
    const ram = regions.find((region) => region.kind === "program");
    this.#ram = ram ?? { kind: "program", start: 0, size: 0 };
    this.ramStart = this.#ram.start;
    this.ramEnd = this.#ram.start + this.#ram.size;
    this.regions = [
      ...regions,
      { kind: "runtime-device", start: 0xe000_e000, size: 0x10 },
      { kind: "device", start: 0xe000_e010, size: 0x10 }, // SysTick
      { kind: "runtime-device", start: 0xe000_e020, size: 0xfe0 },
    ];
  }

  /** Whether the address is in the program's RAM, the only place where a trap can go. */
  inRam(address: number): boolean {
    return address >= this.ramStart && address < this.ramEnd;
  }

  /** The region that holds an unsigned address. */
  regionAt(address: number): Region | undefined {
    if (address >= this.ramStart && address < this.ramEnd) return this.#ram;
    const regions = this.regions;
    for (let index = 0; index < regions.length; index++) {
      const region = regions[index];
      if (address >= region.start && address - region.start < region.size) return region;
    }
  }

  /** How many bytes its region has from an unsigned address on, or 0 if it is in none. */
  roomAt(address: number): number {
    const region = this.regionAt(address);
    return region ? region.size - (address - region.start) : 0;
  }

  /** Whether all `length` bytes from an unsigned address may be written. */
  canWrite(address: number, length: number): boolean {
    const region = this.regionAt(address);
    return !!region && isWritable(region) && length <= this.roomAt(address);
  }

  /** Whether the CPU can run code there that no trap can be put into. */
  isFixedCode(address: number): boolean {
    const kind = this.regionAt(address >>> 0)?.kind;
    return kind === "flash" || kind === "rom" || kind === "runtime";
  }
}

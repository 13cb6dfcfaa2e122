import { indexAtOrBelow } from "./address-ranges.js";
import { demangle } from "./demangle/demangle.js";

export interface ProgramSymbol {
  readonly name: string;
  /** A `constant` belongs to no section. */
  readonly kind: "function" | "object" | "label" | "constant";
  /** Without the Thumb bit. */
  readonly address: number;
  /** 0 for a bare label. */
  readonly size: number;
  readonly thumb: boolean;
  readonly global: boolean;
}

/** How far after a bare label an address may lie and still be named after it. */
const LABEL_REACH = 0x1000;

/** `$a`, `$t` and `$d` mark where ARM code, Thumb code and data begin. Each reaches to the next. */
export function isMappingSymbol(name: string): boolean {
  return name.startsWith("$");
}

/** A symbol's name as its source has it. */
export function readableName({ name }: ProgramSymbol): string {
  return demangle(name) ?? name;
}

function addressOf({ address }: ProgramSymbol): number {
  return address;
}

/** Of those at one address, the best name comes last. */
function byAddressAndRank(a: ProgramSymbol, b: ProgramSymbol): number {
  return a.address - b.address || a.size - b.size || Number(a.global) - Number(b.global);
}

/** A program's functions, variables and labels, read when first wanted. */
export class SymbolTable {
  readonly #read: () => ProgramSymbol[];
  #symbols: { named: ProgramSymbol[]; mapping: ProgramSymbol[] } | undefined;
  #code: ProgramSymbol[] | undefined;

  constructor(read: () => ProgramSymbol[] = () => []) {
    this.#read = read;
  }

  get all(): readonly ProgramSymbol[] {
    return this.#load().named;
  }

  /** What kind of code is at an address, if the file says. */
  instructionSetAt(address: number): "arm" | "thumb" | undefined {
    const holds = (symbol: ProgramSymbol): boolean =>
      symbol.address <= address && address < symbol.address + Math.max(symbol.size, 1);
    if (this.all.some((symbol) => symbol.thumb && holds(symbol))) return "thumb";
    const mark = this.#load().mapping.findLast(holds)?.name[1];
    return mark === "a" ? "arm" : mark === "t" ? "thumb" : undefined;
  }

  /** Whether a mapping symbol says that there are instructions, or data, at an address. */
  contentAt(address: number): "code" | "data" | undefined {
    const { mapping } = this.#load();
    const mark = mapping[indexAtOrBelow(mapping, address, addressOf)];
    if (!mark || address >= mark.address + mark.size) return undefined;
    return mark.name[1] === "d" ? "data" : "code";
  }

  isCode(address: number): boolean {
    const content = this.contentAt(address);
    return content ? content === "code" : this.functionAt(address) !== undefined;
  }

  /** The function that holds an address, or else the last label in the code before it. Never data. */
  functionAt(
    address: number,
    counts: (label: ProgramSymbol) => boolean = () => true,
  ): ProgramSymbol | undefined {
    this.#code ??= this.all
      .filter(({ kind, address: start }) =>
        kind === "label" ? this.contentAt(start) === "code" : kind === "function",
      )
      .sort(byAddressAndRank);
    let label: ProgramSymbol | undefined;
    for (let index = indexAtOrBelow(this.#code, address, addressOf); index >= 0; index--) {
      const symbol = this.#code[index];
      if (address < symbol.address + symbol.size) return symbol;
      if (symbol.size > 0) break;
      if (counts(symbol)) label ??= symbol;
    }
    return this.contentAt(address) === "code" ? label : undefined;
  }

  /** The symbol of that name. A global one hides static ones. */
  find(name: string): ProgramSymbol | undefined {
    const matches = this.all.filter((symbol) => symbol.name === name);
    return matches.find((symbol) => symbol.global) ?? matches[0];
  }

  /** Names an address, as in `main+0x1c`. */
  describe(address: number): string | undefined {
    const before = this.all
      .filter((symbol) => symbol.address <= address && symbol.kind !== "constant")
      .sort((a, b) => b.address - a.address);
    const symbol =
      before.find((candidate) => address < candidate.address + candidate.size) ??
      before.slice(0, 1).find((label) => !label.size && address < label.address + LABEL_REACH);
    if (!symbol) return undefined;
    const offset = address - symbol.address;
    return readableName(symbol) + (offset === 0 ? "" : `+0x${offset.toString(16)}`);
  }

  #load(): { named: ProgramSymbol[]; mapping: ProgramSymbol[] } {
    if (this.#symbols) return this.#symbols;
    const symbols = this.#read();
    this.#symbols = {
      named: symbols.filter(({ name }) => !isMappingSymbol(name)),
      mapping: symbols
        .filter(({ name }) => isMappingSymbol(name))
        .sort((a, b) => a.address - b.address),
    };
    return this.#symbols;
  }
}

export interface ProgramSymbol {
  readonly name: string;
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

/** A program's functions, variables and labels, read when first wanted. */
export class SymbolTable {
  readonly #read: () => ProgramSymbol[];
  #symbols: { named: ProgramSymbol[]; mapping: ProgramSymbol[] } | undefined;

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

  /** The symbol of that name. A global one hides static ones. */
  find(name: string): ProgramSymbol | undefined {
    const matches = this.all.filter((symbol) => symbol.name === name);
    return matches.find((symbol) => symbol.global) ?? matches[0];
  }

  /** Names an address, as in `main+0x1c`. */
  describe(address: number): string | undefined {
    const before = this.all
      .filter((symbol) => symbol.address <= address)
      .sort((a, b) => b.address - a.address);
    const symbol =
      before.find((candidate) => address < candidate.address + candidate.size) ??
      before.slice(0, 1).find((label) => !label.size && address < label.address + LABEL_REACH);
    if (!symbol) return undefined;
    const offset = address - symbol.address;
    return offset === 0 ? symbol.name : `${symbol.name}+0x${offset.toString(16)}`;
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

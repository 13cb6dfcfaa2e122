import { type AddressRange, byStart, holds, rangeAt } from "../address-ranges.js";
import type { SymbolTable } from "../symbols.js";
import { type Fde, type FrameRule, readFdes, ruleAt } from "./call-frames.js";
import { Attribute, Language } from "./constants.js";
import { type LineSequence, type LineTable, readLineTable, rowAt } from "./line-table.js";
import type { SourceLine } from "./line-table.js";
import { readMembers } from "./members.js";
import { follow, linkageNameOf, originsOf, qualifiedNameOf, type UnitEntry } from "./names.js";
import { type CallSite, type FunctionScope, readFunctions, type Scope } from "./scopes.js";
import { DebugSections, type SectionSource } from "./sections.js";
import { tailCallsBetween } from "./tail-calls.js";
import { readUnits, type Unit } from "./unit.js";

/** A function as the source has it, which may have been inlined, and a place in it. */
export interface SourceFrame {
  readonly name: string | undefined;
  readonly place: SourceLine | undefined;
  readonly declaration: SourceLine | undefined;
}

/** One copy of a function's code, on its own or inlined. */
export interface FunctionCopy {
  readonly linkageName: string;
  readonly declaration: SourceLine;
  readonly ranges: readonly AddressRange[];
}

interface UnitSequence extends LineSequence {
  readonly unit: Unit;
}

interface Index {
  readonly units: readonly Unit[];
  readonly files: ReadonlyMap<Unit, LineTable["files"]>;
  readonly sequences: readonly UnitSequence[];
}

/** Some linkers put discarded code just below 4 GiB. */
const TOMBSTONES = 0xfffffff0;

/** A program's DWARF, of versions 2 to 5, read as it is needed. It never throws for damage. */
export class DebugInfo {
  readonly #sections: DebugSections;
  readonly #symbols: SymbolTable;
  readonly #functions = new Map<Unit, FunctionScope[]>();
  readonly #targets = new Map<CallSite, number | undefined>();
  #units: readonly Unit[] | undefined;
  #loadedIndex: Index | undefined;
  #fdes: Fde[] | undefined;

  constructor(readSection: SectionSource, symbols: SymbolTable) {
    this.#sections = new DebugSections(readSection);
    this.#symbols = symbols;
  }

  /** Whether some of what has been read so far had to be left out. */
  get isDamaged(): boolean {
    return this.#sections.isDamaged;
  }

  get sequences(): readonly LineSequence[] {
    return this.#index.sequences;
  }

  /** The inlined calls at an address, innermost first, and then the function that holds them. */
  framesAt(address: number): SourceFrame[] {
    const sequence = rangeAt(this.#index.sequences, address);
    if (!sequence) return [];
    const scopes: Scope[] = [];
    let scope: Scope | undefined = this.#functionAt(address);
    for (; scope; scope = scopeAt(scope.inlinedCalls, address)) scopes.unshift(scope);
    const row = rowAt(sequence, address);
    if (scopes.length === 0) return [{ name: undefined, place: row, declaration: undefined }];
    return scopes.map((each, index) => {
      const origins = originsOf(this.#index.units, each);
      const callee = scopes[index - 1];
      return {
        name: this.#sections.attempt(() => qualifiedNameOf(origins)),
        place: callee ? this.#lineOf([callee], Attribute.CallFile, Attribute.CallLine) : row,
        declaration: this.#lineOf(origins, Attribute.DeclFile, Attribute.DeclLine),
      };
    });
  }

  frameRuleAt(address: number): FrameRule | undefined {
    this.#fdes ??= readFdes(this.#sections).filter(this.#isLinked).sort(byStart);
    const fde = rangeAt(this.#fdes, address);
    return fde && this.#sections.attempt(() => ruleAt(fde, address));
  }

  /** The addresses after the jumps that led from a call to the code at `callee`, innermost first. */
  tailCalls(returnAddress: number, callee: number): number[] {
    const sites = this.#functionAt(returnAddress - 1)?.callSites;
    const call = sites?.find((site) => site.returnAddress === returnAddress);
    const entry =
      this.#functionAt(callee)?.ranges[0].start ?? this.#symbols.functionAt(callee)?.address;
    if (!call || entry === undefined) return [];
    const chain = tailCallsBetween(call, entry, (site) => {
      const address = this.#targetOf(site);
      return address === undefined ? undefined : { address, scope: this.#functionAt(address) };
    });
    return chain.map((site) => site.returnAddress).reverse();
  }

  /** The functions of every unit that has a line for which `isWanted` holds. */
  functionCopies(isWanted: (line: SourceLine) => boolean): FunctionCopy[] {
    const { units, sequences } = this.#index;
    const wanted = new Set(sequences.filter(({ rows }) => rows.some(isWanted)).map(unitOf));
    const scopes: Scope[] = [...wanted].flatMap((unit) => this.#functionsOf(unit));
    const copies: FunctionCopy[] = [];
    for (const scope of scopes) {
      for (const call of scope.inlinedCalls) scopes.push(call);
      const origins = originsOf(units, scope);
      const linkageName = this.#sections.attempt(() => linkageNameOf(origins));
      const declaration = this.#lineOf(origins, Attribute.DeclFile, Attribute.DeclLine);
      const { ranges } = scope;
      if (linkageName && declaration && ranges.length > 0 && isWanted(declaration)) {
        copies.push({ linkageName, declaration, ranges });
      }
    }
    return copies;
  }

  /** By name, the members of a structure as the source file of that name, in any folder, has it. */
  memberOffsets(file: string, structure: string): ReadonlyMap<string, number> {
    const membersIn = (unit: Unit): [string, number][] => {
      const path = unit.string(unit.root, Attribute.Name);
      return path?.split(/[/\\]/).at(-1) === file ? readMembers(unit, structure) : [];
    };
    return new Map(
      this.#allUnits.flatMap((unit) => this.#sections.attempt(() => membersIn(unit)) ?? []),
    );
  }

  /**
   * A linker leaves the information of the code that it discards, at address 0. Many programs have
   * their vectors there, and some a function.
   */
  readonly #isLinked = ({ start, end }: AddressRange): boolean => {
    if (start > 0) return start < Math.min(end, TOMBSTONES);
    const symbol = this.#symbols.functionAt(0);
    return symbol?.size === end;
  };

  get #allUnits(): readonly Unit[] {
    this.#units ??= readUnits(this.#sections);
    return this.#units;
  }

  get #index(): Index {
    this.#loadedIndex ??= this.#readIndex();
    return this.#loadedIndex;
  }

  #readIndex(): Index {
    const units = this.#allUnits;
    const files = new Map<Unit, LineTable["files"]>();
    const all = units.flatMap((unit) => {
      const table = this.#sections.attempt(() => readLineTable(unit));
      files.set(unit, table?.files ?? []);
      return table?.sequences.map((sequence) => ({ ...sequence, unit })) ?? [];
    });
    const sequences = all.filter((each) => each.start > 0 && this.#isLinked(each)).sort(byStart);
    const room = sequences[0]?.start ?? TOMBSTONES;
    const first = all.find(
      (each) => each.start === 0 && each.end <= room && this.#startsCode(each),
    );
    return { units, files, sequences: first ? [first, ...sequences] : sequences };
  }

  /** Whether a sequence at address 0 is that of the code which is really there. */
  #startsCode({ unit, end }: UnitSequence): boolean {
    if (unit.number(unit.root, Attribute.Language) === Language.MipsAssembler) {
      return this.#symbols.isCode(0);
    }
    const ranges = this.#functionsOf(unit).flatMap((each) => each.ranges);
    return ranges.some(({ start }) => start === 0) && ranges.some((range) => range.end === end);
  }

  #functionsOf(unit: Unit): FunctionScope[] {
    if (!this.#functions.has(unit)) this.#functions.set(unit, readFunctions(unit, this.#isLinked));
    return this.#functions.get(unit) as FunctionScope[];
  }

  #functionAt(address: number): FunctionScope | undefined {
    const sequence = rangeAt(this.#index.sequences, address);
    return sequence && scopeAt(this.#functionsOf(sequence.unit), address);
  }

  #targetOf(site: CallSite): number | undefined {
    if (this.#targets.has(site)) return this.#targets.get(site);
    const target = this.#sections.attempt(() => this.#findTarget(site));
    this.#targets.set(site, target);
    return target;
  }

  #findTarget(site: CallSite): number | undefined {
    const { units } = this.#index;
    const target =
      follow(units, site, Attribute.CallOrigin) ?? follow(units, site, Attribute.AbstractOrigin);
    if (!target) return undefined;
    const [range] = target.unit.ranges(target.entry);
    if (range) return range.start;
    return this.#symbols.find(linkageNameOf(originsOf(units, target)) ?? "")?.address;
  }

  #lineOf(
    origins: readonly UnitEntry[],
    fileAttribute: Attribute,
    lineAttribute: Attribute,
  ): SourceLine | undefined {
    const [withFile, withLine] = [fileAttribute, lineAttribute].map((attribute) =>
      origins.find(({ entry }) => entry.attributes.has(attribute)),
    );
    const number = withFile?.unit.number(withFile.entry, fileAttribute) ?? -1;
    const file = withFile && this.#index.files.get(withFile.unit)?.[number];
    const line = withLine?.unit.number(withLine.entry, lineAttribute);
    return file && line ? { file, line } : undefined;
  }
}

function unitOf({ unit }: UnitSequence): Unit {
  return unit;
}

/** An assembler describes each alias of a function, and gdb shows the last. */
function scopeAt<Kind extends Scope>(scopes: readonly Kind[], address: number): Kind | undefined {
  return scopes.findLast(({ ranges }) => ranges.some((range) => holds(range, address)));
}

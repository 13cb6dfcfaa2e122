import type { AddressRange } from "../address-ranges.js";
import { ByteCursor, MalformedData } from "../byte-cursor.js";
import { Attribute, Form, RangeOp, type Tag, UnitType } from "./constants.js";
import {
  type Abbreviations,
  CODE_TAGS,
  type Entry,
  readAbbreviations,
  readEntries,
} from "./entries.js";
import { ADDRESS_SIZE, isAddressIndex, isStringIndex } from "./forms.js";
import type { StoredValue, UnitFormat } from "./forms.js";
import { type DebugSections, splitContribution } from "./sections.js";

const SPLIT_ID_SIZE = 8;
/** In `.debug_ranges`, a pair that starts with this sets the base. */
const BASE_SELECTOR = 0xffffffff;

interface UnitHeader extends UnitFormat, AddressRange {
  readonly abbreviations: Abbreviations;
  readonly firstEntry: number;
}

/** A compilation unit. It makes sense of its entries' values. Its range is in `.debug_info`. */
export class Unit implements AddressRange {
  readonly start: number;
  readonly end: number;
  readonly root: Entry;
  readonly #header: UnitHeader;
  #entries: Map<number, Entry> | undefined;

  constructor(
    readonly sections: DebugSections,
    header: UnitHeader,
  ) {
    this.start = header.start;
    this.end = header.end;
    this.#header = header;
    const [root] = this.readEntries(CODE_TAGS);
    if (!root) throw new MalformedData("a unit is empty");
    this.root = root;
  }

  /** Those that have to do with code, by offset, and read when first wanted. */
  get entries(): ReadonlyMap<number, Entry> {
    if (this.#entries) return this.#entries;
    const entries = new Map<number, Entry>();
    this.sections.attempt(() => {
      for (const entry of this.readEntries(CODE_TAGS)) entries.set(entry.offset, entry);
    });
    this.#entries = entries;
    return entries;
  }

  readEntries(tags: ReadonlySet<Tag>): Generator<Entry> {
    const { firstEntry, end, abbreviations } = this.#header;
    const cursor = new ByteCursor(this.sections.cursor("info").bytes, firstEntry, end);
    return readEntries(cursor, abbreviations, this.#header, tags);
  }

  number(entry: Entry, attribute: Attribute): number | undefined {
    return entry.attributes.get(attribute)?.value;
  }

  string(entry: Entry, attribute: Attribute): string | undefined {
    const stored = entry.attributes.get(attribute);
    return stored && this.resolveString(stored, "info");
  }

  /** `home` is the section that the value is in. */
  resolveString({ form, value }: StoredValue, home: string): string | undefined {
    const { sections } = this;
    if (form === Form.String) return sections.string(home, value);
    if (form === Form.Strp) return sections.string("str", value);
    if (form === Form.LineStrp) return sections.string("line_str", value);
    if (!isStringIndex(form)) return undefined;
    const { offsetSize } = this.#header;
    const offset = this.#lookUp("str_offsets", Attribute.StrOffsetsBase, value, offsetSize);
    return sections.string("str", offset);
  }

  address(entry: Entry, attribute: Attribute): number | undefined {
    const stored = entry.attributes.get(attribute);
    if (stored?.form === Form.Addr) return stored.value;
    return stored && isAddressIndex(stored.form) ? this.#addressAt(stored.value) : undefined;
  }

  /** The offset in `.debug_info` of the entry that an attribute names. */
  reference(entry: Entry, attribute: Attribute): number | undefined {
    const stored = entry.attributes.get(attribute);
    if (stored?.form === Form.RefAddr) return stored.value;
    const isLocal = stored && stored.form >= Form.Ref1 && stored.form <= Form.RefUdata;
    return isLocal ? this.start + stored.value : undefined;
  }

  /** Where an entry's code is, without the bit that an assembler sets for Thumb. */
  ranges(entry: Entry): AddressRange[] {
    return this.#storedRanges(entry)
      .map(({ start, end }) => ({ start: start - (start % 2), end: end - (end % 2) }))
      .filter(({ start, end }) => start < end);
  }

  #storedRanges(entry: Entry): AddressRange[] {
    const list = entry.attributes.get(Attribute.Ranges);
    if (list) return this.#header.version < 5 ? this.#readPairs(list.value) : this.#readList(list);
    const start = this.address(entry, Attribute.LowPc);
    const length = this.number(entry, Attribute.HighPc);
    if (start === undefined || length === undefined) return [];
    return [{ start, end: this.address(entry, Attribute.HighPc) ?? start + length }];
  }

  #readPairs(offset: number): AddressRange[] {
    const cursor = this.sections.cursor("ranges", offset);
    const ranges: AddressRange[] = [];
    for (let base = this.#baseAddress; ;) {
      this.sections.spend(2 * ADDRESS_SIZE);
      const start = cursor.unsigned(ADDRESS_SIZE);
      const end = cursor.unsigned(ADDRESS_SIZE);
      if (start === 0 && end === 0) return ranges;
      if (start === BASE_SELECTOR) base = end;
      else ranges.push({ start: base + start, end: base + end });
    }
  }

  #readList({ form, value }: StoredValue): AddressRange[] {
    const offset =
      form === Form.Rnglistx
        ? this.#lookUp("rnglists", Attribute.RnglistsBase, value, this.#header.offsetSize) +
          (this.number(this.root, Attribute.RnglistsBase) ?? 0)
        : value;
    const cursor = this.sections.cursor("rnglists", offset);
    const direct = (): number => cursor.unsigned(ADDRESS_SIZE);
    const indexed = (): number => this.#addressAt(cursor.uleb128());
    const withLength = (start: number): AddressRange => ({ start, end: start + cursor.uleb128() });
    const ranges: AddressRange[] = [];
    for (let base = this.#baseAddress; ;) {
      this.sections.spend(1);
      const op = cursor.byte();
      if (op === RangeOp.EndOfList) return ranges;
      if (op === RangeOp.BaseAddressx) base = indexed();
      else if (op === RangeOp.BaseAddress) base = direct();
      else if (op === RangeOp.StartxEndx) ranges.push({ start: indexed(), end: indexed() });
      else if (op === RangeOp.StartEnd) ranges.push({ start: direct(), end: direct() });
      else if (op === RangeOp.StartxLength) ranges.push(withLength(indexed()));
      else if (op === RangeOp.StartLength) ranges.push(withLength(direct()));
      else if (op !== RangeOp.OffsetPair) throw new MalformedData("a range has an unknown kind");
      else ranges.push({ start: base + cursor.uleb128(), end: base + cursor.uleb128() });
    }
  }

  get #baseAddress(): number {
    return this.address(this.root, Attribute.LowPc) ?? 0;
  }

  #addressAt(index: number): number {
    return this.#lookUp("addr", Attribute.AddrBase, index, ADDRESS_SIZE);
  }

  /** Reads from the unit's own table in a section, which starts where `base` says. */
  #lookUp(section: string, base: Attribute, index: number, size: number): number {
    const offset = (this.number(this.root, base) ?? 0) + index * size;
    return this.sections.cursor(section, offset).unsigned(size);
  }
}

/** The units of DWARF 2 to 5 that can hold code, in the order of their offsets. */
export function readUnits(sections: DebugSections): Unit[] {
  const tables = new Map<number, Abbreviations>();
  function abbreviationsAt(offset: number): Abbreviations {
    const cursor = sections.cursor("abbrev", offset);
    sections.spend(1);
    try {
      if (!tables.has(offset)) tables.set(offset, readAbbreviations(cursor));
    } finally {
      sections.spend(cursor.offset - offset);
    }
    return tables.get(offset) as Abbreviations;
  }

  function readUnit(start: number, body: ByteCursor, offsetSize: number): Unit | undefined {
    const version = body.unsigned(2);
    if (version < 2 || version > 5) throw new MalformedData("a unit has an unknown version");
    const type = version < 5 ? UnitType.Compile : body.byte();
    if (![UnitType.Compile, UnitType.Partial, UnitType.Skeleton].includes(type)) return undefined;
    // The size of an address moved to before the offset in version 5.
    if (version >= 5) body.skip(1);
    const abbreviations = abbreviationsAt(body.unsigned(offsetSize));
    if (version < 5) body.skip(1);
    if (type === UnitType.Skeleton) body.skip(SPLIT_ID_SIZE);
    const { offset: firstEntry, end } = body;
    return new Unit(sections, { start, end, version, offsetSize, abbreviations, firstEntry });
  }

  const units: Unit[] = [];
  sections.attempt(() => {
    for (const cursor = sections.cursor("info"); !cursor.atEnd;) {
      const start = cursor.offset;
      const { body, offsetSize } = splitContribution(cursor);
      const unit = body.atEnd || sections.attempt(() => readUnit(start, body, offsetSize));
      if (unit instanceof Unit) units.push(unit);
    }
  });
  return units;
}

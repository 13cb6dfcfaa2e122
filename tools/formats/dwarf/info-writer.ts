import { ByteWriter } from "../byte-writer.js";
import { type Attribute, Form, type Tag } from "./constants.js";

/** An attribute's value, whose kind chooses its form. `false` and `undefined` leave it out. */
export type AttributeValue =
  | string
  | number
  | boolean
  | undefined
  | EntryBuilder
  | { readonly address: number }
  | { readonly sectionOffset: number }
  | { readonly expression: ByteWriter };

/** A debugging information entry. */
export class EntryBuilder {
  readonly attributes = new Map<Attribute, AttributeValue>();
  readonly children: EntryBuilder[] = [];

  constructor(readonly tag: Tag) {}

  set(attribute: Attribute, value: AttributeValue): this {
    if (value !== undefined && value !== false) this.attributes.set(attribute, value);
    return this;
  }

  /** Adds a child, and returns it. */
  add(tag: Tag): EntryBuilder {
    const child = new EntryBuilder(tag);
    this.children.push(child);
    return child;
  }
}

const VERSION = 4;
const ADDRESS_SIZE = 4;

function formOf(value: AttributeValue): Form {
  if (typeof value === "string") return Form.String;
  if (typeof value === "number") return value < 0 ? Form.Sdata : Form.Udata;
  if (typeof value !== "object") return Form.FlagPresent;
  if (value instanceof EntryBuilder) return Form.RefAddr;
  if ("address" in value) return Form.Addr;
  return "sectionOffset" in value ? Form.SecOffset : Form.Exprloc;
}

/** Writes compilation units in DWARF 4. An entry may refer to one in any of them. */
export function writeDebugInfo(units: readonly EntryBuilder[]): {
  info: Uint8Array;
  abbrev: Uint8Array;
} {
  const info = new ByteWriter();
  const abbrev = new ByteWriter();
  const codes = new Map<string, number>();
  const offsets = new Map<EntryBuilder, number>();
  const references = new Map<number, EntryBuilder>();

  function abbreviationOf({ tag, attributes, children }: EntryBuilder): number {
    const pairs = [...attributes].flatMap(([attribute, value]) => [attribute, formOf(value)]);
    const fields = [tag, Number(children.length > 0), ...pairs, 0, 0];
    const key = fields.join();
    if (!codes.has(key)) {
      codes.set(key, codes.size + 1);
      for (const field of [codes.size, ...fields]) abbrev.uleb(field);
    }
    return codes.get(key)!;
  }

  function writeValue(value: AttributeValue): void {
    if (typeof value === "string") info.string(value);
    else if (typeof value === "number" && value < 0) info.sleb(value);
    else if (typeof value === "number") info.uleb(value);
    else if (typeof value !== "object") return;
    else if (value instanceof EntryBuilder) {
      references.set(info.length, value);
      info.u32(0);
    } else if ("address" in value) info.u32(value.address);
    else if ("sectionOffset" in value) info.u32(value.sectionOffset);
    else info.uleb(value.expression.length).bytes(value.expression.finish());
  }

  function writeEntry(entry: EntryBuilder): void {
    offsets.set(entry, info.length);
    info.uleb(abbreviationOf(entry));
    entry.attributes.forEach(writeValue);
    entry.children.forEach(writeEntry);
    if (entry.children.length > 0) info.u8(0);
  }

  for (const unit of units) {
    info.withLength(() => {
      info.u16(VERSION).u32(0).u8(ADDRESS_SIZE);
      writeEntry(unit);
    });
  }
  for (const [place, entry] of references) {
    const offset = offsets.get(entry);
    if (offset === undefined) throw new Error("An entry refers to one that is in no unit");
    info.setU32(place, offset);
  }
  return { info: info.finish(), abbrev: abbrev.u8(0).finish() };
}

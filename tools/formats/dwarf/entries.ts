// The tree of debugging information entries in `.debug_info`.

import { type ByteCursor, MalformedData } from "../byte-cursor.js";
import { type Attribute, Form, Tag } from "./constants.js";
import { readForm, type StoredValue, type UnitFormat } from "./forms.js";

export interface Entry {
  /** In `.debug_info`. */
  readonly offset: number;
  readonly tag: Tag;
  /** The nearest entry around it that was kept. */
  readonly parent: Entry | undefined;
  readonly attributes: ReadonlyMap<Attribute, StoredValue>;
}

interface Field {
  readonly attribute: Attribute;
  readonly form: Form;
  readonly constant: number;
}

interface Abbreviation {
  readonly tag: Tag;
  readonly hasChildren: boolean;
  readonly fields: readonly Field[];
}

/** By code. */
export type Abbreviations = ReadonlyMap<number, Abbreviation>;

/** A field may take no bytes, so only this bounds the work for each byte. */
const MAX_FIELDS = 100;
const MAX_DEPTH = 1000;

/** Code, calls, and what gives a function's name its qualifiers. */
export const CODE_TAGS: ReadonlySet<Tag> = new Set([
  ...[Tag.Subprogram, Tag.InlinedSubroutine, Tag.CallSite, Tag.GnuCallSite],
  ...[Tag.Namespace, Tag.ClassType, Tag.StructureType, Tag.UnionType],
]);

export function readAbbreviations(cursor: ByteCursor): Abbreviations {
  const table = new Map<number, Abbreviation>();
  for (let code = cursor.uleb128(); code !== 0; code = cursor.uleb128()) {
    const tag = cursor.uleb128();
    const hasChildren = cursor.byte() !== 0;
    table.set(code, { tag, hasChildren, fields: readFields(cursor) });
  }
  return table;
}

function readFields(cursor: ByteCursor): Field[] {
  const fields: Field[] = [];
  while (fields.length < MAX_FIELDS) {
    const attribute = cursor.uleb128();
    const form = cursor.uleb128();
    if (attribute === 0) return fields;
    fields.push({ attribute, form, constant: form === Form.ImplicitConst ? cursor.sleb128() : 0 });
  }
  throw new MalformedData("an entry has too many attributes");
}

/** A unit's root, and then its entries that have one of the `tags`, each after its parent. */
export function* readEntries(
  cursor: ByteCursor,
  abbreviations: Abbreviations,
  format: UnitFormat,
  tags: ReadonlySet<Tag>,
): Generator<Entry> {
  const parents: (Entry | undefined)[] = [];
  do {
    const { offset } = cursor;
    const code = cursor.uleb128();
    if (code === 0) {
      parents.pop();
      continue;
    }
    const abbreviation = abbreviations.get(code);
    if (!abbreviation) throw new MalformedData("an entry has an unknown abbreviation");
    if (parents.length > MAX_DEPTH) throw new MalformedData("entries nest too deeply");
    const { tag, hasChildren, fields } = abbreviation;
    const isKept = parents.length === 0 || tags.has(tag);
    const attributes = isKept ? new Map<Attribute, StoredValue>() : undefined;
    for (const field of fields) {
      const form = field.form === Form.Indirect ? cursor.uleb128() : field.form;
      const value = form === Form.ImplicitConst ? field.constant : readForm(cursor, form, format);
      attributes?.set(field.attribute, { form, value });
    }
    const parent = parents.at(-1);
    const entry = attributes && { offset, tag, parent, attributes };
    if (entry) yield entry;
    if (hasChildren) parents.push(entry ?? parent);
  } while (parents.length > 0 && !cursor.atEnd);
}

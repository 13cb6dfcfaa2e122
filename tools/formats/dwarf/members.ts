import { Attribute, Form, Tag } from "./constants.js";
import type { Entry } from "./entries.js";
import type { Unit } from "./unit.js";

const DW_OP_PLUS_UCONST = 0x23;
const TAGS: ReadonlySet<Tag> = new Set([Tag.StructureType, Tag.Member]);
const CONSTANTS = [Form.Data1, Form.Data2, Form.Data4, Form.Udata, Form.Sdata, Form.ImplicitConst];

/** DWARF 2 has an expression where later versions have a number. */
function offsetOf(unit: Unit, member: Entry): number | undefined {
  const stored = member.attributes.get(Attribute.DataMemberLocation);
  if (stored?.form !== Form.Block1) {
    return stored && CONSTANTS.includes(stored.form) ? stored.value : undefined;
  }
  const expression = unit.sections.cursor("info", stored.value);
  return expression.byte() === DW_OP_PLUS_UCONST ? expression.uleb128() : undefined;
}

/** The name and the offset of each member of a structure, if the unit defines it. */
export function readMembers(unit: Unit, structure: string): [string, number][] {
  const members: [string, number][] = [];
  for (const entry of unit.readEntries(TAGS)) {
    const { tag, parent } = entry;
    if (tag !== Tag.Member || !parent || unit.string(parent, Attribute.Name) !== structure)
      continue;
    const name = unit.string(entry, Attribute.Name);
    const offset = offsetOf(unit, entry);
    if (name !== undefined && offset !== undefined) members.push([name, offset]);
  }
  return members;
}

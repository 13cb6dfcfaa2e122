import { rangeAt } from "../address-ranges.js";
import { demangle } from "../demangle/demangle.js";
import { Attribute, Tag } from "./constants.js";
import type { Entry } from "./entries.js";
import type { Unit } from "./unit.js";

/** An entry, with the unit that makes sense of it. */
export interface UnitEntry {
  readonly unit: Unit;
  readonly entry: Entry;
}

/** An instance refers to its abstract form, and that to a declaration. More links mean a circle. */
const MAX_LINKS = 8;
const SCOPES = [Tag.Namespace, Tag.ClassType, Tag.StructureType, Tag.UnionType];
/** Rust ends its symbols with a hash, and its entries have better names. */
const RUST_SYMBOL = /17h[0-9a-f]{16}E$/;

export function follow(
  units: readonly Unit[],
  from: UnitEntry,
  attribute: Attribute,
): UnitEntry | undefined {
  const offset = from.unit.reference(from.entry, attribute);
  if (offset === undefined) return undefined;
  const unit = rangeAt(units, offset);
  const entry = unit?.entries.get(offset);
  return unit && entry && { unit, entry };
}

/** A function's entry, and then those that it takes its other attributes from. */
export function originsOf(units: readonly Unit[], first: UnitEntry): UnitEntry[] {
  const origins: UnitEntry[] = [];
  for (let next: UnitEntry | undefined = first; next && origins.length < MAX_LINKS;) {
    origins.push(next);
    next =
      follow(units, next, Attribute.AbstractOrigin) ?? follow(units, next, Attribute.Specification);
  }
  return origins;
}

function firstString(origins: readonly UnitEntry[], attribute: Attribute): string | undefined {
  const holder = origins.find(({ entry }) => entry.attributes.has(attribute));
  return holder?.unit.string(holder.entry, attribute);
}

/** The name that the linker knows it by. */
export function linkageNameOf(origins: readonly UnitEntry[]): string | undefined {
  return (
    firstString(origins, Attribute.LinkageName) ??
    firstString(origins, Attribute.MipsLinkageName) ??
    firstString(origins, Attribute.Name)
  );
}

/** With its namespaces and classes, and without its parameters. */
export function qualifiedNameOf(origins: readonly UnitEntry[]): string | undefined {
  const linkageName = linkageNameOf(origins) ?? "";
  const demangled = RUST_SYMBOL.test(linkageName) ? undefined : demangle(linkageName);
  if (demangled) return demangled;
  let name = firstString(origins, Attribute.Name);
  if (name === undefined) return undefined;
  const { unit, entry } = origins[origins.length - 1];
  for (let scope = entry.parent; scope && SCOPES.includes(scope.tag); scope = scope.parent) {
    const anonymous = scope.tag === Tag.Namespace ? "(anonymous namespace)" : undefined;
    const qualifier = unit.string(scope, Attribute.Name) ?? anonymous;
    if (qualifier) name = `${qualifier}::${name}`;
  }
  return name;
}

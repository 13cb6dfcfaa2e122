// C++ types as text, in the spelling of GNU's tools.

/** A declarator goes between the two parts, as in `void (*` and `)(int)`. */
export interface Type {
  readonly left: string;
  readonly right: string;
  /** Set if it is one of these itself, rather than a pointer to one. */
  readonly kind?: "function" | "array" | "&" | "&&";
  /** Set for a pack of template arguments. */
  readonly elements?: readonly Type[];
}

export function named(name: string): Type {
  return { left: name, right: "" };
}

export function pack(elements: readonly Type[]): Type {
  return { left: list(elements), right: "", elements };
}

export function spell({ left, right, kind }: Type): string {
  return kind === "function" || kind === "array" ? `${left} ${right}` : left + right;
}

export function list(types: readonly Type[]): string {
  return types.map(spell).filter(Boolean).join(", ");
}

export function withArguments(name: string, types: readonly Type[]): string {
  const text = list(types);
  const end = text.endsWith(">") && types.at(-1)?.elements?.length !== 0 ? " >" : ">";
  return `${name}${name.endsWith("<") ? " <" : "<"}${text}${end}`;
}

/** `mark` is `*`, `&`, `&&` or a class's `::*`. */
export function pointerTo(type: Type, mark: string): Type {
  if (type.elements) return pack(type.elements.map((each) => pointerTo(each, mark)));
  const kind = mark === "&" || mark === "&&" ? mark : undefined;
  const { left, right } = type;
  if (kind && type.kind === "&") return type;
  if (kind && type.kind === "&&") return { left: left.slice(0, -2) + kind, right, kind };
  if (type.kind === "function") return { left: `${left} (${mark}`, right: `)${right}`, kind };
  if (type.kind === "array") return { left: `${left} (${mark}`, right: `) ${right}`, kind };
  return { left: mark.endsWith("::*") ? `${left} ${mark}` : left + mark, right, kind };
}

/** `qualifiers` starts with a space. */
export function qualified(type: Type, qualifiers: string): Type {
  if (type.elements) return pack(type.elements.map((each) => qualified(each, qualifiers)));
  if (type.kind === "function") return { ...type, right: type.right + qualifiers };
  return type.left.endsWith(qualifiers) ? type : { ...type, left: type.left + qualifiers };
}

// Reduces TypeScript's types to the few shapes that gdb can be shown.

import ts from "typescript";
import type { Analysis } from "./analysis.js";
import { typesOfProperty } from "./inference.js";

export type Primitive = "number" | "string" | "boolean";
export type Container = "array" | "bytes" | "integers" | "map" | "set" | "dictionary";

export interface Field {
  /** The property's name, or else which half of a collection's entry this is. */
  readonly source: { readonly property: string } | "key" | "value";
  readonly name: string;
  readonly shape: Shape;
}

/** Each of the types that lead on to others is worked out only when it is asked for. */
export type Shape =
  | { kind: "primitives"; primitives: readonly Primitive[]; isNullable: boolean }
  | { kind: "enum"; name: string; members: readonly [string, number][] }
  /** A function, or a built-in object with nothing for gdb to go into. */
  | { kind: "text" }
  | {
      kind: "object";
      name: string;
      isNullable: boolean;
      isEntry?: boolean;
      fields(): readonly Field[];
    }
  | { kind: "collection"; container: Container; item(): Shape }
  /** `fields` are the properties that the app is known to read from it. */
  | { kind: "any"; fields: readonly Field[] };

export const ANY: Shape = { kind: "any", fields: [] };
const TEXT: Shape = { kind: "text" };
const NUMBER: Shape = { kind: "primitives", primitives: ["number"], isNullable: false };
const STRING: Shape = { kind: "primitives", primitives: ["string"], isNullable: false };

const NULLISH = ts.TypeFlags.Null | ts.TypeFlags.VoidLike;
const PRIMITIVE_FLAGS: [Primitive, ts.TypeFlags][] = [
  ["number", ts.TypeFlags.NumberLike],
  ["string", ts.TypeFlags.StringLike],
  ["boolean", ts.TypeFlags.BooleanLike],
];
const CONTAINERS: [RegExp, Container][] = [
  [/^((Readonly)?Array|Float\d+Array)$/, "array"],
  [/^(Ui|I)nt8(Clamped)?Array$/, "bytes"],
  [/^(Ui|I)nt(16|32)Array$/, "integers"],
  [/^(Readonly)?Map$/, "map"],
  [/^(Readonly)?Set$/, "set"],
];
/** A generic type can lead to new ones without end. */
const MAX_DISTANCE = 12;
const MAX_SHAPES = 4000;
/** Beyond this, the fields of subclasses would drown an object's own. */
const MAX_MERGED_FIELDS = 24;
const LONGEST_NAME = 60;

export function entryOf(key: Shape, value: Shape): Shape {
  const fields: Field[] = [
    { source: "key", name: "key", shape: key },
    { source: "value", name: "value", shape: value },
  ];
  return { kind: "object", name: "entry", isNullable: false, isEntry: true, fields: () => fields };
}

function lazy<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}

function primitiveOf(type: ts.Type): Primitive | undefined {
  const parts = type.isIntersection() ? type.types : [type];
  return PRIMITIVE_FLAGS.find(([, flags]) => parts.some((part) => part.flags & flags))?.[0];
}

export class Shapes {
  readonly #analysis: Analysis;
  readonly #checker: ts.TypeChecker;
  readonly #ids = new Map<ts.Type, number>();
  readonly #known = new Map<string, Shape>();

  constructor(analysis: Analysis) {
    this.#analysis = analysis;
    this.#checker = analysis.checker;
  }

  /** The shape of a value that has one of these types, `distance` steps from a variable. */
  of(types: readonly ts.Type[], distance = 0): Shape {
    const members = [...new Set(types.flatMap((type) => this.#membersOf(type)))];
    for (const type of members) if (!this.#ids.has(type)) this.#ids.set(type, this.#ids.size);
    const key = members
      .map((type) => this.#ids.get(type))
      .sort()
      .join();
    if (!this.#known.has(key)) {
      if (distance > MAX_DISTANCE || this.#known.size > MAX_SHAPES) return ANY;
      this.#known.set(key, this.#reduce(members, distance + 1));
    }
    return this.#known.get(key)!;
  }

  #membersOf(type: ts.Type): ts.Type[] {
    if (type.flags & ts.TypeFlags.Instantiable) {
      type = this.#checker.getBaseConstraintOfType(type) ?? this.#checker.getAnyType();
    }
    if (type.flags & ts.TypeFlags.Never) return [this.#checker.getAnyType()];
    return type.isUnion() ? type.types : [type];
  }

  #reduce(members: ts.Type[], distance: number): Shape {
    const values = members.filter((type) => !(type.flags & NULLISH));
    const isNullable = values.length < members.length;
    if (values.some((type) => type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown))) return ANY;
    const others = values.filter((type) => !primitiveOf(type));
    if (others.length === 0) {
      const primitives = [...new Set(values.map((type) => primitiveOf(type)!))];
      return this.#enumOf(values) ?? { kind: "primitives", primitives, isNullable };
    }
    if (others.length < values.length) return ANY;
    const kinds = new Set(values.map((type) => this.#kindOf(type)));
    const [kind] = kinds;
    if (kinds.size > 1 || kind === "any") return ANY;
    if (kind === "text") return TEXT;
    if (kind !== "object") {
      return {
        kind: "collection",
        container: kind,
        item: lazy(() => this.#itemOf(values, kind, distance)),
      };
    }
    const names = values.map((type) => this.#checker.typeToString(type)).join(" | ");
    const name = names.length > LONGEST_NAME || /[{(]/.test(names) ? "object" : names;
    return { kind, name, isNullable, fields: lazy(() => this.#fieldsOf(values, distance)) };
  }

  #enumOf(values: ts.Type[]): Shape | undefined {
    const bases = new Set(values.map((type) => this.#checker.getBaseTypeOfLiteralType(type)));
    const [base] = bases;
    if (bases.size !== 1 || !(base.flags & ts.TypeFlags.EnumLiteral)) return undefined;
    const all = base.isUnion() ? base.types : [base];
    const members = all.map((each): [string, number] => [
      each.symbol.name,
      (each as ts.NumberLiteralType).value,
    ]);
    const isIntegral = members.every(([, value]) => value === (value | 0));
    return isIntegral
      ? { kind: "enum", name: this.#checker.typeToString(base), members }
      : undefined;
  }

  #basesOf(type: ts.Type): ts.Type[] {
    const target = (type as ts.TypeReference).target ?? type;
    return target.isClassOrInterface() ? this.#checker.getBaseTypes(target) : [];
  }

  /** The built-in class that a type is, or extends. */
  #builtInBase(type: ts.Type): ts.Type | undefined {
    if (type.isIntersection())
      return type.types.map((part) => this.#builtInBase(part)).find(Boolean);
    const symbol = type.getSymbol();
    const file = symbol?.declarations?.[0]?.getSourceFile();
    const isBuiltIn = file && this.#analysis.program.isSourceFileDefaultLibrary(file);
    const inherited = this.#basesOf(type)
      .map((base) => this.#builtInBase(base))
      .find(Boolean);
    return inherited ?? (isBuiltIn && symbol!.flags & ts.SymbolFlags.Interface ? type : undefined);
  }

  #kindOf(type: ts.Type): Container | "object" | "text" | "any" {
    if (this.#checker.isTupleType(type)) return "array";
    if (type.flags & (ts.TypeFlags.BigIntLike | ts.TypeFlags.ESSymbolLike)) return "text";
    if (type.getCallSignatures().length + type.getConstructSignatures().length > 0) return "text";
    const builtIn = this.#builtInBase(type)?.symbol.name;
    if (builtIn && builtIn !== "Error")
      return CONTAINERS.find(([name]) => name.test(builtIn))?.[1] ?? "text";
    if (this.#checker.getIndexInfosOfType(type).length > 0 && !this.#isLiteral(type))
      return "dictionary";
    const heirs = this.#analysis.heirsOf(type);
    return [type, ...heirs].some((each) => this.#dataProperties(each).length > 0)
      ? "object"
      : "any";
  }

  /** In JavaScript, every object literal has an index signature. */
  #isLiteral(type: ts.Type): boolean {
    return (
      !!((type as ts.ObjectType).objectFlags & ts.ObjectFlags.ObjectLiteral) &&
      type.getProperties().length > 0
    );
  }

  #itemOf(types: ts.Type[], container: Container, distance: number): Shape {
    const checker = this.#checker;
    if (container === "bytes" || container === "integers") return NUMBER;
    if (container === "array") {
      return this.of(
        types.map((type) => type.getNumberIndexType() ?? checker.getAnyType()),
        distance,
      );
    }
    if (container === "dictionary") {
      const infos = types.flatMap((type) => checker.getIndexInfosOfType(type));
      const keys = this.of([checker.getStringType(), checker.getNumberType()]);
      const isByName = infos.every(({ keyType }) => primitiveOf(keyType) === "string");
      return entryOf(
        isByName ? STRING : keys,
        this.of(
          infos.map(({ type }) => type),
          distance,
        ),
      );
    }
    const lists = types.map((type) =>
      checker.getTypeArguments(this.#builtInBase(type) as ts.TypeReference),
    );
    const argument = (index: number): Shape =>
      this.of(
        lists.map((list) => list[index] ?? checker.getAnyType()),
        distance,
      );
    return container === "set" ? argument(0) : entryOf(argument(0), argument(1));
  }

  /** Looking must not run code, so getters are left out, as are methods. */
  #dataProperties(type: ts.Type): ts.Symbol[] {
    const isError = this.#builtInBase(type)?.symbol.name === "Error";
    const inherited = this.#basesOf(type).flatMap((base) =>
      this.#dataProperties(base).map(({ name }) => name),
    );
    const rank = ({ name }: ts.Symbol): number =>
      inherited.includes(name) ? inherited.indexOf(name) : inherited.length;
    return type
      .getProperties()
      .toSorted((a, b) => rank(a) - rank(b))
      .filter(({ flags, name }) => {
        const isHidden =
          name.startsWith("__@") || (isError && (name === "stack" || name === "cause"));
        return !(flags & (ts.SymbolFlags.Method | ts.SymbolFlags.Accessor)) && !isHidden;
      });
  }

  /** An object has the fields of all that it may be. Those that it lacks are undefined, as in the app. */
  #fieldsOf(types: ts.Type[], distance: number): Field[] {
    const namesIn = (list: ts.Type[]): Set<string> =>
      new Set(list.flatMap((type) => this.#dataProperties(type).map(({ name }) => name)));
    const withHeirs = [...types, ...types.flatMap((type) => this.#analysis.heirsOf(type))];
    const declared = namesIn(types);
    const all =
      namesIn(withHeirs).size <= MAX_MERGED_FIELDS || declared.size === 0 ? withHeirs : types;
    const names = namesIn(all);
    return [...names].map((property) => {
      const owners = declared.has(property) ? types : all;
      const possible = owners.flatMap((owner) => {
        const symbol = owner.getProperties().find(({ name }) => name === property);
        return symbol
          ? typesOfProperty(this.#analysis, symbol)
          : [this.#checker.getUndefinedType()];
      });
      // gdb's expressions have no `#`.
      const name =
        property.startsWith("#") && !names.has(property.slice(1)) ? property.slice(1) : property;
      return { source: { property }, name, shape: this.of(possible, distance) };
    });
  }
}

/** The shape of an `any`, with the properties that these uses of it read. */
export function anyAsUsed(uses: readonly ts.Node[]): Shape {
  const reads = new Map<string, ts.Node[]>();
  for (const use of uses) {
    let object = use;
    while (ts.isParenthesizedExpression(object.parent) || ts.isAsExpression(object.parent))
      object = object.parent;
    const access = object.parent;
    if (!ts.isPropertyAccessExpression(access) || access.expression !== object) continue;
    if (ts.isCallExpression(access.parent) && access.parent.expression === access) continue;
    reads.set(access.name.text, [...(reads.get(access.name.text) ?? []), access]);
  }
  if (reads.size === 0) return ANY;
  const fields = [...reads].map(([name, accesses]) => ({
    source: { property: name },
    name,
    shape: anyAsUsed(accesses),
  }));
  return { kind: "any", fields };
}

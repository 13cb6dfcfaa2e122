// Lays shapes out as the memory that gdb reads. The board's tables and the DWARF both come from
// these layouts. docs/app-internals.md lists the limits of gdb that they are made to fit.

import { TAG_SIZE } from "./addresses.js";
import { ANY, type Container, entryOf, type Field, type Primitive, type Shape } from "./shapes.js";

/** Classes of values, as tables.h names them after `IS_`. */
export type Classes = readonly string[] | "all";
export type FieldSource = Field["source"];

export type Layout = { readonly size: number } & (
  | { kind: "number" | "integer" | "boolean" | "constant" | "string" | "text" }
  | { kind: "enum"; name: string; members: readonly [string, number][] }
  | { kind: "reference"; target(): Layout }
  /** A pointer that says `null` or the like, to as many fields as the object would have had. */
  | { kind: "missing"; name: string; fieldNames: readonly string[] }
  | { kind: "collection"; classes: Classes; item: Layout }
  | ({ kind: "struct"; name: string } & Parts)
  | Choice
);

/** Whichever of its arms the value fits first, or else the last. Their members are the struct's own. */
export interface Choice {
  readonly kind: "choice";
  readonly size: number;
  readonly arms: readonly Parts[];
}

export interface Parts {
  readonly size: number;
  readonly classes: Classes;
  readonly members: readonly Member[];
}

export interface Member {
  readonly name: string;
  readonly source: FieldSource;
  readonly layout: Layout;
  /** Printed by gdb, but not listed for an IDE. */
  readonly isArtificial?: boolean;
}

type ObjectShape = Extract<Shape, { kind: "object" }>;

const CELLS = {
  number: { kind: "number", size: 8 },
  string: { kind: "string", size: 4 },
  boolean: { kind: "boolean", size: 4 },
  constant: { kind: "constant", size: 4 },
  text: { kind: "text", size: 4 },
} as const;
const PRIMITIVES: readonly Primitive[] = ["number", "string", "boolean"];
const ARRAYS = ["ARRAY", "BYTE_ARRAY", "INTEGER_ARRAY"];
const OBJECTS = ["OBJECT", ...ARRAYS, "MAP", "SET"];
const CONTAINER_CLASSES: Record<Container, Classes> = {
  array: ARRAYS,
  bytes: ["BYTE_ARRAY"],
  integers: ["BYTE_ARRAY", "INTEGER_ARRAY"],
  map: ["MAP"],
  set: ["SET"],
  dictionary: ["OBJECT"],
};
/** gdb would print 1-byte integers as characters. */
const INTEGER_SIZES: Partial<Record<Container, number>> = { bytes: 2, integers: 8 };
const ANY_ENTRY = entryOf(ANY, ANY);
const MAX_DEPTH = 2;
/** A larger object is not shown inside another. */
const MAX_INLINE_SIZE = 400;

function parts(classes: Classes, ...members: Member[]): Parts {
  return { classes, members, size: members.reduce((sum, { layout }) => sum + layout.size, 0) };
}

function member(name: string, layout: Layout, isArtificial = false): Member {
  return { name, source: "value", layout, isArtificial };
}

function choice(...arms: Parts[]): Member {
  const size = TAG_SIZE + Math.max(...arms.map((arm) => arm.size));
  return member("", { kind: "choice", size, arms });
}

function reference(target: () => Layout): Layout {
  return { kind: "reference", size: 4, target };
}

/** gdb follows no reference inside a struct, so a description comes after it. */
function referenceMembers(name: string, target: () => Layout): Member[] {
  return [member(name, reference(target)), member("", CELLS.text, true)];
}

function memoize<Key>(cache: Map<Key, Layout>, key: Key, make: () => Layout): Layout {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key)!;
}

export class Layouts {
  readonly #variables = new Map<Shape, Layout>();
  readonly #structs = Array.from({ length: MAX_DEPTH + 1 }, () => new Map<Shape, Layout>());
  readonly #missing = new Map<Shape, Layout>();
  readonly #primitiveChoices = new Map<string, Layout>();
  /** What any object holds. */
  readonly #entries: Layout = {
    kind: "collection",
    size: 8,
    classes: OBJECTS,
    item: reference(() => this.of(ANY_ENTRY)),
  };

  /** The layout of a variable, and of whatever a reference refers to. */
  of(shape: Shape): Layout {
    return memoize(this.#variables, shape, () => {
      const cell = this.#cell(shape);
      if (cell) return cell;
      if (shape.kind === "collection") return this.#collection(shape);
      if (shape.kind === "any") return this.#any(shape.fields);
      return shape.kind === "object" ? this.#struct(shape, 0) : this.of(ANY);
    });
  }

  /** The layout of a function's result, which must fit in two registers. */
  ofResult(shape: Shape): Layout {
    return this.#cell(shape) ?? reference(() => this.of(shape));
  }

  /** One cell that can show the shape's every value, if there is such a cell. */
  #cell(shape: Shape): Layout | undefined {
    if (shape.kind === "text") return CELLS.text;
    if (shape.kind === "enum")
      return memoize(this.#structs[0], shape, () => ({ ...shape, size: 8 }));
    if (shape.kind !== "primitives" || shape.primitives.length > 1) return undefined;
    const [primitive = "constant" as const] = shape.primitives;
    return primitive === "number" && shape.isNullable ? undefined : CELLS[primitive];
  }

  /** A layout with nothing for gdb to work out, which it does not do for an array's elements. */
  #fixed(shape: Shape, depth = 0): Layout | undefined {
    if (shape.kind !== "object") return this.#cell(shape);
    if (shape.isNullable || depth > MAX_DEPTH) return undefined;
    const members: Member[] = [];
    for (const { name, source, shape: field } of shape.fields()) {
      const isOptional = field.kind === "primitives" && field.isNullable;
      const layout =
        isOptional || field.kind === "text" ? undefined : this.#fixed(field, depth + 1);
      if (!layout) return undefined;
      members.push({ name, source, layout });
    }
    return { kind: "struct", name: shape.name, ...parts("all", ...members) };
  }

  #collection({ container, item }: Extract<Shape, { kind: "collection" }>): Layout {
    const size = INTEGER_SIZES[container];
    const layout: Layout = size
      ? { kind: "integer", size }
      : (this.#fixed(item()) ?? reference(() => this.of(item())));
    return { kind: "collection", size: 8, classes: CONTAINER_CLASSES[container], item: layout };
  }

  #any(fields: readonly Field[]): Layout {
    const entries = member(
      "entries",
      reference(() => this.#entries),
    );
    const known = fields.map((field): Member => {
      const isLeaf = field.shape === ANY;
      const layout = isLeaf ? this.#anyLeaf(field.name) : this.of(field.shape);
      return { ...field, layout, isArtificial: true };
    });
    const arms = [
      ...PRIMITIVES.map((each) => parts([each.toUpperCase()], member(each, CELLS[each]))),
      parts(ARRAYS, member("array", CELLS.text, true), entries),
      parts(OBJECTS, member("object", CELLS.text, true), ...known, entries),
      parts(["OTHER"], member("value", CELLS.text)),
      parts("all", member("", CELLS.constant)),
    ];
    return { kind: "struct", name: "any", ...parts("all", choice(...arms)) };
  }

  /** A property of an `any`, which is a plain number, string or boolean whenever it can be. */
  #anyLeaf(name: string): Layout {
    const arms = PRIMITIVES.map((each) =>
      parts([each.toUpperCase()], member(name, CELLS[each], true)),
    );
    const nothing = parts(["NOTHING"], member(name, CELLS.constant, true));
    return choice(...arms, nothing, parts("all", member(name, this.of(ANY), true))).layout;
  }

  /** A field whose type follows its value. */
  #primitiveChoice(name: string): Member {
    const layout = memoize(this.#primitiveChoices, name, () => {
      const arms = PRIMITIVES.map((each) => parts([each.toUpperCase()], member(name, CELLS[each])));
      return choice(...arms, parts("all", member(name, CELLS.constant))).layout;
    });
    return member("", layout);
  }

  #objectChoice(name: string, shape: ObjectShape, present: Member[]): Member {
    const missing = memoize(this.#missing, shape, () => {
      const fieldNames = shape.fields().map((field) => field.name);
      return { kind: "missing", size: 4, name: shape.name, fieldNames };
    });
    return choice(parts(OBJECTS, ...present), parts("all", member(name, missing)));
  }

  /** An object takes one look to show if its fields are as declared, and else one for each field. */
  #struct(shape: ObjectShape, depth: number): Layout {
    return memoize(this.#structs[depth], shape, () => {
      const [trusting, wary] = [true, false].map((isTrusted) =>
        shape
          .fields()
          .flatMap((field) =>
            this.#field(field, depth, isTrusted).map((each) => ({ ...each, source: field.source })),
          ),
      );
      const own = shape.isEntry ? "all" : OBJECTS;
      return {
        kind: "struct",
        name: shape.name,
        ...parts(own, choice(parts(own, ...trusting), parts("all", ...wary))),
      };
    });
  }

  #field({ name, shape }: Field, depth: number, isTrusted: boolean): Member[] {
    if (shape.kind === "primitives") {
      const isSimple = isTrusted && !shape.isNullable && shape.primitives.length === 1;
      return [isSimple ? member(name, CELLS[shape.primitives[0]]) : this.#primitiveChoice(name)];
    }
    if (shape.kind === "enum" && !isTrusted) {
      return [
        choice(
          parts(["NUMBER"], member(name, this.of(shape))),
          parts("all", member(name, CELLS.constant)),
        ),
      ];
    }
    if (shape.kind === "object") {
      const inline = depth < MAX_DEPTH ? this.#struct(shape, depth + 1) : undefined;
      const isInline = inline !== undefined && inline.size <= MAX_INLINE_SIZE;
      const present = isInline
        ? [member(name, inline)]
        : referenceMembers(name, () => this.#struct(shape, 0));
      return isInline && isTrusted && !shape.isNullable
        ? present
        : [this.#objectChoice(name, shape, present)];
    }
    const layout = this.of(shape);
    const holdsReferences = layout.kind === "collection" && layout.item.kind === "reference";
    return holdsReferences ? referenceMembers(name, () => layout) : [member(name, layout)];
  }
}

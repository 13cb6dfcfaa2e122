// Writes the C that hal/cortex-m/debug/tables.h declares.

import * as addresses from "./addresses.js";
import type { Classes, Layout, Parts, FieldSource } from "./layouts.js";
import type { Placement } from "./placement.js";
import type { AppVariables, PlacedVariable } from "./variables.js";

const CELL_CLASSES: Partial<Record<Layout["kind"], Classes>> = {
  number: ["NUMBER"],
  integer: ["NUMBER"],
  enum: ["NUMBER"],
  string: ["STRING"],
  boolean: ["BOOLEAN"],
};

export function cString(text: string): string {
  const escape = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;
  return `"${text.replace(/[^\w #./<>-]/gu, (character) => [...Buffer.from(character)].map(escape).join(""))}"`;
}

function cClasses(classes: Classes = "all"): string {
  return classes === "all" ? "0xffff" : classes.map((name) => `IS_${name}`).join("|");
}

function cSource(source: FieldSource): string {
  if (typeof source === "object") return `${cString(source.property)}, FROM_PROPERTY`;
  return source === "key" ? "0, FROM_KEY" : "0, FROM_SELF";
}

/** Types refer to each other in circles, so each gets its index first and its row later. */
class TypeTable {
  readonly #indexes = new Map<Layout | Parts, number>();
  readonly #rows: (() => string)[] = [];
  readonly #members: string[] = [];

  #add(row: () => string): string {
    this.#rows.push(row);
    return `&types[${this.#rows.length - 1}]`;
  }

  #row(
    kind: string,
    classes: Classes | undefined,
    size: number,
    item = "0",
    members: string[] = [],
  ): string {
    const list = `&members[${this.#members.length}], ${members.length}`;
    for (const member of members) this.#members.push(member);
    return `{TYPE_${kind}, ${cClasses(classes)}, ${size}, ${item}, ${list}}`;
  }

  #recordRow({ classes, size, members }: Parts): string {
    let end = 0;
    const rows = members.map(({ layout, source }) => {
      end += layout.size;
      return `{${this.pointerTo(layout)}, ${end - layout.size}, ${cSource(source)}}`;
    });
    return this.#row("RECORD", classes, size, "0", rows);
  }

  #rowOf(layout: Layout | Parts): string {
    if (!("kind" in layout) || layout.kind === "struct") return this.#recordRow(layout);
    const { kind, size } = layout;
    if (kind === "choice")
      return this.#row(
        "CHOICE",
        "all",
        size,
        "0",
        layout.arms.map((arm) => `{${this.pointerTo(arm)}}`),
      );
    if (kind === "reference")
      return this.#row("REFERENCE", "all", size, this.pointerTo(layout.target()));
    if (kind === "collection")
      return this.#row("COLLECTION", layout.classes, size, this.pointerTo(layout.item));
    return this.#row(
      kind === "missing" ? "CONSTANT" : kind.toUpperCase(),
      CELL_CLASSES[kind],
      size,
    );
  }

  pointerTo(layout: Layout | Parts): string {
    if (!this.#indexes.has(layout)) {
      this.#indexes.set(layout, this.#rows.length);
      this.#add(() => this.#rowOf(layout));
    }
    return `&types[${this.#indexes.get(layout)}]`;
  }

  /** A record of variables. `source` gives the last two fields of each one's row. */
  variables(slots: readonly PlacedVariable[], source: (slot: PlacedVariable) => string): string {
    return this.#add(() => {
      const rows = slots.map(
        (slot) =>
          `{${this.pointerTo(slot.layout)}, ${slot.offset}, ${cString(slot.bundledName)}, ${source(slot)}}`,
      );
      return this.#row("RECORD", "all", 0, "0", rows);
    });
  }

  finish(): string {
    const rows: string[] = [];
    for (const row of this.#rows) rows.push(row());
    return `static const AppType types[${rows.length}];
static const AppMember members[] = {${this.#members.join(",\n")}};
static const AppType types[] = {${rows.join(",\n")}};`;
  }
}

function checks(): string {
  const numbers = Object.entries({ ...addresses, CONSTANT_COUNT: addresses.CONSTANTS.length });
  return numbers
    .filter(([name, value]) => typeof value === "number" && name !== "MAX_STATEMENTS")
    .map(([name, value]) => `_Static_assert(${name} == ${value}, "${name}");`)
    .join("\n");
}

/** All of the tables that depend only on the app's source. */
export function writeTables(
  placement: Placement,
  { frames, globals, exception }: AppVariables,
): string {
  const types = new TypeTable();
  const modules = new Map(
    [...globals].flatMap(([module, slots]) =>
      slots.map((slot) => [slot, placement.numberOf(module)]),
    ),
  );
  const globalsType = types.variables([exception, ...modules.keys()], (slot) =>
    slot === exception ? "FROM_EXCEPTION" : `FROM_VARIABLE, ${modules.get(slot)}`,
  );
  const functions: string[] = [];
  const statements = Array.from({ length: addresses.FIRST_STATEMENT }, () => "{0}");
  for (const [routine, { slots, result }] of frames) {
    const names = `${cString(routine.name)}, ${cString(routine.module.name)}`;
    const variables = types.variables(slots, () => "FROM_VARIABLE");
    for (const { line, isDebugger } of [
      { line: routine.line, isDebugger: false },
      ...routine.statements,
    ]) {
      statements.push(`{${line}, ${Number(isDebugger)}, &functions[${functions.length}]}`);
    }
    functions.push(
      `{${names}, ${variables}, ${result ? types.pointerTo(result) : 0}, ${placement.prologues.get(routine)}}`,
    );
  }
  const bitBytes = Math.ceil(statements.length / 8);
  return `#include "hooks.h"
#include "tables.h"
${checks()}
${types.finish()}
static const AppFunction functions[] = {${functions.join(",\n")}};
const AppStatement app_statements[] = {${statements.join(",\n")}};
const uint32_t app_statement_count = ${statements.length};
const AppType *const app_globals = ${globalsType};
uint8_t app_breakpoint_bits[${bitBytes}];
const uint8_t app_all_bits[] = {${Array(bitBytes).fill(0xff).join()}};
`;
}

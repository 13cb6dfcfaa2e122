// Gives addresses to the statements that esbuild has kept, and takes the marks out of its bundle.

import { InputError } from "../../../hal/node/input-error.js";
import { FIRST_STATEMENT, MARK_BASE, MAX_STATEMENTS, statementAddress } from "./addresses.js";
import { KEEP_MARK, NAME_MARK, STATEMENT_MARK } from "./marks.js";
import type { Module, Outline, Routine, AppVariable } from "./outline.js";

const STATEMENT_MARKS = new RegExp(`\\b${STATEMENT_MARK}\\(([\\de]+)\\)`, "g");
const NAME_MARKS = new RegExp(`\\b${NAME_MARK}\\(([\\de]+), (.*?)\\);$`, "gm");
const KEEP_MARKS = new RegExp(`(?<=\\b${KEEP_MARK}\\()[\\de]+`, "g");
const IDENTIFIER = /^[\p{ID_Continue}$]+$/u;

/** Where an app's code is, and what its variables are called, once it has been bundled. */
export class Placement {
  /** The modules, by name so that a build does not depend on the order in which they were read. */
  readonly modules: readonly Module[];
  /** The number of each kept routine's prologue. Its statements have the numbers that follow. */
  readonly prologues = new Map<Routine, number>();
  readonly names = new Map<AppVariable, string>();
  readonly statementCount: number;
  /** The address of the app's first statement, if it has any. */
  readonly entry: number | undefined;
  readonly #outline: Outline;
  readonly #numbers: number[] = [];

  constructor(outline: Outline, bundle: string) {
    this.#outline = outline;
    this.modules = outline.modules.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    const marks = [...bundle.matchAll(STATEMENT_MARKS)].map(
      (match) => outline.statements[Number(match[1])],
    );
    const kept = new Set(marks.map(({ routine }) => routine));
    let next = FIRST_STATEMENT;
    for (const routine of this.modules.flatMap(({ routines }) => routines)) {
      if (!kept.has(routine)) continue;
      this.prologues.set(routine, next);
      routine.statements.forEach(({ mark }, index) => (this.#numbers[mark] = next + 1 + index));
      next += 1 + routine.statements.length;
    }
    if (next > MAX_STATEMENTS) {
      throw new InputError(
        `the app has ${next} statements, and a debug image can have ${MAX_STATEMENTS}.`,
      );
    }
    this.statementCount = next;
    const first = marks.find(({ routine }) => !routine.parent);
    this.entry = first && statementAddress(this.#numbers[first.mark]);

    for (const [, mark, escaped] of bundle.matchAll(NAME_MARKS)) {
      const name = escaped.replace(/\\u\{?([\da-f]{4}|[\da-f]+(?=\}))\}?/gi, (_, code) =>
        String.fromCodePoint(parseInt(code, 16)),
      );
      // What a CommonJS module exports, or a namespace, has become a property.
      if (IDENTIFIER.test(name)) this.names.set(outline.variables[Number(mark)], name);
    }
  }

  /** The number by which the board knows a module. */
  numberOf(module: Module): number {
    return this.modules.indexOf(module) + 1;
  }

  routinesOf(module: Module): Routine[] {
    return module.routines.filter((routine) => this.prologues.has(routine));
  }

  /** The address of a routine's statement, by its index. One past the last gives the routine's end. */
  addressIn(routine: Routine, index: number): number {
    return statementAddress(
      this.prologues.get(routine)! + 1 + Math.min(index, routine.statements.length),
    );
  }

  /** The bundle as the board's compiler takes it. Of the modules' variables, it keeps these alive. */
  finishBundle(bundle: string, globals: ReadonlySet<AppVariable>): string {
    return bundle
      .replace(KEEP_MARKS, (index) => String(this.numberOf(this.#outline.modules[Number(index)])))
      .replace(STATEMENT_MARKS, (_, mark) => String(MARK_BASE + this.#numbers[Number(mark)]))
      .replace(NAME_MARKS, (_, mark, name) =>
        globals.has(this.#outline.variables[Number(mark)]) ? `${name};` : "",
      );
  }
}

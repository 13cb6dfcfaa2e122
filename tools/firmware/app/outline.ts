// What a debugger must know of an app's source: its functions, statements and variables.

import type ts from "typescript";

export interface Module {
  readonly index: number;
  readonly source: ts.SourceFile;
  /** Its path from the folder of the app's main file. */
  readonly name: string;
  /** Its top-level code comes first. */
  readonly routines: Routine[];
  /** Those that it declares at its top level, or imports. */
  readonly variables: AppVariable[];
}

/** Code with frames of its own: a function of any kind, or a module's top level. */
export interface Routine {
  readonly node: ts.Node;
  readonly name: string;
  readonly line: number;
  readonly module: Module;
  readonly parent?: Routine;
  /** Whether it is a generator or async, and so can be entered at any statement. */
  readonly isResumable: boolean;
  /** In the order of their addresses. */
  readonly statements: AppStatement[];
  readonly variables: AppVariable[];
}

/** A place where the app can stop. */
export interface AppStatement {
  /** Its number in the marked source. */
  readonly mark: number;
  readonly line: number;
  readonly routine: Routine;
  readonly isDebugger: boolean;
}

export interface AppVariable {
  /** Its number in the marked source. */
  readonly mark: number;
  readonly name: ts.Identifier;
  readonly isParameter: boolean;
  /** Undefined for a module's variable. */
  readonly routine?: Routine;
  /** Indexes into the routine's statements. It is listed from `start`, and has a value from `ready`. */
  scopeStart: number;
  start: number;
  ready: number;
  end: number;
}

/** The outline of all the modules that have been marked so far. */
export interface Outline {
  readonly modules: Module[];
  /** These two are by `mark`. */
  readonly statements: AppStatement[];
  readonly variables: AppVariable[];
}

// Puts marks into a module's source before it is bundled, and outlines it on the way. The marks are
// calls of unbound names, which esbuild neither drops nor renames. placement.ts replaces them.

import ts from "typescript";
import type { Module, Outline, Routine, AppStatement, AppVariable } from "./outline.js";
import * as syntax from "./syntax.js";

/** `__xs_at(STATEMENT)` is a place to stop. */
export const STATEMENT_MARK = "__xs_at";
/** `__xs_name(VARIABLE, name);` shows what esbuild has renamed a variable to. */
export const NAME_MARK = "__xs_name";
/** `__xs_keep(MODULE, closure)` stays, and hands a module's variables to the board. */
export const KEEP_MARK = "__xs_keep";

const TOP_LEVEL = "<top level>";

function nameMarks(variables: readonly AppVariable[]): string {
  return variables.map(({ mark, name }) => `${NAME_MARK}(${mark}, ${name.text});`).join("");
}

/** Whether a node has an `await` that is in no function of its own. */
function awaits(node: ts.Node): boolean {
  if (ts.isAwaitExpression(node) || node.kind === ts.SyntaxKind.AwaitKeyword) return true;
  return !ts.isFunctionLike(node) && !!node.forEachChild(awaits);
}

class Marker {
  readonly #outline: Outline;
  readonly #module: Module;
  /** A library's top level is left alone, so that esbuild can still drop what the app does not use. */
  readonly #isLibrary: boolean;
  readonly #edits: { at: number; text: () => string }[] = [];
  /** The mark with which each `for` loop goes round. */
  readonly #turns = new Map<ts.Node | undefined, string>();
  #routine!: Routine;
  #scope: AppVariable[] = [];
  #tryDepth = 0;

  constructor(outline: Outline, module: Module, isLibrary: boolean) {
    this.#outline = outline;
    this.#module = module;
    this.#isLibrary = isLibrary;
  }

  run(): string {
    const { source, variables, index } = this.#module;
    const start = ts.getShebang(source.text)?.length ?? 0;
    const keeper = (): string =>
      `${start ? "\n" : ""}${KEEP_MARK}(${index}, function () {${nameMarks(variables)}});`;
    this.#insert(start, () => (variables.length > 0 ? keeper() : start ? "\n" : ""));
    if (!this.#isLibrary) {
      for (const name of syntax.importedValues(source)) variables.push(this.#newVariable(name));
    }
    this.#inRoutine(source, TOP_LEVEL, () => this.#statements(source.statements));

    let text = "";
    let copiedTo = 0;
    for (const edit of this.#edits) {
      text += source.text.slice(copiedTo, edit.at) + edit.text();
      copiedTo = Math.max(copiedTo, edit.at);
    }
    return text + source.text.slice(copiedTo);
  }

  /** Edits come in the order of the source. */
  #insert(at: number, text: string | (() => string)): void {
    this.#edits.push({ at, text: typeof text === "string" ? () => text : text });
  }

  #lineAt(position: number): number {
    return this.#module.source.getLineAndCharacterOfPosition(position).line + 1;
  }

  #newMark(position: number, isDebugger = false): string {
    const routine = this.#routine;
    // A `catch` counts as the app's only in a frame that has passed a mark.
    if (this.#isLibrary && !routine.parent && this.#tryDepth === 0) return "0";
    const mark = this.#outline.statements.length;
    const statement: AppStatement = { mark, line: this.#lineAt(position), routine, isDebugger };
    this.#outline.statements.push(statement);
    routine.statements.push(statement);
    return `${STATEMENT_MARK}(${mark})`;
  }

  #newVariable(name: ts.Identifier, routine?: Routine, isParameter = false): AppVariable {
    const start = routine?.statements.length ?? 0;
    const mark = this.#outline.variables.length;
    const variable = {
      mark,
      name,
      isParameter,
      routine,
      scopeStart: 0,
      start,
      ready: start,
      end: Infinity,
    };
    this.#outline.variables.push(variable);
    routine?.variables.push(variable);
    return variable;
  }

  /** Declares names from the next statement on. Returns those whose name marks are still to be put. */
  #declare(declaration: ts.VariableDeclaration | ts.ParameterDeclaration): AppVariable[] {
    const routine = this.#routine;
    const names = syntax.boundNames(declaration.name);
    const isParameter = ts.isParameter(declaration);
    const { parent } = declaration;
    const isVar =
      ts.isVariableDeclarationList(parent) && !(parent.flags & ts.NodeFlags.BlockScoped);
    const known = isVar
      ? [...routine.variables, ...(routine.parent ? [] : this.#module.variables)]
      : [];
    const fresh = names.filter(
      ({ text }) => !known.some((each) => each.end === Infinity && each.name.text === text),
    );
    const isOutermost =
      ts.isVariableStatement(parent.parent) && ts.isSourceFile(parent.parent.parent);
    if (!routine.parent && (isVar || isOutermost)) {
      if (this.#isLibrary || syntax.isFunctionOrClass(declaration.initializer)) return [];
      this.#module.variables.push(...fresh.map((name) => this.#newVariable(name)));
      return [];
    }
    const variables = fresh.map((name) => this.#newVariable(name, routine, isParameter));
    // A `var` in a block outlives it, so its block must be the whole function.
    const isInBody =
      ts.isVariableStatement(parent.parent) && parent.parent.parent.parent === routine.node;
    const isHoisted = isVar && !isInBody;
    if (isHoisted) for (const variable of variables) variable.start = 0;
    else this.#scope.push(...variables);
    return variables;
  }

  #inScope(visit: () => void): void {
    const outer = this.#scope;
    const { statements } = this.#routine;
    const start = statements.length;
    this.#scope = [];
    visit();
    for (const variable of this.#scope) {
      variable.scopeStart = Math.min(start, variable.start);
      variable.end = statements.length;
    }
    this.#scope = outer;
  }

  #inRoutine(node: ts.Node, name: string, visit: () => void): void {
    const parent = this.#routine;
    const isResumable = syntax.isFunctionWithBody(node)
      ? !!node.asteriskToken || syntax.hasModifier(node, ts.SyntaxKind.AsyncKeyword)
      : ts.isSourceFile(node) && awaits(node);
    const line = this.#lineAt(node.getStart());
    const module = this.#module;
    this.#routine = {
      node,
      name,
      line,
      module,
      parent,
      isResumable,
      statements: [],
      variables: [],
    };
    module.routines.push(this.#routine);
    const outer = this.#scope;
    this.#scope = [];
    visit();
    this.#scope = outer;
    this.#routine = parent;
  }

  #statements(list: readonly ts.Statement[]): void {
    for (const node of list) {
      if (syntax.isTypeOnly(node)) continue;
      // Ahead of its comments, which may be annotations for esbuild.
      if (syntax.isPlaceToStop(node)) {
        this.#insert(node.pos, `;${this.#newMark(node.getStart(), ts.isDebuggerStatement(node))};`);
      }
      this.#visit(node);
    }
  }

  /** The body of an `if` or a loop, which gets braces so that it can hold marks. */
  #body(node: ts.Statement, variables: AppVariable[] = [], last: () => string = () => ""): void {
    this.#insert(node.pos, `{${nameMarks(variables)}`);
    this.#statements([node]);
    this.#insert(node.end, `;${last()}}`);
  }

  #function(node: syntax.FunctionNode): void {
    const { body } = node;
    node.forEachChild((child) => {
      if (child !== body) this.#visit(child);
    });
    this.#inRoutine(node, syntax.routineName(node), () => {
      const names = nameMarks(node.parameters.flatMap((parameter) => this.#declare(parameter)));
      if (!ts.isBlock(body)) {
        this.#insert(body.pos, `{${names}${this.#newMark(body.getStart())};return (`);
        this.#visit(body);
        this.#insert(body.end, ");}");
        return;
      }
      this.#insert(body.statements.pos, names);
      this.#statements(body.statements);
      const last = body.statements.at(-1);
      if (last && (ts.isReturnStatement(last) || ts.isThrowStatement(last))) return;
      this.#insert(body.end - 1, `;${this.#newMark(body.end - 1)};`);
    });
  }

  /** A loop's variables are listed from its first statement on, so that its line has one breakpoint. */
  #loopVariables(initializer: ts.ForInitializer | undefined): AppVariable[] {
    if (!initializer || !ts.isVariableDeclarationList(initializer)) return [];
    const variables = initializer.declarations.flatMap((declaration) => this.#declare(declaration));
    for (const variable of variables) variable.start = Math.max(0, variable.start - 1);
    return variables;
  }

  /** The mark that ends a turn has its address after the body, as a compiler would have it. */
  #forLoop(node: ts.ForStatement | ts.ForInOrOfStatement): void {
    const variables = this.#loopVariables(node.initializer);
    node.forEachChild((part) => {
      if (part !== node.statement) this.#visit(part);
    });
    this.#body(node.statement, variables, () => {
      this.#turns.set(node, `${this.#newMark(node.getStart())};`);
      return this.#turns.get(node)!;
    });
  }

  #test(node: ts.Expression): void {
    this.#insert(node.pos, `${this.#newMark(node.getStart())},`);
    this.#visit(node);
  }

  #visit(node: ts.Node): void {
    if (syntax.isTypeOnly(node)) return;
    if (syntax.isFunctionWithBody(node)) this.#function(node);
    else if (ts.isClassStaticBlockDeclaration(node)) {
      this.#inRoutine(node, syntax.routineName(node), () => this.#visit(node.body));
    } else if (ts.isModuleBlock(node)) {
      this.#inRoutine(node, syntax.routineName(node.parent), () =>
        this.#statements(node.statements),
      );
    } else if (ts.isBlock(node)) this.#inScope(() => this.#statements(node.statements));
    else if (ts.isCaseBlock(node))
      this.#inScope(() => node.clauses.forEach((each) => this.#visit(each)));
    else if (ts.isCaseOrDefaultClause(node)) {
      if (ts.isCaseClause(node)) this.#visit(node.expression);
      this.#statements(node.statements);
    } else if (ts.isIfStatement(node)) {
      this.#visit(node.expression);
      for (const branch of [node.thenStatement, node.elseStatement]) if (branch) this.#body(branch);
    } else if (ts.isWhileStatement(node)) {
      this.#test(node.expression);
      this.#body(node.statement);
    } else if (ts.isDoStatement(node)) {
      this.#body(node.statement);
      this.#test(node.expression);
    } else if (ts.isIterationStatement(node, false)) {
      this.#inScope(() => this.#forLoop(node as ts.ForStatement | ts.ForInOrOfStatement));
    } else if (ts.isContinueStatement(node)) {
      this.#insert(node.pos, () => this.#turns.get(syntax.loopOf(node)) ?? "");
    } else if (ts.isTryStatement(node)) {
      this.#tryDepth++;
      node.forEachChild((part) => this.#visit(part));
      this.#tryDepth--;
    } else if (ts.isCatchClause(node)) this.#inScope(() => this.#catchClause(node));
    else {
      node.forEachChild((child) => this.#visit(child));
      if (!ts.isVariableStatement(node)) return;
      const variables = node.declarationList.declarations.flatMap((each) => this.#declare(each));
      this.#insert(node.end, `;${nameMarks(variables)}`);
    }
  }

  #catchClause({ variableDeclaration, block }: ts.CatchClause): void {
    if (variableDeclaration) {
      this.#visit(variableDeclaration);
      this.#insert(block.statements.pos, nameMarks(this.#declare(variableDeclaration)));
    }
    this.#visit(block);
  }
}

/** Adds a module to the outline, and returns its source with marks. */
export function markModule(outline: Outline, path: string, name: string, text: string): string {
  const source = syntax.parseModule(path, text);
  const module = { index: outline.modules.length, source, name, routines: [], variables: [] };
  outline.modules.push(module);
  return new Marker(outline, module, /[\\/]node_modules[\\/]/.test(`/${name}`)).run();
}

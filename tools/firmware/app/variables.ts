// Decides which variables gdb sees in each frame and module, and where.

import ts from "typescript";
import { FRAME_SIZE } from "./addresses.js";
import type { Analysis } from "./analysis.js";
import { typesOfResult, typesOfVariable } from "./inference.js";
import { type Layout, Layouts } from "./layouts.js";
import type { Module, Routine, AppVariable } from "./outline.js";
import type { Placement } from "./placement.js";
import { ANY, anyAsUsed, type Shape, Shapes } from "./shapes.js";
import { isFunctionWithBody } from "./syntax.js";

/** A variable with its place in a frame, or among the globals. */
export interface PlacedVariable {
  readonly name: string;
  /** What the board looks it up by. */
  readonly bundledName: string;
  readonly layout: Layout;
  readonly offset: number;
  /** Absent for `this` and `$exception`. */
  readonly variable?: AppVariable;
}

export interface FrameVariables {
  /** `this`, the routine's own variables, and those that it captures. */
  readonly slots: readonly PlacedVariable[];
  /** The module's variables that a field of `this` would hide from gdb. */
  readonly globals: readonly PlacedVariable[];
  /** Outer variables that the routine does not capture, and that gdb would mistake a module's for. */
  readonly uncaptured: readonly string[];
  readonly result?: Layout;
}

export interface AppVariables {
  readonly frames: ReadonlyMap<Routine, FrameVariables>;
  readonly globals: ReadonlyMap<Module, readonly PlacedVariable[]>;
  readonly exception: PlacedVariable;
}

/** The top of a frame is for its return address. */
const FRAME_ROOM = FRAME_SIZE - 64;

function encloses(outer: ts.Node, inner: ts.Node): boolean {
  return outer.pos <= inner.pos && inner.end <= outer.end;
}

function memberNames(layout: Layout): string[] {
  const lists = layout.kind === "struct" ? [layout] : layout.kind === "choice" ? layout.arms : [];
  return lists.flatMap(({ members }) =>
    members.flatMap((each) => each.name || memberNames(each.layout)),
  );
}

function exceptionSlot(layouts: Layouts): PlacedVariable {
  return { name: "$exception", bundledName: "", layout: layouts.of(ANY), offset: 0 };
}

class Collector {
  readonly #analysis: Analysis;
  readonly #placement: Placement;
  readonly #shapes: Shapes;
  readonly #layouts = new Layouts();
  readonly #known = new Map<AppVariable, { layout: Layout; uses: ts.Node[] }>();
  #globalsSize = 0;

  constructor(analysis: Analysis, placement: Placement) {
    this.#analysis = analysis;
    this.#placement = placement;
    this.#shapes = new Shapes(analysis);
  }

  collect(): AppVariables {
    const exception = exceptionSlot(this.#layouts);
    this.#globalsSize = exception.layout.size;
    const globals = new Map(
      this.#placement.modules.map((module) => [module, this.#globalsOf(module)]),
    );
    const routines = [...this.#placement.prologues.keys()];
    const frames = new Map(
      routines.map((each) => [each, this.#frameOf(each, globals.get(each.module)!)]),
    );
    return { frames, globals, exception };
  }

  #describe(variable: AppVariable): { layout: Layout; uses: ts.Node[] } {
    if (!this.#known.has(variable)) {
      const shape = this.#shapes.of(typesOfVariable(this.#analysis, variable.name));
      const uses = variable.routine || shape === ANY ? this.#analysis.usesOf(variable.name) : [];
      this.#known.set(variable, {
        layout: this.#layouts.of(shape === ANY ? anyAsUsed(uses) : shape),
        uses,
      });
    }
    return this.#known.get(variable)!;
  }

  #slotOf(variable: AppVariable, offset: number): PlacedVariable {
    const bundledName = this.#placement.names.get(variable)!;
    return {
      name: variable.name.text,
      bundledName,
      layout: this.#describe(variable).layout,
      offset,
      variable,
    };
  }

  #globalsOf(module: Module): PlacedVariable[] {
    const isData = ({ name }: AppVariable): boolean => {
      const type = this.#analysis.checker.getTypeAtLocation(name);
      const isImport = !ts.isVariableDeclaration(name.parent) && !ts.isBindingElement(name.parent);
      const isCode =
        (type.getSymbol()?.flags ?? 0) & (ts.SymbolFlags.Enum | ts.SymbolFlags.Module) &&
        !(type.flags & ts.TypeFlags.EnumLike);
      return (
        !isImport ||
        !(isCode || type.getCallSignatures().length + type.getConstructSignatures().length > 0)
      );
    };
    return module.variables
      .filter((variable) => this.#placement.names.has(variable) && isData(variable))
      .map((variable) => {
        const slot = this.#slotOf(variable, this.#globalsSize);
        this.#globalsSize += slot.layout.size;
        return slot;
      });
  }

  #shapeOfThis(routine: Routine): Shape | undefined {
    const { checker } = this.#analysis;
    const owner = ts.findAncestor(
      routine.node,
      (node) => ts.isClassElement(node) || (ts.isFunctionLike(node) && !ts.isArrowFunction(node)),
    );
    if (!owner) return undefined;
    const isStatic =
      ts.isClassStaticBlockDeclaration(owner) ||
      ts.getCombinedModifierFlags(owner as ts.Declaration) & ts.ModifierFlags.Static;
    if (ts.isClassLike(owner.parent)) {
      const { symbol } = checker.getTypeAtLocation(owner.parent);
      return isStatic ? undefined : this.#shapes.of([checker.getDeclaredTypeOfSymbol(symbol)]);
    }
    const uses: ts.Node[] = [];
    const visit = (node: ts.Node): void => {
      if (node.kind === ts.SyntaxKind.ThisKeyword) uses.push(node);
      if (!ts.isClassLike(node) && (!ts.isFunctionLike(node) || ts.isArrowFunction(node)))
        node.forEachChild(visit);
    };
    owner.forEachChild(visit);
    if (uses.length === 0) return undefined;
    const shape = this.#shapes.of([checker.getTypeAtLocation(uses[0])]);
    // gdb insists that `this` is a struct.
    return shape.kind === "object" ? shape : anyAsUsed(uses);
  }

  #resultOf({ node, isResumable }: Routine): Layout | undefined {
    if (!isFunctionWithBody(node) || ts.isConstructorDeclaration(node)) return undefined;
    const types = typesOfResult(this.#analysis, node);
    if (types.every((type) => type.flags & (ts.TypeFlags.Void | ts.TypeFlags.Never)))
      return undefined;
    return this.#layouts.ofResult(isResumable ? ANY : this.#shapes.of(types));
  }

  #frameOf(routine: Routine, globals: readonly PlacedVariable[]): FrameVariables {
    const outer: AppVariable[] = [];
    for (let each = routine.parent; each; each = each.parent) outer.push(...each.variables);
    const isCaptured = (variable: AppVariable): boolean =>
      this.#describe(variable).uses.some((use) => encloses(routine.node, use));
    const isNamed = (variable: AppVariable): boolean => this.#placement.names.has(variable);
    const variables = [
      ...routine.variables.filter(isNamed),
      ...outer.filter(isNamed).filter(isCaptured),
    ];

    const thisShape = this.#shapeOfThis(routine);
    const layout =
      thisShape &&
      this.#layouts.of(thisShape.kind === "object" || thisShape.kind === "any" ? thisShape : ANY);
    const slots: PlacedVariable[] = layout
      ? [{ name: "this", bundledName: "this", layout, offset: 0 }]
      : [];
    let offset = layout?.size ?? 0;
    for (const variable of variables) {
      const slot = this.#slotOf(variable, offset);
      if (offset + slot.layout.size > FRAME_ROOM) continue;
      slots.push(slot);
      offset += slot.layout.size;
    }

    const isFree = (name: string): boolean =>
      !slots.some(
        (slot) =>
          slot.name === name && (slot.variable?.routine !== routine || slot.variable.start === 0),
      );
    const fields = layout ? memberNames(layout) : [];
    const inScope = outer
      .filter(({ name }) => encloses(scopeOf(name), routine.node))
      .map(({ name }) => name.text);
    const uncaptured = [...new Set(inScope)].filter(
      (name) =>
        isFree(name) && (fields.includes(name) || globals.some((slot) => slot.name === name)),
    );
    const hidden = globals.filter(
      ({ name }) => fields.includes(name) && isFree(name) && !uncaptured.includes(name),
    );
    return { slots, globals: hidden, uncaptured, result: this.#resultOf(routine) };
  }
}

function scopeOf(name: ts.Identifier): ts.Node {
  const isScope = (node: ts.Node): boolean =>
    ts.isBlock(node) ||
    ts.isFunctionLike(node) ||
    ts.isIterationStatement(node, false) ||
    ts.isCatchClause(node) ||
    ts.isCaseBlock(node);
  return ts.findAncestor(name, isScope) ?? name.getSourceFile();
}

/** For a build that only names the app's lines. */
export function noVariables({ modules, prologues }: Placement): AppVariables {
  const frame = { slots: [], globals: [], uncaptured: [] };
  return {
    frames: new Map([...prologues.keys()].map((routine) => [routine, frame])),
    globals: new Map(modules.map((module) => [module, []])),
    exception: exceptionSlot(new Layouts()),
  };
}

export function collectVariables(analysis: Analysis, placement: Placement): AppVariables {
  return new Collector(analysis, placement).collect();
}

// Plain JavaScript leaves parameters, and all that comes from them, as `any`. Where the app itself
// shows every value that they get, those values' types are used instead. A wrong guess is safe,
// since the board checks each value against its type.

import ts from "typescript";
import type { Analysis } from "./analysis.js";
import { isFunctionWithBody } from "./syntax.js";

/** The types that a value may have. Undefined stands for any. */
type Guess = ts.Type[] | undefined;

const MAX_STEPS = 200;

function union(guesses: Guess[]): Guess {
  return guesses.includes(undefined) ? undefined : (guesses as ts.Type[][]).flat();
}

/** The whole of `a.b` for its `b`, and otherwise the name itself. */
function expressionOf(name: ts.MemberName): ts.Node {
  return ts.isPropertyAccessExpression(name.parent) && name.parent.name === name
    ? name.parent
    : name;
}

function returnedExpressions(node: ts.Node): (ts.Expression | undefined)[] {
  if (ts.isReturnStatement(node)) return [node.expression];
  const found: (ts.Expression | undefined)[] = [];
  node.forEachChild((child) => {
    if (!ts.isFunctionLike(child)) found.push(...returnedExpressions(child));
  });
  return found;
}

class Inference {
  readonly #analysis: Analysis;
  /** What is met again adds nothing new. */
  readonly #seen = new Set<ts.Node>();

  constructor(analysis: Analysis) {
    this.#analysis = analysis;
  }

  #once(node: ts.Node, guess: () => Guess): Guess {
    if (this.#seen.has(node)) return [];
    this.#seen.add(node);
    return this.#seen.size > MAX_STEPS ? undefined : guess();
  }

  ofExpression(node: ts.Node | undefined): Guess {
    const { checker } = this.#analysis;
    if (!node) return [checker.getUndefinedType()];
    const type = checker.getTypeAtLocation(node);
    if (!(type.flags & ts.TypeFlags.Any))
      return [checker.getWidenedType(checker.getBaseTypeOfLiteralType(type))];
    if (ts.isParenthesizedExpression(node)) return this.ofExpression(node.expression);
    if (ts.isIdentifier(node)) return this.ofDeclaration(this.#analysis.declarationOf(node));
    if (ts.isConditionalExpression(node))
      return union([node.whenTrue, node.whenFalse].map((each) => this.ofExpression(each)));
    if (ts.isCallExpression(node))
      return this.ofResult(checker.getResolvedSignature(node)?.declaration);
    if (ts.isPropertyAccessExpression(node)) {
      const owners = new Inference(this.#analysis).#ofOwner(node.expression);
      return union(
        owners?.map((owner) => this.ofProperty(owner.getProperty(node.name.text))) ?? [undefined],
      );
    }
    const isSum =
      ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken;
    return isSum
      ? union([node.left, node.right].map((each) => this.ofExpression(each)))
      : undefined;
  }

  /** Only a name's own type or a parameter's arguments count here, so that no guess waits for itself. */
  #ofOwner(node: ts.Expression): Guess {
    const type = this.#analysis.checker.getTypeAtLocation(node);
    if (!(type.flags & ts.TypeFlags.Any)) return [type];
    const declaration = ts.isIdentifier(node) ? this.#analysis.declarationOf(node) : undefined;
    const given =
      declaration && ts.isParameter(declaration) && !declaration.type
        ? this.#argumentsFor(declaration)
        : undefined;
    const types = given?.map((each) => each && this.#analysis.checker.getTypeAtLocation(each));
    return types?.every((each) => each && !(each.flags & ts.TypeFlags.Any))
      ? (types as ts.Type[])
      : undefined;
  }

  ofProperty(symbol: ts.Symbol | undefined): Guess {
    if (!symbol) return undefined;
    const type = this.#analysis.checker.getTypeOfSymbol(symbol);
    return type.flags & ts.TypeFlags.Any ? this.ofDeclaration(symbol.valueDeclaration) : [type];
  }

  ofResult(node: ts.Node | undefined): Guess {
    if (!node || !isFunctionWithBody(node) || node.type || node.asteriskToken) return undefined;
    const results = ts.isBlock(node.body) ? returnedExpressions(node.body) : [node.body];
    return this.#once(node, () => union(results.map((each) => this.ofExpression(each))));
  }

  ofDeclaration(node: ts.Declaration | undefined): Guess {
    if (!node || ("type" in node && node.type)) return undefined;
    return this.#once(node, () => {
      if (ts.isShorthandPropertyAssignment(node))
        return this.ofDeclaration(this.#analysis.declarationOf(node.name));
      if (ts.isPropertyAssignment(node)) return this.ofExpression(node.initializer);
      // In JavaScript, `this.x = …` declares a property.
      if (ts.isBinaryExpression(node) && ts.isPropertyAccessExpression(node.left)) {
        return union([this.ofExpression(node.right), this.#ofAssignments(node.left.name)]);
      }
      const { name, initializer } = node as ts.VariableDeclaration;
      if (!name || !ts.isMemberName(name)) return undefined;
      if (ts.isParameter(node)) {
        const given = this.#argumentsFor(node)?.map((each) => this.ofExpression(each));
        return given && union([...given, this.#ofAssignments(name)]);
      }
      const isPlain =
        ts.isPropertyDeclaration(node) ||
        (ts.isVariableDeclaration(node) && ts.isVariableStatement(node.parent.parent));
      return isPlain
        ? union([this.ofExpression(initializer), this.#ofAssignments(name)])
        : undefined;
    });
  }

  #ofAssignments(name: ts.MemberName): Guess {
    const values = this.#analysis.usesOf(name).flatMap((use) => {
      const target = expressionOf(use);
      const { parent } = target;
      if (!ts.isBinaryExpression(parent) || parent.left !== target) return [];
      const { kind } = parent.operatorToken;
      return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment
        ? [parent.right]
        : [];
    });
    return union(values.map((each) => this.ofExpression(each)));
  }

  /** What each call passes for a parameter, if the function is only ever called by its name. */
  #argumentsFor(parameter: ts.ParameterDeclaration): (ts.Expression | undefined)[] | undefined {
    const owner = parameter.parent;
    const isNamedByParent =
      ts.isConstructorDeclaration(owner) || ts.isVariableDeclaration(owner.parent);
    const { name } = (isNamedByParent ? owner.parent : owner) as ts.NamedDeclaration;
    if (!name || !ts.isMemberName(name) || parameter.dotDotDotToken) return undefined;
    const index = owner.parameters.indexOf(parameter);
    const given: (ts.Expression | undefined)[] = [];
    for (const use of this.#analysis.usesOf(name).map(expressionOf)) {
      const call = use.parent;
      const isCall =
        (ts.isCallExpression(call) || ts.isNewExpression(call)) && call.expression === use;
      if (!isCall && ts.isConstructorDeclaration(owner) && !ts.isExpressionWithTypeArguments(call))
        continue;
      if (!isCall || call.arguments?.some(ts.isSpreadElement)) return undefined;
      given.push(call.arguments?.[index]);
    }
    return given.length > 0 ? given : undefined;
  }
}

function orElse(type: ts.Type, guess: () => Guess): ts.Type[] {
  const types = type.flags & ts.TypeFlags.Any ? guess() : undefined;
  return types?.length ? types : [type];
}

/** The types to show a variable as. */
export function typesOfVariable(analysis: Analysis, name: ts.Identifier): ts.Type[] {
  const { checker } = analysis;
  const type = checker.getTypeAtLocation(name);
  const isEvolving =
    checker.isArrayType(type) &&
    checker.getTypeArguments(type as ts.TypeReference)[0].flags & ts.TypeFlags.Any;
  // After `const list = []`, the checker learns from each `push`.
  if (isEvolving) return [checker.getTypeAtLocation(analysis.usesOf(name).at(-1) ?? name)];
  return orElse(type, () => new Inference(analysis).ofDeclaration(analysis.declarationOf(name)));
}

export function typesOfProperty(analysis: Analysis, symbol: ts.Symbol): ts.Type[] {
  return orElse(analysis.checker.getTypeOfSymbol(symbol), () =>
    new Inference(analysis).ofProperty(symbol),
  );
}

export function typesOfResult(analysis: Analysis, node: ts.SignatureDeclaration): ts.Type[] {
  const type = analysis.checker.getSignatureFromDeclaration(node)?.getReturnType();
  return orElse(type ?? analysis.checker.getAnyType(), () =>
    new Inference(analysis).ofResult(node),
  );
}

// Questions about TypeScript's syntax tree.

import ts from "typescript";

export type FunctionNode = ts.FunctionLikeDeclaration & { body: ts.ConciseBody };

export function isFunctionWithBody(node: ts.Node): node is FunctionNode {
  return ts.isFunctionLike(node) && "body" in node && node.body !== undefined;
}

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && !!ts.getModifiers(node)?.some((each) => each.kind === kind);
}

/** Whether nothing in the node is left when the types are removed. */
export function isTypeOnly(node: ts.Node): boolean {
  return (
    (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) ||
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    hasModifier(node, ts.SyntaxKind.DeclareKeyword)
  );
}

export function isFunctionOrClass(node: ts.Node | undefined): boolean {
  return !!node && (ts.isFunctionLike(node) || ts.isClassLike(node));
}

/** The identifiers that a declaration's name or pattern binds. */
export function boundNames(name: ts.BindingName): ts.Identifier[] {
  if (ts.isIdentifier(name)) return name.text === "this" ? [] : [name];
  return name.elements.flatMap((each) => (ts.isBindingElement(each) ? boundNames(each.name) : []));
}

/** Calls `visit` on every node under `root` that is more than a type or an import. */
export function forEachValueNode(root: ts.Node, visit: (node: ts.Node) => void): void {
  root.forEachChild((node) => {
    if (isTypeOnly(node) || ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return;
    visit(node);
    forEachValueNode(node, visit);
  });
}

/** The names that a module imports one by one and uses as values. */
export function importedValues(source: ts.SourceFile): ts.Identifier[] {
  const used = new Set<string>();
  forEachValueNode(source, (node) => {
    const isLabel = (node.parent as ts.NamedDeclaration).name === node;
    const isUse = !isLabel || ts.isShorthandPropertyAssignment(node.parent);
    if (ts.isIdentifier(node) && isUse && !ts.isHeritageClause(node.parent.parent ?? node))
      used.add(node.text);
  });
  const names = source.statements.filter(ts.isImportDeclaration).flatMap(({ importClause }) => {
    if (!importClause || importClause.isTypeOnly) return [];
    const { name, namedBindings } = importClause;
    const named = namedBindings && ts.isNamedImports(namedBindings) ? namedBindings.elements : [];
    return [
      ...(name ? [name] : []),
      ...named.filter((each) => !each.isTypeOnly).map((each) => each.name),
    ];
  });
  return names.filter(({ text }) => used.has(text));
}

function plainName(name: ts.Node | undefined): string | undefined {
  if (!name) return undefined;
  if (ts.isMemberName(name) || ts.isStringLiteralLike(name)) return name.text;
  return name.getText().replace(/\s+/g, "");
}

/** The name of the variable or property that an expression is stored in. */
function storedName(node: ts.Node): string | undefined {
  const { parent } = node;
  const isTransparent =
    ts.isParenthesizedExpression(parent) ||
    ts.isAsExpression(parent) ||
    ts.isSatisfiesExpression(parent);
  if (isTransparent) return storedName(parent);
  if (ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name)) return parent.name.text;
  if (ts.isPropertyAssignment(parent) || ts.isPropertyDeclaration(parent))
    return memberName(parent);
  if (ts.isExportAssignment(parent)) return "default";
  const isAssigned =
    ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken;
  if (!isAssigned || !/^[\w$.]+$/.test(parent.left.getText())) return undefined;
  return parent.left.getText().replace(/^this\.|prototype\./, "");
}

function memberName(member: ts.NamedDeclaration): string {
  const { parent } = member;
  const owner = (ts.isClassLike(parent) && parent.name?.text) || storedName(parent);
  const fallback = ts.isConstructorDeclaration(member) ? "constructor" : "<static>";
  const name = plainName(member.name) ?? fallback;
  return owner ? `${owner}.${name}` : name;
}

/** What to call a function, static block or namespace, such as `tick` or `Counter.add`. */
export function routineName(node: ts.Node): string {
  if (ts.isClassElement(node) || ts.isObjectLiteralElement(node)) return memberName(node);
  const name = plainName((node as ts.NamedDeclaration).name) ?? storedName(node);
  return name ?? (ts.isFunctionDeclaration(node) ? "default" : "<anonymous>");
}

/** The loop that a `continue` goes on with. */
export function loopOf(node: ts.ContinueStatement): ts.Node | undefined {
  return ts.findAncestor(node, (each) => {
    if (!ts.isIterationStatement(each, false)) return false;
    if (!node.label) return true;
    for (let outer = each.parent; ts.isLabeledStatement(outer); outer = outer.parent) {
      if (outer.label.text === node.label.text) return true;
    }
    return false;
  });
}

/** Whether a statement does something that is worth a stop, apart from the statements inside it. */
export function isPlaceToStop(node: ts.Statement): boolean {
  if (ts.isVariableStatement(node)) {
    const { declarations } = node.declarationList;
    return declarations.some(({ initializer }) => initializer && !isFunctionOrClass(initializer));
  }
  if (ts.isExpressionStatement(node)) return !ts.isStringLiteral(node.expression);
  if (ts.isLabeledStatement(node)) return isPlaceToStop(node.statement);
  if (ts.isExportAssignment(node)) return !isFunctionOrClass(node.expression);
  const isLoopWithMarkedTest = ts.isWhileStatement(node) || ts.isDoStatement(node);
  if (isLoopWithMarkedTest || ts.isTryStatement(node) || ts.isEmptyStatement(node)) return false;
  return node.kind >= ts.SyntaxKind.FirstStatement && node.kind <= ts.SyntaxKind.LastStatement;
}

export function parseModule(path: string, text: string): ts.SourceFile {
  return ts.createSourceFile(
    path,
    text,
    {
      languageVersion: ts.ScriptTarget.Latest,
      // As for esbuild, a file with no import or export has a scope of its own too.
      setExternalModuleIndicator: (file) => {
        const indicator = file.statements.find(
          (each) => ts.isImportDeclaration(each) || ts.isExportDeclaration(each),
        );
        const isCommonJs = !indicator && /\b(module\.exports|exports\.\w+ *=)/.test(text);
        if (!isCommonJs) Object.assign(file, { externalModuleIndicator: indicator ?? true });
      },
    },
    true,
  );
}

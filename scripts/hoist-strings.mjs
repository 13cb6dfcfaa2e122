// XS copies a string literal each time it is evaluated, unless the bytecode was linked ahead of
// time. Making each of the core's literals a module constant keeps it allocation-free on any XS host.

import ts from "typescript";

/** @type {(node: ts.Node) => boolean} Whether it is the name of its parent, as a property's is. */
const isName = (node) => /** @type {ts.NamedDeclaration} */ (node.parent)?.name === node;

/** @type {ts.TransformerFactory<ts.SourceFile>} */
export const hoistStrings = (context) => (file) => {
  if (!/\/src\/(bytes|wire|stub|ext)\//.test(file.fileName)) return file;
  const { factory } = context;
  /** @type {Map<string, string>} */
  const names = new Map();

  /** @type {(inFunction: boolean) => ts.Visitor} */
  const visitor = (inFunction) => (node) => {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return node;
    if (!inFunction || !ts.isStringLiteral(node) || isName(node)) {
      return ts.visitEachChild(node, visitor(inFunction || ts.isFunctionLike(node)), context);
    }
    const words = node.text.replace(/\W+/g, "_").slice(0, 24);
    const name = names.get(node.text) ?? `TEXT${names.size}_${words}`;
    names.set(node.text, name);
    return factory.createIdentifier(name);
  };

  const { statements } = ts.visitEachChild(file, visitor(false), context);
  const constants = [...names].map(([text, name]) => {
    const constant = factory.createVariableDeclaration(
      name,
      undefined,
      undefined,
      factory.createStringLiteral(text),
    );
    return factory.createVariableStatement(
      undefined,
      factory.createVariableDeclarationList([constant], ts.NodeFlags.Const),
    );
  });
  return factory.updateSourceFile(file, [...constants, ...statements]);
};

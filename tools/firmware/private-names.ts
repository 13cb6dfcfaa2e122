import { type AnyNode, type ClassBody, parse, type PrivateIdentifier } from "acorn";
import { fullAncestor } from "acorn-walk";

const PREFIX = "private$";

/** Matches the properties that `lowerPrivateNames` makes. */
export const LOWERED_NAME = /^private\$/;

function privateNameOf(node: AnyNode): PrivateIdentifier | undefined {
  const asPrivate = (name: AnyNode): PrivateIdentifier | undefined =>
    name.type === "PrivateIdentifier" ? name : undefined;
  switch (node.type) {
    case "MemberExpression":
      return asPrivate(node.property);
    case "MethodDefinition":
    case "PropertyDefinition":
      return asPrivate(node.key);
    case "BinaryExpression":
      return asPrivate(node.left);
    default:
      return undefined;
  }
}

function declares(node: AnyNode, name: string): node is ClassBody {
  return node.type === "ClassBody" && node.body.some((each) => privateNameOf(each)?.name === name);
}

/**
 * Turns each `#name` of a script into an ordinary property. In XS, a method spends a slot, and
 * time on each call, for every private name that it uses.
 */
export function lowerPrivateNames(script: string): string {
  const edits: { start: number; end: number; text: string }[] = [];
  fullAncestor(parse(script, { ecmaVersion: 2022 }), (node, _state, ancestors) => {
    const identifier = privateNameOf(node);
    if (!identifier) return;
    const { name, start, end } = identifier;
    // The class's position keeps its members apart from those of a base class or a subclass.
    const owner = ancestors.findLast((ancestor) => declares(ancestor, name))!;
    const property = `${PREFIX}${owner.start}$${name}`;
    // In `#name in object`, the comment tells esbuild that the string names a property.
    const text = node.type === "BinaryExpression" ? `/* @__KEY__ */ "${property}"` : property;
    edits.push({ start, end, text });
  });

  let lowered = "";
  let copiedTo = 0;
  for (const { start, end, text } of edits.sort((a, b) => a.start - b.start)) {
    lowered += script.slice(copiedTo, start) + text;
    copiedTo = end;
  }
  return lowered + script.slice(copiedTo);
}

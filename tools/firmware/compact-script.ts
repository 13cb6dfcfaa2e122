import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type AnyNode, type ClassBody, parse, type PrivateIdentifier } from "acorn";
import { fullAncestor } from "acorn-walk";
import { transform, version as esbuildVersion } from "esbuild";
import { cached } from "./cache.js";
import { applyEdits, type TextEdit } from "./edits.js";

const PREFIX = "private$";
const CONSTANT_NAME = /^[A-Z][A-Z\d_]+$/;
const LOWERED_NAME = /^private\$/;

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
function lowerPrivateNames(script: string): string {
  const edits: TextEdit[] = [];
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
  return applyEdits(script, edits);
}

function isNumber(node: AnyNode): boolean {
  if (node.type === "UnaryExpression") return node.operator === "-" && isNumber(node.argument);
  return node.type === "Literal" && typeof node.value === "number";
}

/**
 * Takes the top-level `NAME = number` constants out of a script, for esbuild to put their values in.
 * In XS each takes two slots, and one more in every function that uses it.
 */
function extractConstants(script: string): { rest: string; define: Record<string, string> } {
  const define: Record<string, string> = {};
  let rest = "";
  let copiedTo = 0;
  for (const statement of parse(script, { ecmaVersion: 2022 }).body) {
    if (statement.type !== "VariableDeclaration" || statement.declarations.length !== 1) continue;
    const [{ id, init }] = statement.declarations;
    // esbuild has turned `const` into `var`, so only the name shows that it never changes.
    if (id.type !== "Identifier" || !CONSTANT_NAME.test(id.name) || !init || !isNumber(init))
      continue;
    define[id.name] = script.slice(init.start, init.end);
    rest += script.slice(copiedTo, statement.start);
    copiedTo = statement.end;
  }
  return { rest: rest + script.slice(copiedTo), define };
}

/** Wraps a bundle of ours in a function, and rewrites it to take less of XS's heap and of flash. */
export async function compactScript(script: string): Promise<string> {
  const { rest, define } = extractConstants(lowerPrivateNames(script));
  const { code } = await transform(rest, {
    define,
    format: "iife",
    target: "es2022",
    // Each distinct name takes flash. The shorter syntax of a full minification runs slower.
    minifyIdentifiers: true,
    mangleProps: LOWERED_NAME,
    // An arrow function takes two slots more, to hold a `this` that few of them use. ESLint's
    // `firmware/lowerable-arrows` refuses the ones that esbuild would rewrite wrongly.
    supported: { arrow: false },
  });
  return code;
}

/** As `compactScript`, which is too slow to repeat on each edit of an app. */
export async function cachedCompactScript(script: string): Promise<string> {
  const thisModule = await readFile(new URL(import.meta.url), "utf8");
  const entry = await cached("script", [script, thisModule, esbuildVersion], async (folder) =>
    writeFile(join(folder, "script.js"), await compactScript(script)),
  );
  return readFile(join(entry, "script.js"), "utf8");
}

// XS keeps a script's top-level variables on its stack, which is small.

import { type AnyNode, type BlockStatement, parse, type VariableDeclarator } from "acorn";
import { ancestor, recursive } from "acorn-walk";
import { applyEdits, type TextEdit } from "./edits.js";

/** As many as the stack has room for, beside an app's calls. */
const USUAL_NAMES = 64;
/** An app with more has its constants put where they are used, and gdb cannot show those. */
const MANY_NAMES = 256;

export interface FittedScript {
  readonly script: string;
  /** The slots that XS's stack needs beyond the usual. */
  readonly extraSlots: number;
}

/** The body of the function that esbuild's bundle is in: the last arrow function with no other around it. */
function topLevelOf(program: AnyNode): BlockStatement {
  let body!: BlockStatement;
  recursive(program, undefined, {
    ArrowFunctionExpression: (node) => (body = node.body as BlockStatement),
  });
  return body;
}

/** The names that a body declares. Those of its blocks count too, though XS reuses their slots. */
function countNames(body: BlockStatement): number {
  let count = 0;
  const visitors = {
    VariablePattern: () => void count++,
    AssignmentExpression() {},
    Function: (node: AnyNode) => void (count += Number(node.type === "FunctionDeclaration")),
  };
  recursive(body, undefined, visitors as never);
  return count;
}

function isLiteral(node: AnyNode | null | undefined): boolean {
  if (node?.type === "UnaryExpression") return node.operator === "-" && isLiteral(node.argument);
  return node?.type === "Literal" && !node.regex;
}

/**
 * Puts the value of each top-level variable that is a literal, and never changes, where it is used.
 * esbuild has given every other variable of the bundle another name.
 */
function inlineConstants(
  script: string,
  body: BlockStatement,
): { edits: TextEdit[]; count: number } {
  const constants = new Map<string, { declarator: VariableDeclarator; edits: TextEdit[] }>();
  for (const statement of body.body) {
    if (statement.type !== "VariableDeclaration" || statement.declarations.length > 1) continue;
    const [declarator] = statement.declarations;
    if (declarator.id.type !== "Identifier" || !isLiteral(declarator.init)) continue;
    const { start, end } = statement;
    constants.set(declarator.id.name, { declarator, edits: [{ start, end, text: "" }] });
  }
  const visit = (node: AnyNode & { name: string }, _state: unknown, path: AnyNode[]): void => {
    const constant = constants.get(node.name);
    if (!constant || constant.declarator.id === node) return;
    const parent = path[path.length - 2];
    const isWritten =
      parent.type === "UpdateExpression" ||
      ("left" in parent && /^For/.test(parent.type) && parent.left === node);
    if (isWritten) return void constants.delete(node.name);
    const { start, end } = constant.declarator.init!;
    const key = parent.type === "Property" && parent.shorthand ? `${node.name}: ` : "";
    constant.edits.push({
      start: node.start,
      end: node.end,
      text: `${key}(${script.slice(start, end)})`,
    });
  };
  const visitPattern = (node: AnyNode & { name: string }): void => {
    if (constants.get(node.name)?.declarator.id !== node) constants.delete(node.name);
  };
  ancestor(body, { Identifier: visit, VariablePattern: visitPattern } as never);
  return { edits: [...constants.values()].flatMap(({ edits }) => edits), count: constants.size };
}

/** Makes room for the top-level names of an app's script. */
export function fitTopLevel(script: string): FittedScript {
  const body = topLevelOf(parse(script, { ecmaVersion: "latest" }));
  const names = countNames(body);
  const { edits, count } =
    names > MANY_NAMES ? inlineConstants(script, body) : { edits: [], count: 0 };
  return {
    script: applyEdits(script, edits),
    extraSlots: Math.max(0, names - count - USUAL_NAMES),
  };
}

import { parse } from "acorn";
import { simple } from "acorn-walk";
import { applyEdits, type TextEdit } from "./edits.js";

/**
 * esbuild writes a class that refers to itself as `var Point = class _Point`, which changes its
 * `name`. Its own remedy, `keepNames`, would cost heap and time for every function.
 */
export function restoreClassNames(script: string): string {
  if (!script.includes(" = class _")) return script;
  const edits: TextEdit[] = [];
  simple(parse(script, { ecmaVersion: "latest" }), {
    VariableDeclarator({ id, init }) {
      if (id.type !== "Identifier" || init?.type !== "ClassExpression") return;
      const inner = `_${id.name}`;
      if (init.id?.name !== inner) return;
      const uses: TextEdit[] = [];
      const rename = ({ name, start, end }: typeof id): void => {
        if (name === inner) uses.push({ start, end, text: id.name });
      };
      // Where `_Point` is a key too, the source has that name itself.
      let isShorthand = false;
      simple(init, {
        Identifier: rename,
        Pattern: (node) => node.type === "Identifier" && rename(node),
        Property({ shorthand, key }) {
          isShorthand ||= shorthand && key.type === "Identifier" && key.name === inner;
        },
      });
      if (!isShorthand) edits.push(...uses);
    },
  });
  return applyEdits(script, edits);
}

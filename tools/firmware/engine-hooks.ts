import { readFile, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { cached } from "./cache.js";
import { FIXES, type SourceEdit } from "./engine-fixes.js";

/** Matches the heads of these C functions, up to their opening braces. */
function startOf(...names: string[]): RegExp {
  return new RegExp(`^\\S+ (${names.join("|")})\\([^;{]+\\{`, "gm");
}

/** By file: each macro of hal/xs/hooks.h, and the text that it follows. */
const HOOKS: Record<string, [macro: string, after: RegExp][]> = {
  "xsRun.c": [
    ["POLL_HOOK", /mxCase\(XS_CODE_(BRANCH_(IF_)?[124]|BEGIN_STRICT)\)/g],
    ["STATEMENT_HOOK", /mxCase\(XS_CODE_LINE\)/g],
    ["TYPEOF_HOOK", /mxCase\(XS_CODE_TYPEOF\)/g],
    ["RETURN_HOOK", /XS_CODE_END_ALL:/g],
    ["RESUME_HOOK", /mxFrame = variable;\s+mxEnvironment = [^;]+;/g],
    ["TAIL_CALL_HOOK", /XS_CODE_RUN_TAIL_ALL:/g],
    ["GET_HOOK", /XS_CODE_GET_ALL:[^]+?mxStack->value = slot->value;/g],
  ],
  "xsPromise.c": [
    ["REJECTION_HOOK", /^void fxRejectPromise\([^;]+\{[^]+?argument = [^;]+;/gm],
    ["EXECUTOR_THROW_HOOK", /^void fx_Promise\(txMachine\* the\)\s+\{[^]+?mxCatch\(the\) \{/gm],
  ],
  "xsArray.c": [["STACK_CHECK_HOOK", startOf("fx_Array_prototype_flatAux")]],
  "xsJSON.c": [
    ["JSON_VALUE_HOOK", startOf("fxStringifyJSONProperty")],
    ["TO_JSON_HOOK", /mxGetID\(mxID\(_toJSON\)\);/g],
  ],
  "xsType.c": [["DESCRIPTOR_HOOK", startOf("fxDescribeProperty")]],
  "xsSymbol.c": [
    ["NEW_KEY_HOOK", /id = the->keyIndex;/g],
    ["KEY_TAKEN_HOOK", /the->keyIndex\+\+;/g],
    ["DESCRIPTION_HOOK", /description->value.string = [^;]+;/g],
  ],
  "xsre.c": [
    ["UNION_SIZE", /^void\* fxCharSetOr\([^;{]+\{[^{]+?fxTermCreate\(parser, [^+]+\+/gm],
    ["UNION_HOOK", /^void\* fxCharSetOr\([^;{]+\{[^]+?characters\[0\] = count0;/gm],
    ["PATTERN_START_HOOK", /fxPatternParserInitialize\(parser\);/g],
    ["PATTERN_END_HOOK", /fxPatternParserTerminate\(parser\);(?=\s+return result;)/g],
    ["PATTERN_STACK_HOOK", /parser->stackLimit = fxCStackLimit\(\);/g],
  ],
  "xsMemory.c": [
    ["MARKING_START_HOOK", /anArray = the->keyArray;/g],
    ["MARK_INSTANCE_HOOK", /mxCheck\(the, theCurrent->kind == XS_INSTANCE_KIND\);/g],
    ["MARKING_END_HOOK", /the->cRoot;\s+while \(aSlot\) \{\s+\(\*theMarker\)[^}]+\}/g],
    ["COLLECTED_HOOK", /the->collectFlag &= ~XS_ORGANIC_FLAG;/g],
  ],
};

function applyEdit(name: string, source: string, [find, replacement]: SourceEdit): string {
  const edited = source.replace(find, replacement);
  if (edited === source) throw new Error(`${name} has no place for ${replacement}`);
  return edited;
}

/** The path of one of XS's files as we compile it: the file itself, or a copy with our changes. */
export async function patchedSource(path: string, hasHooks: boolean): Promise<string> {
  const name = basename(path);
  const hooks = (hasHooks && HOOKS[name]) || [];
  const edits = hooks.map(([macro, after]): SourceEdit => [after, `$& ${macro}`]);
  edits.push(...(FIXES[name] ?? []));
  if (edits.length === 0) return path;
  let source = await readFile(path, "utf8");
  for (const edit of edits) source = applyEdit(name, source, edit);
  if (hooks.length > 0) source = `#include "hooks.h"\n${source}`;
  const folder = await cached("xs-patched", source, (into) => writeFile(join(into, name), source));
  return join(folder, name);
}

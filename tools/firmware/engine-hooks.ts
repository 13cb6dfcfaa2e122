import { readFile, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { cached } from "./cache.js";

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
    ["LOOSE_EQUALITY_HOOK", /mxCase\(XS_CODE_(NOT_)?EQUAL\)/g],
    ["SAME_VALUE_HOOK", startOf("fxIsSameSlot", "fxIsSameValue")],
  ],
  "xsPromise.c": [
    ["REJECTION_HOOK", /^void fxRejectPromise\([^;]+\{[^]+?argument = [^;]+;/gm],
    ["EXECUTOR_THROW_HOOK", /^void fx_Promise\(txMachine\* the\)\s+\{[^]+?mxCatch\(the\) \{/gm],
    ["OPERANDS_HOOK", startOf("fx_Promise_prototype_then", "fx_Promise_prototype_finally")],
  ],
  "xsArray.c": [["STACK_CHECK_HOOK", startOf("fx_Array_prototype_flatAux")]],
  "xsAll.c": [["CALLBACK_HOOK", startOf("fxArgToCallback")]],
  "xsFunction.c": [["OPERANDS_HOOK", startOf("fx_Function_prototype_(hasInstance|toString)")]],
  "xsJSON.c": [
    ["OPERANDS_HOOK", startOf("fx_JSON_parse", "fx_JSON_stringify")],
    ["TO_JSON_HOOK", /mxGetID\(mxID\(_toJSON\)\);/g],
  ],
  "xsMapSet.c": [["SAME_VALUE_HOOK", startOf("fxTestEntry")]],
  "xsRegExp.c": [["OPERANDS_HOOK", startOf("fx_RegExp_prototype_replace")]],
  "xsString.c": [["OPERANDS_HOOK", startOf("fx_String_prototype_replace(All)?")]],
  "xsMemory.c": [
    ["MARKING_START_HOOK", /anArray = the->keyArray;/g],
    ["MARK_INSTANCE_HOOK", /mxCheck\(the, theCurrent->kind == XS_INSTANCE_KIND\);/g],
    ["MARKING_END_HOOK", /the->cRoot;\s+while \(aSlot\) \{\s+\(\*theMarker\)[^}]+\}/g],
    ["COLLECTED_HOOK", /the->collectFlag &= ~XS_ORGANIC_FLAG;/g],
  ],
};

function addHooks(name: string, source: string): string {
  for (const [macro, after] of HOOKS[name]) {
    const hooked = source.replace(after, `$& ${macro}`);
    if (hooked === source) throw new Error(`${name} has no place for ${macro}`);
    source = hooked;
  }
  return `#include "hooks.h"\n${source}`;
}

/** The path of one of XS's files as a board needs it: the file itself, or a copy with our hooks. */
export async function withHooks(path: string): Promise<string> {
  const name = basename(path);
  if (!Object.hasOwn(HOOKS, name)) return path;
  const source = addHooks(name, await readFile(path, "utf8"));
  const folder = await cached("xs-hooked", source, (into) => writeFile(join(into, name), source));
  return join(folder, name);
}

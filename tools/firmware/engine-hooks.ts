import { readFile, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { cached } from "./cache.js";

/** By file: each macro of hal/xs/hooks.h, and the text that it follows. */
const HOOKS: Record<string, [macro: string, after: RegExp][]> = {
  "xsRun.c": [
    ["POLL_HOOK", /mxCase\(XS_CODE_(BRANCH_(IF_)?[124]|BEGIN_STRICT)\)/g],
    ["STATEMENT_HOOK", /mxCase\(XS_CODE_LINE\)/g],
    ["TYPEOF_HOOK", /mxCase\(XS_CODE_TYPEOF\)/g],
    ["RETURN_HOOK", /XS_CODE_END_ALL:/g],
    ["RESUME_HOOK", /mxFrame = variable;\s+mxEnvironment = [^;]+;/g],
    ["TAIL_CALL_HOOK", /XS_CODE_RUN_TAIL_ALL:/g],
  ],
  "xsPromise.c": [
    ["REJECTION_HOOK", /^void fxRejectPromise\([^;]+\{[^]+?argument = [^;]+;/gm],
    ["EXECUTOR_THROW_HOOK", /^void fx_Promise\(txMachine\* the\)\s+\{[^]+?mxCatch\(the\) \{/gm],
  ],
  "xsArray.c": [["STACK_CHECK_HOOK", /^txIndex fx_Array_prototype_flatAux\([^;{]+\{/gm]],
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

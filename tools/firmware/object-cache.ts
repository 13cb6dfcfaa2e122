// Only the compiler knows which files an object is made from, and it says so afterwards. So the
// cache keeps that list under the command, and the objects under the contents of the listed files.

import { createHash, randomUUID } from "node:crypto";
import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { isAbsolute, join, sep } from "node:path";
import { packageRoot } from "../../hal/node/package-root.js";
import { entryPath, makeOnce, publish } from "./cache.js";

const PACKAGE_PREFIX = join(packageRoot, sep);
const PACKAGE_PLACEHOLDER = "<package>";

/** Leaves out where this package lies, so that all copies of it share their objects. */
function relocatable(text: string): string {
  return text.replaceAll(PACKAGE_PREFIX, PACKAGE_PLACEHOLDER);
}

/** The prerequisites of the make rule that `gcc -MD` or `as --MD` writes. */
function prerequisites(rule: string): string[] {
  const words = rule.replace(/\\\r?\n/g, " ").match(/(?:\\[ \t]|[^ \t\r\n])+/g) ?? [];
  return words
    .slice(words.findIndex((word) => word.endsWith(":")) + 1)
    .map((word) => word.replace(/\\([ \t#:])/g, "$1").replaceAll("$$", "$"));
}

function dependenciesIn(folder: string): string[] {
  const rules = readdirSync(folder).filter((name) => name.endsWith(".d"));
  const files = rules.flatMap((name) => prerequisites(readFileSync(join(folder, name), "utf8")));
  // `resolve` would drop a `..` that follows a symbolic link, and so name another file.
  const paths = [...new Set(files)].map((file) => (isAbsolute(file) ? file : folder + sep + file));
  // The assembler also lists the compiler's temporary files, which are gone.
  return paths.filter(existsSync).map(relocatable).sort();
}

function locate(dependency: string): string {
  return dependency.replace(PACKAGE_PLACEHOLDER, () => PACKAGE_PREFIX);
}

function withHash(dependency: string): [string, string] {
  return [
    dependency,
    createHash("sha256")
      .update(readFileSync(locate(dependency)))
      .digest("hex"),
  ];
}

/**
 * The folder of the objects that `compile` makes, with a `.d` file for each. They are compiled
 * only if `command`, which is all else that decides them, or a file that they came from is new.
 */
export async function cachedObjects(
  name: string,
  command: readonly string[],
  compile: (folder: string) => Promise<void>,
): Promise<string> {
  const key = command.map(relocatable);
  const list = `${entryPath(name, key)}.json`;
  const entryFor = (files: string[]): string => entryPath(name, [key, files.map(withHash)]);
  try {
    const entry = entryFor(JSON.parse(readFileSync(list, "utf8")));
    if (existsSync(entry)) return entry;
  } catch {
    // The command has not been run before, or a file that it read is gone.
  }
  return makeOnce(list, async (folder) => {
    const startedAt = statSync(folder).ctimeMs;
    await compile(folder);
    const dependencies = dependenciesIn(folder);
    const entry = entryFor(dependencies);
    // A file that was saved meanwhile may not be what the compiler read: never reuse these objects.
    if (dependencies.some((file) => statSync(locate(file)).ctimeMs > startedAt)) {
      return publish(folder, entryPath(name, randomUUID()));
    }
    const newList = join(folder, "dependencies.json");
    writeFileSync(newList, JSON.stringify(dependencies));
    renameSync(newList, list);
    return publish(folder, entry);
  });
}

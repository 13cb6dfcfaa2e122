// Compiling is half of a short command's time, and Node keeps no compiled code before version 22.

import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { Script } from "node:vm";

/** Packages that are large, are plain CommonJS and are needed at once. Node loads the others. */
const CACHED_PACKAGES = ["commander", "typescript"];
/** Code from V8's cache cannot use `import()`, so the build has it call `importModule`. */
const PARAMETERS = "exports, require, module, __filename, __dirname, importModule";

/** Loads CommonJS files, and keeps V8's bytecode for them in a folder. */
export class CachedLoader {
  readonly #folder: string;
  readonly #modules = new Map<string, { exports: unknown }>();
  readonly #unsaved: { entry: string; source: Buffer; script: Script }[] = [];

  constructor(folder: string) {
    this.#folder = folder;
  }

  load(path: string): unknown {
    const loaded = this.#modules.get(path);
    if (loaded) return loaded.exports;
    const module = { exports: {} };
    this.#modules.set(path, module);
    const nodeRequire = createRequire(path);
    const require = (id: string): unknown => {
      if (id.startsWith(".") && /\.c?js$/.test(id)) return this.load(join(dirname(path), id));
      const isCached = id.startsWith(".") || CACHED_PACKAGES.includes(id);
      return isCached ? this.load(nodeRequire.resolve(id)) : nodeRequire(id);
    };
    const importModule = (id: string): Promise<unknown> => import(id);
    const run = this.#compile(path).runInThisContext();
    const { exports } = module;
    run(exports, Object.assign(require, nodeRequire), module, path, dirname(path), importModule);
    return module.exports;
  }

  /** Call this late, so that it has the functions that have run. It is only a cache, and never throws. */
  save(): void {
    try {
      for (const { entry, source, script } of this.#unsaved.splice(0)) {
        mkdirSync(this.#folder, { recursive: true });
        const unfinished = `${entry}.${process.pid}`;
        try {
          writeFileSync(unfinished, Buffer.concat([source, script.createCachedData()]));
          renameSync(unfinished, entry);
        } finally {
          rmSync(unfinished, { force: true });
        }
      }
    } catch {
      // The next start compiles them again.
    }
  }

  #compile(path: string): Script {
    const source = readFileSync(path);
    const entry = join(this.#folder, `${basename(dirname(path))}-${basename(path)}`);
    const cachedData = bytecodeIn(entry, source);
    const script = new Script(`(function (${PARAMETERS}) {${source}\n})`, {
      filename: path,
      cachedData,
    });
    if (!cachedData || script.cachedDataRejected) this.#unsaved.push({ entry, source, script });
    return script;
  }
}

/** An entry starts with a copy of its source, of which V8 checks only the length. */
function bytecodeIn(entry: string, source: Buffer): Buffer | undefined {
  try {
    const bytes = readFileSync(entry);
    return source.equals(bytes.subarray(0, source.length))
      ? bytes.subarray(source.length)
      : undefined;
  } catch {
    return undefined;
  }
}

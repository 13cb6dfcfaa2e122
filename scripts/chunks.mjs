// How Rollup's two outputs, the libraries and the command, are cut into files.

import { resolve } from "node:path";

/** @type {(names: string[]) => import("rollup").OutputPlugin} Drops what only other entries need. */
export const keepEntries = (names) => ({
  name: "keep-entries",
  generateBundle(_options, bundle) {
    const chunks = Object.values(bundle).filter((file) => file.type === "chunk");
    const kept = new Set(chunks.filter(({ isEntry, name }) => isEntry && names.includes(name)));
    for (const { imports, dynamicImports } of kept) {
      const needed = [...imports, ...dynamicImports];
      for (const chunk of chunks) if (needed.includes(chunk.fileName)) kept.add(chunk);
    }
    for (const { fileName } of chunks.filter((chunk) => !kept.has(chunk))) {
      delete bundle[fileName];
      delete bundle[`${fileName}.map`];
    }
  },
});

/** @type {(name: string, paths: string[]) => import("rollup").GetManualChunk} With all their imports. */
export const oneChunkFor = (name, paths) => (id) =>
  paths.some((path) => resolve(path) === id) ? name : undefined;

/** @type {import("rollup").OutputPlugin} For a module whose name is known only at run time. */
export const callImportModule = {
  name: "call-import-module",
  renderDynamicImport({ moduleId, targetModuleId, customResolution }) {
    if (targetModuleId !== null || customResolution !== null) return null;
    const isLoader = moduleId === resolve("cli/cached-loader.ts");
    return { left: isLoader ? "import(" : "importModule(", right: ")" };
  },
};

/** @type {import("rollup").OutputPlugin} Node scans CommonJS for exports at an `import`, and this is 9 MB. */
export const requireTypeScript = {
  name: "require-typescript",
  renderChunk(code) {
    const required = `import { createRequire as requireFrom } from "node:module"; const $1 = requireFrom(import.meta.url)("typescript");`;
    // It stays on one line, so the source map holds.
    return { code: code.replace(/^import (\w+) from 'typescript';$/m, required), map: null };
  },
};

import { readFileSync, rmSync } from "node:fs";
import { isAbsolute } from "node:path";
import typescript from "@rollup/plugin-typescript";
import { hoistStrings } from "./scripts/hoist-strings.mjs";

rmSync("dist", { recursive: true, force: true });

/** Node scans a CommonJS module for its exports at an `import`, and TypeScript's is 9 MB. */
const requireTypeScript = {
  name: "require-typescript",
  resolveId: (id) => (id === "typescript" ? "\0typescript" : null),
  load: (id) =>
    id === "\0typescript"
      ? `import { createRequire } from "node:module";
         export default createRequire(import.meta.url)("typescript");`
      : null,
};

export default {
  input: {
    index: "src/index.ts",
    node: "hal/node/index.ts",
    browser: "hal/browser/index.ts",
    sim: "host-sim/index.ts",
    app: "hal/cortex-m/app/index.ts",
    cli: "cli/main.ts",
  },
  external: (id) => !id.endsWith("typescript") && !id.startsWith(".") && !isAbsolute(id),
  output: { dir: "dist", chunkFileNames: "chunks/[name]-[hash].js", sourcemap: true },
  plugins: [
    requireTypeScript,
    {
      // TypeScript emits no copy of a declaration file.
      name: "io-typings",
      generateBundle() {
        const path = "hal/boards/pico/io/modules.d.ts";
        this.emitFile({ type: "asset", fileName: `types/${path}`, source: readFileSync(path) });
      },
    },
    typescript({
      exclude: ["examples/**", "bench/**", "scripts/**"],
      transformers: { before: [hoistStrings] },
      compilerOptions: {
        // `npm run check` checks the types.
        noCheck: true,
        noEmit: false,
        sourceMap: true,
        inlineSources: true,
        declaration: true,
        outDir: "dist",
        declarationDir: "dist/types",
      },
    }),
  ],
};

import { readFileSync, rmSync } from "node:fs";
import { isAbsolute } from "node:path";
import typescript from "@rollup/plugin-typescript";
import { callImportModule, keepEntries, oneChunkFor } from "./scripts/chunks.mjs";
import { requireTypeScript } from "./scripts/chunks.mjs";
import { hoistStrings } from "./scripts/hoist-strings.mjs";

rmSync("dist", { recursive: true, force: true });

const LIBRARIES = {
  index: "src/index.ts",
  node: "hal/node/index.ts",
  browser: "hal/browser/index.ts",
  sim: "host-sim/index.ts",
  app: "hal/cortex-m/app/index.ts",
};
/** What `run` loads for any program. Each further file would add to its start. */
const RUNS_A_PROGRAM = [
  "cli/run.ts",
  "tools/formats/program.ts",
  "host-sim/platforms/computer.ts",
  "host-sim/api/run-to-end.ts",
];

/** Scripts may name the file that the first release had as its command. */
const formerCommand = {
  name: "former-command",
  generateBundle() {
    this.emitFile({ type: "asset", fileName: "cli.js", source: 'import "./cli.cjs";\n' });
  },
};

export default {
  input: { ...LIBRARIES, launch: "cli/launch.ts", main: "cli/main.ts" },
  external: (id) => !id.startsWith(".") && !isAbsolute(id),
  output: [
    {
      dir: "dist",
      chunkFileNames: "chunks/[name]-[hash].js",
      sourcemap: true,
      plugins: [keepEntries(Object.keys(LIBRARIES)), requireTypeScript],
    },
    {
      // V8 can cache the bytecode of CommonJS alone. See cli/cached-loader.ts.
      dir: "dist",
      format: "cjs",
      entryFileNames: ({ name }) => (name === "launch" ? "cli.cjs" : "cli/[name].cjs"),
      chunkFileNames: "cli/[name].cjs",
      dynamicImportInCjs: false,
      generatedCode: "es2015",
      sourcemap: true,
      manualChunks: oneChunkFor("simulator", RUNS_A_PROGRAM),
      plugins: [keepEntries(["launch", "main"]), callImportModule, formerCommand],
    },
  ],
  plugins: [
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

import { access } from "node:fs/promises";
import { join, resolve } from "node:path";
import { build, type BuildFailure, type BuildOptions, type Plugin } from "esbuild";
import type { Board } from "../../hal/cortex-m/board.js";
import { fileError } from "../../hal/node/file-error.js";
import { InputError } from "../../hal/node/input-error.js";
import { packageRoot } from "../../hal/node/package-root.js";
import { cachedCompactScript } from "./compact-script.js";
import { PORT_FOLDER } from "./toolchain.js";

const TYPESCRIPT_KERNELS = join(packageRoot, "src", "bytes", "kernels.js");
const APP_FOLDER = join(packageRoot, "hal", "cortex-m", "app");

/** Puts the C kernels in the place of the TypeScript ones. */
export const nativeKernels: Plugin = {
  name: "native-kernels",
  setup(bundler) {
    bundler.onResolve({ filter: /\/kernels\.js$/ }, ({ path, resolveDir }) =>
      resolve(resolveDir, path) === TYPESCRIPT_KERNELS
        ? { path: join(PORT_FOLDER, "kernels.ts") }
        : undefined,
    );
  },
};

/** Gives the runtime the part that lets gdb debug the app. */
const debugSupport: Plugin = {
  name: "debug-support",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/app-support\.js$/ }, () => ({
      path: join(packageRoot, "hal", "cortex-m", "debug", "app-support.ts"),
    }));
  },
};

/** Bundles one file and what it imports. A mistake in them is an `InputError`. */
export async function bundle(entry: string, options: BuildOptions): Promise<string> {
  await access(entry).catch((error) => {
    throw fileError(error, `read ${entry}`);
  });
  try {
    const { outputFiles } = await build({
      ...options,
      entryPoints: [resolve(entry)],
      bundle: true,
      write: false,
      logLevel: "silent",
    });
    return outputFiles[0].text;
  } catch (error) {
    const first = (error as Partial<BuildFailure>).errors?.[0];
    if (!first) throw error;
    const { file = entry, line, column = 0 } = first.location ?? {};
    throw new InputError(`${line ? `${file}:${line}:${column + 1}` : file}: ${first.text}`);
  }
}

function forXs({ memory, pins, ledPin }: Board, plugins: Plugin[]): BuildOptions {
  return {
    format: "iife",
    platform: "neutral",
    mainFields: ["module", "main"],
    target: "es2022",
    define: {
      "BOARD.memory": JSON.stringify(memory),
      "BOARD.pins": JSON.stringify(pins),
      "BOARD.ledPin": JSON.stringify(ledPin),
    },
    plugins: [nativeKernels, ...plugins],
  };
}

/** The script that serves gdb on a board. */
export async function bundleRuntime(board: Board, isForDebugging = false): Promise<string> {
  const entry = join(packageRoot, "hal", "cortex-m", "bare", "runtime.ts");
  const script = await bundle(entry, {
    ...forXs(board, isForDebugging ? [debugSupport] : []),
    // With no wrapper yet: esbuild cannot lower an arrow function that holds our classes.
    format: "esm",
    // The output names its files from here, so it is the same wherever the build is started.
    absWorkingDir: packageRoot,
    tsconfigRaw: {},
  });
  return cachedCompactScript(script);
}

/** The user's app, as a script that can follow the runtime's. */
export async function bundleApp(
  board: Board,
  app: string,
  plugins: Plugin[] = [],
): Promise<string> {
  const script = await bundle(app, {
    ...forXs(board, plugins),
    inject: [join(APP_FOLDER, "globals.ts")],
    alias: {
      "xs-gdbstub/app": join(APP_FOLDER, "index.ts"),
      "xs-gdbstub": join(packageRoot, "src", "index.ts"),
    },
  });
  return script.replace(/^#!.*/, "");
}

import { access, readFile } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { build, type BuildFailure, type BuildOptions, type Plugin } from "esbuild";
import type { Board } from "../../hal/cortex-m/board.js";
import { fileError } from "../../hal/node/file-error.js";
import { InputError } from "../../hal/node/input-error.js";
import { packageRoot } from "../../hal/node/package-root.js";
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

/**
 * Turns `#name` into an ordinary property, which the minifier renames. In XS every method spends a
 * slot, and time on each call, for each private name that it uses.
 */
const plainPrivateMembers: Plugin = {
  name: "plain-private-members",
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      // With the file's name in it, a member cannot clash with one of a base class.
      const prefix = `_${basename(path).replace(/\W/g, "")}_`;
      const source = await readFile(path, "utf8");
      const privateName = /(?<=\.|^ +(?:readonly |get |set )?)#(?=[a-z])/gm;
      return { contents: source.replace(privateName, prefix), loader: "ts" };
    });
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

function forXs({ memory, pins, ledPin }: Board): BuildOptions {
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
    plugins: [nativeKernels],
  };
}

/** The script that serves gdb on a board. */
export function bundleRuntime(board: Board): Promise<string> {
  return bundle(join(packageRoot, "hal", "cortex-m", "bare", "runtime.ts"), {
    ...forXs(board),
    // Each distinct name takes flash. The shorter syntax of a full minification runs slower.
    minifyIdentifiers: true,
    // An arrow function takes two slots more, to hold a `this` that few of them use.
    // esbuild gets this wrong for an arrow function that uses `this` in a class field: write none.
    supported: { arrow: false },
    mangleProps: /^_/,
    plugins: [nativeKernels, plainPrivateMembers],
    tsconfigRaw: {},
  });
}

/** The user's app, as a script that can follow the runtime's. */
export function bundleApp(board: Board, app: string): Promise<string> {
  return bundle(app, {
    ...forXs(board),
    inject: [join(APP_FOLDER, "globals.ts")],
    alias: {
      "xs-gdbstub/app": join(APP_FOLDER, "index.ts"),
      "xs-gdbstub": join(packageRoot, "src", "index.ts"),
    },
  });
}

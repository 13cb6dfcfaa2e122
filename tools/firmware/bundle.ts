import { existsSync } from "node:fs";
import { access } from "node:fs/promises";
import { join, resolve } from "node:path";
import { parse } from "acorn";
import { build, type BuildFailure, type BuildOptions, type Plugin } from "esbuild";
import type { Board } from "../../hal/cortex-m/board.js";
import { fileError } from "../../hal/node/file-error.js";
import { InputError } from "../../hal/node/input-error.js";
import { packageRoot } from "../../hal/node/package-root.js";
import { restoreClassNames } from "./class-names.js";
import { cachedCompactScript } from "./compact-script.js";
import { applyEdits } from "./edits.js";
import { PORT_FOLDER } from "./toolchain.js";

const TYPESCRIPT_KERNELS = join(packageRoot, "src", "bytes", "kernels.js");
const APP_FOLDER = join(packageRoot, "hal", "cortex-m", "app");
const IO_MODULES = ["analog", "digital", "i2c", "pwm", "spi"];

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

/** What an app is bundled for. */
export interface AppSetting {
  readonly board: Board;
  readonly boardFolder: string;
  /** Called with the path of each file, before it is read. */
  onSource?(path: string): void;
}

/** The names of the `embedded:io` modules that a board has. */
function ioModulesOf(boardFolder: string): string[] {
  return IO_MODULES.filter((name) => existsSync(join(boardFolder, "io", `${name}.ts`)));
}

function appFiles({ boardFolder, onSource }: AppSetting): Plugin {
  return {
    name: "app-files",
    setup(bundler) {
      bundler.onResolve({ filter: /^embedded:/ }, ({ path }) => {
        const names = ioModulesOf(boardFolder);
        const name = names.find((each) => path === `embedded:io/${each}`);
        if (name) return { path: join(boardFolder, "io", `${name}.ts`) };
        const others =
          names.length > 0 ? `embedded:io/${names.join(", ")}` : "no embedded:io module";
        return { errors: [{ text: `There is no "${path}": this board has ${others}` }] };
      });
      if (!onSource) return;
      bundler.onLoad({ filter: /./, namespace: "file" }, ({ path }) => void onSource(path));
    },
  };
}

/** A module as a function's body: it has nobody to export to. */
function withoutExports(module: string): string {
  const { body } = parse(module, { ecmaVersion: "latest", sourceType: "module" });
  const exports = body.filter(({ type }) => type === "ExportNamedDeclaration");
  const edits = exports.map(({ start, end }) => ({ start, end, text: "" }));
  return applyEdits(module, edits).replace(/^#!.*/, "");
}

/** The user's app, as a script that can follow the runtime's: a call of one arrow function. */
export async function bundleApp(
  setting: AppSetting,
  app: string,
  plugins: Plugin[] = [],
): Promise<string> {
  const options: BuildOptions = {
    ...forXs(setting.board, [appFiles(setting), ...plugins]),
    inject: [join(APP_FOLDER, "injected.ts")],
    alias: {
      "xs-gdbstub/app": join(APP_FOLDER, "index.ts"),
      "xs-gdbstub": join(packageRoot, "src", "index.ts"),
    },
  };
  try {
    return restoreClassNames((await bundle(app, options)).replace(/^#!.*/, ""));
  } catch (error) {
    if (!(error instanceof InputError) || !/Top-level await/.test(error.message)) throw error;
    const supported = { "import-meta": false };
    const module = await bundle(app, { ...options, format: "esm", supported });
    return restoreClassNames(`(async () => {\n${withoutExports(module)}})();\n`);
  }
}

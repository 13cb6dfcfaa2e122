import { createHash } from "node:crypto";
import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, extname, join, relative, sep } from "node:path";
import type { Loader, Plugin } from "esbuild";
import type { Board } from "../../../hal/cortex-m/board.js";
import { fileError } from "../../../hal/node/file-error.js";
import { InputError } from "../../../hal/node/input-error.js";
import { packageRoot } from "../../../hal/node/package-root.js";
import { AppAddress } from "../../../src/targets/app/engine.js";
import { type AppSetting, bundleApp } from "../bundle.js";
import { Analysis } from "./analysis.js";
import { KEEP_MARK, markModule } from "./marks.js";
import type { Outline } from "./outline.js";
import { Placement } from "./placement.js";
import { writeSymbols } from "./symbols.js";
import { cString, writeTables } from "./tables.js";
import { collectVariables, noVariables } from "./variables.js";

export interface DebugOptions {
  /** Holds the app at its first statement until gdb resumes it. */
  readonly wait?: boolean;
  /** Where the symbols will be written, for a gdb on this computer to find by itself. */
  readonly symbolsPath?: string;
  /** Describes no variables, which spares the time of TypeScript's checker. */
  readonly linesOnly?: boolean;
}

/** An app as a debug image needs it. */
export interface DebugBuild {
  /** The script to follow the runtime's, with statement marks. */
  readonly script: string;
  /** The C that hal/cortex-m/debug/tables.h declares. */
  readonly tables: string;
  /** The .app.elf. */
  readonly symbols: Uint8Array;
  readonly buildId: number;
}

/** Our own code gets no marks, so that `step` stays in the app. */
const OUR_FOLDERS = ["hal", "src"].map((name) => join(packageRoot, name, sep));

let digestOfRuntime: Buffer | undefined;

/** Stands for our part of an image, so that a board is flashed again after an upgrade. */
function runtimeDigest(): Buffer {
  if (digestOfRuntime) return digestOfRuntime;
  const paths = OUR_FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)),
  );
  const hash = createHash("sha256");
  for (const path of paths.filter((each) => /\.([chS]|ld|ts)$/.test(each)).sort()) {
    hash.update(readFileSync(path));
  }
  // Its version stands for the build's own code, and for XS.
  digestOfRuntime = hash.update(readFileSync(join(packageRoot, "package.json"))).digest();
  return digestOfRuntime;
}

function marking(outline: Outline, folder: string): Plugin {
  // An app with a top-level `await` is bundled twice, and a module must be outlined only once.
  const marked = new Map<string, string>();
  return {
    name: "statement-marks",
    setup(bundler) {
      bundler.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: "file" }, async ({ path }) => {
        if (OUR_FOLDERS.some((ours) => path.startsWith(ours))) return undefined;
        const name = relative(folder, path).replaceAll(sep, "/");
        const loader = extname(path).replace(/^\.[cm]?/, "") as Loader;
        const text = await readFile(path, "utf8");
        if (!marked.has(path)) marked.set(path, markModule(outline, path, name, text));
        return { contents: marked.get(path), loader };
      });
    },
  };
}

function checkAddresses({ memory }: Board): void {
  if (!memory.some(({ start, size }) => start < AppAddress.End && start + size > AppAddress.Start))
    return;
  throw new InputError(
    "a debug image shows the app at 0x60000000 to 0x9fffffff, where this board has memory of its own.",
  );
}

function realPath(app: string): string {
  try {
    return realpathSync(app);
  } catch (error) {
    throw fileError(error, `read ${app}`);
  }
}

/** Bundles an app with statement marks, and describes it to the board and to gdb. */
export async function buildForDebugging(
  setting: AppSetting,
  app: string,
  options: DebugOptions,
): Promise<DebugBuild> {
  checkAddresses(setting.board);
  const entry = realPath(app);
  const outline: Outline = { modules: [], statements: [], variables: [] };
  const marked = await bundleApp(setting, app, [marking(outline, dirname(entry))]).catch(
    async (error: unknown) => {
      // The marks have moved the columns of the user's mistake.
      await bundleApp(setting, app);
      throw error;
    },
  );
  const placement = new Placement(outline, marked);
  const variables = options.linesOnly
    ? noVariables(placement)
    : collectVariables(new Analysis(outline, entry), placement);
  const kept = new Set([...variables.globals.values()].flat().map((slot) => slot.variable!));
  // XS wants the files in an error's stack to be property names.
  const files = placement.modules.map(({ name }) => `${JSON.stringify(name)}: 0`);
  const bundle = placement.finishBundle(marked, kept);
  const script = `native("xs_app_define")(function () {
const ${KEEP_MARK} = native("xs_app_keep");
if (!${KEEP_MARK}) return {${files.join()}};
${bundle}});`;

  const tables = writeTables(placement, variables);
  // esbuild's comments name the files from wherever the build was started.
  const hash = createHash("sha256")
    .update(runtimeDigest())
    .update(options.linesOnly ? "lines" : "")
    .update(tables)
    .update(bundle.replace(/^ *\/\/.*/gm, ""))
    .digest();
  // It is a symbol's address too: positive, even and not 0.
  const buildId = (hash.readUInt32LE() & 0x3fff_fffc) | 2;
  const settings = `const uint32_t app_build_id = ${buildId};
const bool app_waits_for_debugger = ${options.wait ?? false};
const char app_symbols_path[] = ${cString(options.symbolsPath ?? "")};
`;
  const symbols = writeSymbols(placement, variables, dirname(entry), buildId);
  return { script, tables: tables + settings, symbols, buildId };
}

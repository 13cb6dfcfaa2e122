// The package's built typings, as a TypeScript program.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { packageRoot } from "../hal/node/package-root.js";

const TYPINGS = join(packageRoot, "dist/types");

/** The SDK compiles this entry point from source, so the build has no typings for it. */
const MODDABLE_ENTRIES = {
  "xs-gdbstub/moddable": "moddable",
  "xs-gdbstub/moddable, on a Pico": "moddable-pico",
};

/** The path of each entry point's typings, by its name. */
export function entryPoints(): Map<string, string> {
  const { name, exports } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8"));
  const entries = new Map<string, string>();
  for (const [path, { types }] of Object.entries<{ types?: string }>(exports)) {
    // `./io` is no module. It declares the `embedded:io` ones, whose classes follow.
    if (types && path !== "./io") entries.set(name + path.slice(1), join(packageRoot, types));
  }
  for (const module of ["analog", "digital", "i2c", "pwm", "spi"]) {
    entries.set(`embedded:io/${module}`, join(TYPINGS, `hal/boards/pico/io/${module}.d.ts`));
  }
  for (const [entry, file] of Object.entries(MODDABLE_ENTRIES)) {
    entries.set(entry, join(TYPINGS, `hal/moddable/entries/${file}.d.ts`));
  }
  return entries;
}

function moddableTypings(path: string): string | undefined {
  if (!path.startsWith(join(TYPINGS, "hal/moddable")) || !path.endsWith(".d.ts")) return undefined;
  const source = ts.sys.readFile(path.replace(TYPINGS, packageRoot).replace(/d\.ts$/, "ts"));
  return source && ts.transpileDeclaration(source, {}).outputText;
}

/** Every entry point, and `modules`, which maps paths to texts that are not on disk. */
export function typingsProgram(modules: ReadonlyMap<string, string> = new Map()): ts.Program {
  const options: ts.CompilerOptions = {
    strict: true,
    module: ts.ModuleKind.Preserve,
    target: ts.ScriptTarget.ES2023,
    lib: ["lib.es2023.d.ts"],
    types: ["node"],
    typeRoots: [join(packageRoot, "node_modules/@types")],
    paths: { "xs-gdbstub/*": [join(TYPINGS, "*")] },
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => modules.get(path) ?? moddableTypings(path) ?? ts.sys.readFile(path);
  host.fileExists = (path) => host.readFile(path) !== undefined;
  host.directoryExists = undefined;
  return ts.createProgram([...entryPoints().values(), ...modules.keys()], options, host);
}

// Runs TypeScript's checker over the marked modules, and finds where each name is used.

import { dirname, join } from "node:path";
import ts from "typescript";
import { packageRoot } from "../../../hal/node/package-root.js";
import type { Outline } from "./outline.js";
import { forEachValueNode } from "./syntax.js";

const APP_FOLDER = join(packageRoot, "hal", "cortex-m", "app");
/** Not on the disk. It declares what an app can use without an import. */
const GLOBALS_FILE = join(APP_FOLDER, "globals.d.ts").replaceAll("\\", "/");
const GLOBALS = [
  "setTimeout",
  "setInterval",
  "clearTimeout",
  "clearInterval",
  "queueMicrotask",
  "console",
  "TextEncoder",
  "TextDecoder",
]
  .map((name) => `declare const ${name}: typeof import("xs-gdbstub/app").${name};`)
  .join("\n");

/** From the app's own tsconfig.json, only what decides which file an import means. */
function resolutionOptions(entry: string): ts.CompilerOptions {
  const path = ts.findConfigFile(dirname(entry), ts.sys.fileExists);
  if (!path) return {};
  const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic() {} };
  const { baseUrl, paths, pathsBasePath } =
    ts.getParsedCommandLineOfConfigFile(path, {}, host)?.options ?? {};
  return { baseUrl, paths, pathsBasePath };
}

function createProgram(outline: Outline, entry: string): ts.Program {
  const resolution = resolutionOptions(entry);
  const options: ts.CompilerOptions = {
    ...resolution,
    paths: {
      ...resolution.paths,
      "xs-gdbstub/app": [join(APP_FOLDER, "index.ts")],
      "embedded:io/*": [join(packageRoot, "hal", "boards", "pico", "io", "*.ts")],
    },
    target: ts.ScriptTarget.ES2022,
    lib: ["lib.es2022.d.ts"],
    types: [],
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    allowJs: true,
    maxNodeModuleJsDepth: 1,
    allowImportingTsExtensions: true,
    strict: true,
    noEmit: true,
  };
  const sources = new Map(
    outline.modules.map(({ source }) => [source.fileName.replaceAll("\\", "/"), source]),
  );
  sources.set(GLOBALS_FILE, ts.createSourceFile(GLOBALS_FILE, GLOBALS, ts.ScriptTarget.Latest));
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;
  const readSource = host.getSourceFile;
  host.getSourceFile = (path, ...rest) => sources.get(path) ?? readSource(path, ...rest);
  return ts.createProgram([...sources.keys()].sort(), options, host);
}

function append<Key, Value>(lists: Map<Key, Value[]>, key: Key | undefined, value: Value): void {
  if (key === undefined) return;
  if (!lists.has(key)) lists.set(key, []);
  lists.get(key)!.push(value);
}

/** The app's types, and the ways back from a declaration to its uses. Type errors do not matter. */
export class Analysis {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  /** The identifiers and property accesses, by their text. */
  readonly #names = new Map<string, ts.MemberName[]>();
  readonly #heirs = new Map<ts.Symbol, ts.ClassLikeDeclaration[]>();

  constructor(outline: Outline, entry: string) {
    this.program = createProgram(outline, entry);
    this.checker = this.program.getTypeChecker();
    for (const { source } of outline.modules.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
      forEachValueNode(source, (node) => {
        if (ts.isMemberName(node)) append(this.#names, node.text, node);
        if (!ts.isClassLike(node)) return;
        for (const base of node.heritageClauses?.flatMap(({ types }) => [...types]) ?? []) {
          append(this.#heirs, this.checker.getTypeAtLocation(base).getSymbol(), node);
        }
      });
    }
  }

  /** The declaration that a name refers to, behind any import. */
  declarationOf(name: ts.Node): ts.Declaration | undefined {
    const { checker } = this;
    const symbol = ts.isShorthandPropertyAssignment(name.parent)
      ? checker.getShorthandAssignmentValueSymbol(name.parent)
      : checker.getSymbolAtLocation(name);
    const isAlias = symbol && symbol.flags & ts.SymbolFlags.Alias;
    return (isAlias ? checker.getAliasedSymbol(symbol) : symbol)?.valueDeclaration;
  }

  /** The other places where a declared name stands for the same thing. */
  usesOf(name: ts.MemberName): ts.MemberName[] {
    const declaration = this.declarationOf(name);
    const namesakes = declaration ? (this.#names.get(name.text) ?? []) : [];
    // A local variable's uses are in its function, which spares the checker the rest of the app.
    const isLocal =
      !!declaration &&
      !ts.isParameterPropertyDeclaration(declaration, declaration.parent) &&
      (ts.isVariableDeclaration(declaration) ||
        ts.isParameter(declaration) ||
        ts.isBindingElement(declaration));
    const scope = isLocal ? ts.findAncestor(declaration, ts.isFunctionLike) : undefined;
    const isNear = (node: ts.Node): boolean =>
      !scope ||
      (node.pos >= scope.pos &&
        node.end <= scope.end &&
        node.getSourceFile() === scope.getSourceFile());
    return namesakes.filter(
      (each) => each !== name && isNear(each) && this.declarationOf(each) === declaration,
    );
  }

  /** The types of the app's classes that extend or implement this one, directly or not. */
  heirsOf(type: ts.Type): ts.Type[] {
    const found = new Set([type]);
    for (const each of found) {
      for (const heir of this.#heirs.get(each.symbol) ?? []) {
        const symbol = this.checker.getTypeAtLocation(heir).symbol;
        found.add(this.checker.getDeclaredTypeOfSymbol(symbol));
      }
    }
    return [...found].slice(1);
  }
}

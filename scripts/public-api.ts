// Lists the public API from the built typings. `npm run api` writes the listing that a test holds
// the package to.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { packageRoot } from "../hal/node/package-root.js";
import { entryPoints, typingsProgram } from "./typings.js";

export const LISTING: string = join(packageRoot, "public-api.txt");

const HEADER = "// What the package exports. `npm run api` writes this file.";
const printer = ts.createPrinter({ removeComments: true });

function statementOf(declaration: ts.Declaration): ts.Node {
  return ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
}

function print(symbol: ts.Symbol): string {
  const statements = (symbol.declarations ?? []).map(statementOf);
  return statements
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
    .join("\n")
    .replace(/^(export )?(declare )?/gm, "")
    .replace(/import\("[^"]+"\)\.|^ *(#private|private \w[^(\n]*);\n/gm, "");
}

/** The listing, and the names of the exports that have no doc comment. */
export function describePublicApi(): { listing: string; undocumented: string[] } {
  const program = typingsProgram();
  const checker = program.getTypeChecker();
  const resolve = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const byName = (a: ts.Symbol, b: ts.Symbol): number =>
    a.name < b.name ? -1 : Number(a.name > b.name);

  const sections = [HEADER];
  const undocumented: string[] = [];
  const exported = new Set<ts.Symbol>();
  for (const [name, typings] of entryPoints()) {
    const file = program.getSourceFile(typings);
    const module = file && checker.getSymbolAtLocation(file);
    if (!module) throw new Error(`${typings} is missing. Run npm run build.`);
    sections.push(`// ---- ${name} ----`);
    for (const alias of checker.getExportsOfModule(module).sort(byName)) {
      const symbol = resolve(alias);
      exported.add(symbol);
      sections.push(
        alias.name === symbol.name ? print(symbol) : `// as ${alias.name}\n${print(symbol)}`,
      );
      if (symbol.getDocumentationComment(checker).length === 0)
        undocumented.push(`${name}: ${alias.name}`);
    }
  }

  // A type that an export mentions is as public as the export, named or not.
  const reached = new Set(exported);
  function visit(node: ts.Node): void {
    const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const declaration = found && resolve(found).declarations?.[0];
    if (declaration && ts.isSourceFile(statementOf(declaration).parent ?? declaration)) {
      if (declaration.getSourceFile().fileName.includes("/dist/types/"))
        reached.add(resolve(found));
    }
    ts.forEachChild(node, visit);
  }
  for (const symbol of reached) symbol.declarations?.forEach(visit);
  const unnamed = [...reached].filter((symbol) => !exported.has(symbol)).sort(byName);
  sections.push("// ---- Mentioned above, and not exported ----", ...unnamed.map(print));
  return { listing: `${sections.join("\n\n")}\n`, undocumented };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(LISTING, describePublicApi().listing);
}

// Compares a released listing of the public API with today's typings.
import { join } from "node:path";
import ts from "typescript";
import { entryPoints, typingsProgram } from "../../../scripts/typings.ts";
import { projectRoot } from "../../support/process.js";

const DECLARATION = /^(?:default )?(class|interface|function|const|type) (\w+)(<?)/gm;
const UNEXPORTED = "Mentioned above, and not exported";

/** The text under each heading of a listing. */
function sectionsOf(listing) {
  const [, ...parts] = listing.split(/^\/\/ ---- (.*) ----$/m);
  return new Map(parts.flatMap((part, at) => (at % 2 ? [[parts[at - 1], part]] : [])));
}

/** The exports in a section, each as a type and, if it has one, as a value. */
export function exportsIn(text) {
  return [...text.matchAll(DECLARATION)].map(([head, kind, name, generic]) => ({
    name,
    exportedAs: head.startsWith("default") ? "default" : name,
    typeArguments: generic && "<any>",
    isType: kind !== "function" && kind !== "const",
    isValue: kind !== "interface" && kind !== "type",
  }));
}

export function entrySections(listing) {
  return [...sectionsOf(listing)].filter(([entry]) => entry !== UNEXPORTED);
}

/**
 * A module that pairs each released export with today's. The types that a released declaration
 * mentions are today's, as they would be in a user's program.
 */
function pairingModule(listing, entry, text) {
  const imports = new Map();
  for (const [other, otherText] of [...entrySections(listing), [entry, text]]) {
    const path = entryPoints().get(other);
    for (const { name, exportedAs } of exportsIn(otherText)) {
      imports.set(name, `import type { ${exportedAs} as ${name} } from "${path}";`);
    }
  }
  const pairs = exportsIn(text).flatMap(({ name, typeArguments, isType, isValue }) => [
    isType ? `type type_${name} = [was_${name}${typeArguments}, ${name}${typeArguments}];` : "",
    isValue ? `type value_${name} = [typeof was_${name}, typeof ${name}];` : "",
  ]);
  const unexported = sectionsOf(listing).get(UNEXPORTED).replace(DECLARATION, "declare $&");
  const released = text.replace(DECLARATION, "declare $1 was_$2$3");
  return [...imports.values(), unexported, released, ...pairs].join("\n");
}

class Comparison {
  breaks = [];

  constructor(checker) {
    this.checker = checker;
  }

  #fits(from, to) {
    const hasBecomeAny = (from.flags ^ to.flags) & ts.TypeFlags.Any;
    return !hasBecomeAny && this.checker.isTypeAssignableTo(from, to);
  }

  /** Whether code written to call `was` can call `now`. TypeScript is lenient here with methods. */
  #canCall(was, now) {
    if (now.minArgumentCount > was.minArgumentCount) return false;
    if (now.parameters.length < was.parameters.length) return false;
    // Only TypeScript's own comparison, in `compare`, can infer type arguments.
    if (now.typeParameters) return true;
    const takesAll = was.parameters.every((_, at) =>
      this.#fits(was.getTypeParameterAtPosition(at), now.getTypeParameterAtPosition(at)),
    );
    const result = was.getReturnType();
    return (
      takesAll && (result.flags & ts.TypeFlags.Void || this.#fits(now.getReturnType(), result))
    );
  }

  #compareSignatures(path, was, now) {
    for (const kind of [ts.SignatureKind.Call, ts.SignatureKind.Construct]) {
      const [before, after] = [was, now].map((type) =>
        this.checker.getSignaturesOfType(type.getNonNullableType(), kind),
      );
      if (!before.every((signature) => after.some((each) => this.#canCall(signature, each)))) {
        this.breaks.push(`${path} cannot be called as it was`);
      }
    }
  }

  /** `usersMakeIt` holds for interfaces and aliases, whose values users write or implement. */
  compare(path, was, now, usersMakeIt) {
    if (now.flags & ts.TypeFlags.Any) return void this.breaks.push(`${path} is gone`);
    if (usersMakeIt ? !this.#fits(was, now) : !this.#fits(now, was)) {
      this.breaks.push(`${path} is no longer a compatible type`);
    }
    if (!(was.getNonNullableType().flags & ts.TypeFlags.Object)) return;
    this.#compareSignatures(path, was, now);
    const members = now.getProperties();
    for (const before of was.getProperties()) {
      const after = members.find(({ name }) => name === before.name);
      const member = `${path}.${before.name}`;
      if (after) this.#compareMember(member, before, after);
      else this.breaks.push(`${member} is gone`);
    }
  }

  #compareMember(path, before, after) {
    const [was, now] = [before, after].map((symbol) => this.checker.getTypeOfSymbol(symbol));
    if (before.flags & ts.SymbolFlags.Prototype) return;
    if (before.flags & ts.SymbolFlags.Method) this.#compareSignatures(path, was, now);
    else if (isWritable(before) && !(isWritable(after) && this.#fits(was, now))) {
      this.breaks.push(`${path} cannot be set as it was`);
    }
  }
}

function isWritable({ flags, valueDeclaration }) {
  if (flags & ts.SymbolFlags.Accessor) return Boolean(flags & ts.SymbolFlags.SetAccessor);
  return (
    !!valueDeclaration &&
    !(ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.Readonly)
  );
}

/** For each listing, what a program written against it could no longer do. */
export function findBreaks(listings) {
  const files = listings.map((listing, index) =>
    entrySections(listing).map(([entry, text], section) => ({
      path: join(projectRoot, `release-${index}-${section}.ts`),
      source: pairingModule(listing, entry, text),
    })),
  );
  const program = typingsProgram(new Map(files.flat().map(({ path, source }) => [path, source])));
  const checker = program.getTypeChecker();
  return files.map((sections) => {
    const comparison = new Comparison(checker);
    const statements = sections.flatMap(({ path }) => [...program.getSourceFile(path).statements]);
    for (const statement of statements) {
      const [, side, name] = /^(type|value)_(\w+)$/.exec(statement.name?.text ?? "") ?? [];
      if (!side) continue;
      const [was, now] = statement.type.elements.map((node) => checker.getTypeFromTypeNode(node));
      const isClass = was.symbol?.flags & ts.SymbolFlags.Class;
      comparison.compare(name, was, now, side === "type" && !isClass);
    }
    return comparison.breaks;
  });
}

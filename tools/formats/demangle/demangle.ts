// Reads the names of C++ functions from their symbols. The methods follow the grammar in section
// 5.1 of the Itanium C++ ABI. Expressions are left out, since they seldom occur in a name.

import { BUILT_IN_TYPES, LITERAL_SUFFIXES, OPERATORS, STANDARD_NAMES } from "./abbreviations.js";
import { list, named, pack, pointerTo, qualified, spell, withArguments } from "./types.js";
import type { Type } from "./types.js";

class Unreadable extends Error {}

interface Name {
  readonly text: string;
  /** Such as ` const`, which follows a method's parameters. */
  readonly qualifiers?: string;
  /** Only a template's symbol has its return type. */
  readonly hasReturnType?: boolean;
}

/** Substitutions can double a name's length with each few characters. */
const LONGEST_NAME = 1 << 14;
const LONGEST_SYMBOL = 2048;
const POINTER_MARKS: Readonly<Record<string, string>> = { P: "*", R: "&", O: "&&" };

class Demangler {
  #rest: string;
  readonly #substitutions: Type[] = [];
  #templateArguments: readonly Type[] = [];
  /** The class that a constructor would be named after. */
  #lastIdentifier = "";
  #typeDepth = 0;
  #inLambda = false;

  constructor(symbol: string) {
    this.#rest = symbol;
  }

  function(): string {
    if (this.#take(/^Thn?\d+_/)) return `non-virtual thunk to ${this.#encoding(true)}`;
    if (this.#take(/^Tvn?\d+_n?\d+_/)) return `virtual thunk to ${this.#encoding(true)}`;
    return this.#name().text;
  }

  #take(pattern: RegExp): string | undefined {
    const text = pattern.exec(this.#rest)?.[0];
    if (text) this.#rest = this.#rest.slice(text.length);
    return text;
  }

  #expect(pattern: RegExp): string {
    const text = this.#take(pattern);
    if (!text) throw new Unreadable();
    return text;
  }

  #remember(type: Type): Type {
    if (type.left.length + type.right.length > LONGEST_NAME) throw new Unreadable();
    this.#substitutions.push(type);
    return type;
  }

  #encoding(showsReturnType: boolean): string {
    const depth = this.#typeDepth;
    this.#typeDepth = 0;
    const { text, qualifiers = "", hasReturnType } = this.#name();
    this.#typeDepth = depth;
    if (/^(E|$)/.test(this.#rest)) return text;
    const returned = hasReturnType ? `${spell(this.#type())} ` : "";
    return `${showsReturnType ? returned : ""}${text}${this.#parameters()}${qualifiers}`;
  }

  #parameters(): string {
    const types: Type[] = [];
    while (!/^([RO]?E|\.|$)/.test(this.#rest)) types.push(this.#type());
    return `(${list(types).replace(/^void$/, "")})`;
  }

  #name(): Name {
    if (this.#take(/^N/)) return this.#nestedName();
    if (this.#take(/^Z/)) return this.#localName();
    const text = (this.#take(/^St/) ? "std::" : "") + this.#unqualifiedName();
    if (!this.#rest.startsWith("I")) return { text };
    this.#remember(named(text));
    return { text: withArguments(text, this.#arguments()), hasReturnType: true };
  }

  #localName(): Name {
    const owner = this.#encoding(false);
    this.#expect(/^E/);
    const entity = this.#name();
    this.#take(/^(__\d+_|_\d)/);
    return { ...entity, text: `${owner}::${entity.text}` };
  }

  #nestedName(): Name {
    const reference = (): string => POINTER_MARKS[this.#take(/^[RO]/) ?? ""] ?? "";
    const qualifiers = `${this.#qualifiers()} ${reference()}`.trimEnd();
    let text = this.#take(/^St/) ? "std" : "";
    if (!text && this.#rest.startsWith("S")) text = spell(this.#substitution());
    let hasReturnType = false;
    let canReturn = true;
    for (;;) {
      hasReturnType = canReturn && this.#rest.startsWith("I");
      if (this.#rest.startsWith("I")) text = withArguments(text, this.#arguments());
      else if (this.#rest.startsWith("T")) text = spell(this.#templateParameter());
      else {
        canReturn = !/^([CD]\d|cv)/.test(this.#rest);
        text = (text && `${text}::`) + this.#unqualifiedName();
      }
      if (this.#take(/^E/)) return { text, qualifiers, hasReturnType };
      this.#remember(named(text));
      this.#take(/^M/);
    }
  }

  #unqualifiedName(): string {
    let name = this.#bareName();
    const identifier = this.#lastIdentifier;
    while (this.#take(/^B/)) name += `[abi:${this.#identifier()}]`;
    this.#lastIdentifier = identifier;
    return name;
  }

  #bareName(): string {
    this.#take(/^L/);
    if (/^\d/.test(this.#rest)) return this.#identifier();
    if (this.#take(/^C\d/)) return this.#lastIdentifier;
    if (this.#take(/^D\d/)) return `~${this.#lastIdentifier}`;
    if (this.#take(/^Ut/)) return `{unnamed type#${this.#ordinal(10) + 1}}`;
    if (this.#take(/^Ul/)) return this.#lambda();
    if (this.#take(/^cv/)) return `operator ${spell(this.#type())}`;
    if (this.#take(/^li/)) return `operator"" ${this.#identifier()}`;
    const operator = OPERATORS.get(this.#expect(/^../));
    if (!operator) throw new Unreadable();
    return `operator${/^\w/.test(operator) ? " " : ""}${operator}`;
  }

  #lambda(): string {
    this.#inLambda = true;
    const parameters = this.#parameters();
    this.#inLambda = false;
    this.#expect(/^E/);
    return `{lambda${parameters}#${this.#ordinal(10) + 1}}`;
  }

  #identifier(): string {
    const length = Number(this.#expect(/^\d+/));
    if (length > this.#rest.length) throw new Unreadable();
    this.#lastIdentifier = this.#rest.slice(0, length);
    this.#rest = this.#rest.slice(length);
    const isAnonymous = this.#lastIdentifier.startsWith("_GLOBAL__N");
    return isAnonymous ? "(anonymous namespace)" : this.#lastIdentifier;
  }

  /** `_` is 0, `0_` is 1, and so on. */
  #ordinal(radix: number): number {
    const digits = this.#expect(/^[\dA-Z]*_/).slice(0, -1);
    return digits ? parseInt(digits, radix) + 1 : 0;
  }

  #substitution(): Type {
    const standard = STANDARD_NAMES.get(this.#take(/^S[a-z]/) ?? "");
    if (standard) {
      this.#lastIdentifier = standard.split(/::|</)[1];
      return named(standard);
    }
    this.#expect(/^S/);
    const type = this.#substitutions[this.#ordinal(36)];
    if (!type) throw new Unreadable();
    return type;
  }

  #templateParameter(): Type {
    this.#expect(/^T/);
    const index = this.#ordinal(10);
    const type = this.#inLambda ? named(`auto:${index + 1}`) : this.#templateArguments[index];
    if (!type) throw new Unreadable();
    return type;
  }

  #arguments(): Type[] {
    const identifier = this.#lastIdentifier;
    this.#expect(/^[IJ]/);
    const types: Type[] = [];
    this.#typeDepth++;
    while (!this.#take(/^E/)) {
      if (/^[IJ]/.test(this.#rest)) types.push(pack(this.#arguments()));
      else types.push(this.#take(/^L/) ? named(this.#literal()) : this.#type());
    }
    this.#typeDepth--;
    if (this.#typeDepth === 0) this.#templateArguments = types;
    this.#lastIdentifier = identifier;
    return types;
  }

  #literal(): string {
    const type = spell(this.#type());
    const value = this.#expect(/^n?\d+E/)
      .slice(0, -1)
      .replace("n", "-");
    if (type === "bool") return String(value !== "0");
    const suffix = LITERAL_SUFFIXES.get(type);
    return suffix === undefined ? `(${type})${value}` : value + suffix;
  }

  #qualifiers(): string {
    const codes = this.#take(/^r?V?K?/) ?? "";
    const words = { K: " const", V: " volatile", r: " restrict" };
    return Object.entries(words).reduce(
      (text, [code, word]) => (codes.includes(code) ? text + word : text),
      "",
    );
  }

  #type(): Type {
    const code = /^D?./.exec(this.#rest)?.[0] ?? "";
    const builtIn = BUILT_IN_TYPES.get(code);
    if (builtIn) {
      this.#rest = this.#rest.slice(code.length);
      return named(builtIn);
    }
    if (/^S[^t]/.test(this.#rest)) return this.#instantiate(this.#substitution());
    if (code === "T") return this.#instantiate(this.#remember(this.#templateParameter()));
    this.#typeDepth++;
    const type = this.#compoundType();
    this.#typeDepth--;
    return this.#remember(type);
  }

  #instantiate(type: Type): Type {
    if (!this.#rest.startsWith("I")) return type;
    this.#typeDepth++;
    const text = withArguments(spell(type), this.#arguments());
    this.#typeDepth--;
    return this.#remember(named(text));
  }

  #compoundType(): Type {
    const qualifiers = this.#qualifiers();
    // A method's type is one substitution, with its qualifiers.
    const isFunction = /^(Do)?F/.test(this.#rest);
    if (qualifiers) return qualified(isFunction ? this.#functionType() : this.#type(), qualifiers);
    if (isFunction) return this.#functionType();
    const mark = this.#take(/^[PRO]/);
    if (mark) return pointerTo(this.#type(), POINTER_MARKS[mark]);
    if (this.#take(/^Dp/)) return this.#type();
    if (this.#take(/^M/)) {
      const owner = spell(this.#type());
      return pointerTo(this.#type(), `${owner}::*`);
    }
    const bound = this.#take(/^A\d*_/)?.slice(1, -1);
    if (bound === undefined) return named(this.#className());
    const { left, right } = this.#type();
    return { left, right: `[${bound}]${right}`, kind: "array" };
  }

  #className(): string {
    if (!/^[\dNZS]/.test(this.#rest)) throw new Unreadable();
    return this.#name().text;
  }

  #functionType(): Type {
    const exceptions = this.#expect(/^(Do)?FY?/).startsWith("D") ? " noexcept" : "";
    const left = spell(this.#type());
    const right = this.#parameters() + exceptions;
    const reference = POINTER_MARKS[this.#expect(/^[RO]?E/)[0]];
    return { left, right: reference ? `${right} ${reference}` : right, kind: "function" };
  }
}

/** A C++ symbol's name without its parameters, as `c++filt -p` gives it, if it can be read. */
export function demangle(symbol: string): string | undefined {
  if (!symbol.startsWith("_Z") || symbol.length > LONGEST_SYMBOL) return undefined;
  try {
    return new Demangler(symbol.slice(2)).function();
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}

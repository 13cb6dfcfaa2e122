import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import { transformSync } from "esbuild";
import { markModule } from "../../../../tools/firmware/app/marks.ts";

/** Runs a source on Node. Returns what it logs, and with `marks`, its outline and the lines it passes. */
function run(source, marks, name = "app.ts") {
  const outline = { modules: [], statements: [], variables: [] };
  const text = marks ? markModule(outline, "/app.ts", name, source) : source;
  const { code } = transformSync(text, { loader: "ts", format: "iife", target: "es2022" });
  const [log, lines] = [[], []];
  runInNewContext(code.replace(/__xs_name\(.*\);/g, ""), {
    log: (...values) => log.push(JSON.stringify(values)),
    __xs_at: (mark) => void lines.push(outline.statements[mark].line),
    __xs_keep() {},
  });
  return { log, lines, module: outline.modules[0] };
}

const SOURCES = {
  "no semicolons":
    "let a = 1\nlet b = a\n;[a, b] = [2, 3]\nif (a) log(a)\nelse log(b)\ndo a--\nwhile (a)\nlog(a)",
  "a dangling else":
    "for (const a of [0, 1]) for (const b of [0, 1]) if (a) if (b) log(1); else log(2)",
  labels:
    "x: for (let i = 0; i < 3; i++) { for (;;) { log(i); if (i) continue x; break } z: { break z } }",
  "empty bodies": "let i = 0; for (; i < 2; i++); while (i--); if (i); function f() {} f(); log(i)",
  "arrow functions":
    "const f = (a = () => 1) => (b) => ({ c: a() + b }), g = () =>\n// why\n2; log(f()(g()), f.name)",
  "comments at the ends":
    "#!/bin/node\n// first\nlog(1) // second\nfor (const k in { a: 1 }) log(k) // last",
  "a subclass's fields":
    "class A { constructor(public a: number) {} } class B extends A { b = this.a; constructor(public c = 2) { super(c) } static { log(0) } } log(new B())",
  "overloads, enums and namespaces":
    "function f(a: 1): 1; function f(a: any) { return a } enum E { A = 2 } namespace N { export const b = f(1); export function g() { return b + E.A } } declare const z: 1; log(N.g())",
  "switch and try":
    "switch (2) { case 1: let a; default: log(1); case 3: try { throw { e: 1 } } catch ({ e }) { log(e) } finally { log(2) } }",
  "generators and accessors":
    "const o = { *g() { for (var i = 0; i < 2; i++) yield i }, get a() { return [...this.g()] } }; log(o.a)",
  "closures over a loop's variable":
    "const fs = []; for (let i = 0; i < 2; i++) { let j = i; fs.push(() => i + j) } log(fs.map((f) => f()))",
};

describe("statement marks", () => {
  for (const [title, source] of Object.entries(SOURCES)) {
    it(`leave what the code does unchanged: ${title}`, () => {
      const [plain, marked] = [run(source, false), run(source, true)];
      assert.ok(plain.log.length > 0 && marked.lines.length > 0);
      assert.deepEqual(marked.log, plain.log);
    });
  }

  it("pass a loop's line on every turn, and no line that does nothing", () => {
    const source = [
      '"use strict"',
      "type T = 1",
      "const f = () => 1",
      "for (let i = 0; i < 2; i++) {",
      "if (i) continue",
      "f()",
      "}",
    ];
    assert.deepEqual(run(source.join("\n"), true).lines, [4, 5, 6, 3, 4, 5, 5, 4]);
  });

  it("tell a module's variables from those of its top-level code", () => {
    const { module } = run(
      "let a; for (let b of [1]) { var c; const d = 1 } try {} catch (e) {}",
      true,
    );
    const names = ({ variables }) => variables.map(({ name }) => name.text).join();
    assert.deepEqual([names(module), names(module.routines[0])], ["a,c", "b,d,e"]);
  });

  it("leave a library's top level to be shaken, except where it catches", () => {
    const source = "const a = 1\ntry {\nlog(a)\n} catch {}";
    const { lines, module } = run(source, true, "node_modules/a/index.js");
    assert.deepEqual([lines, module.variables], [[3], []]);
  });

  it("name functions as their programmer would", () => {
    const source = `class A { constructor() {} #b() {} get c() { return 1 } d = () => {} }
      const e = { f() {}, g: function () {} }, h = () => {}; A.prototype.i = () => {}; [].map(() => {})`;
    const names = run(source, true).module.routines.map(({ name }) => name);
    assert.equal(
      names.join(" "),
      "<top level> A.constructor A.#b A.c A.d e.f e.g h A.i <anonymous>",
    );
  });
});

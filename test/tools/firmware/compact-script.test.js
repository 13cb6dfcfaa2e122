import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import { ESLint } from "eslint";
import { compactScript } from "../../../tools/firmware/compact-script.ts";
import { projectRoot } from "../../support/process.js";

const evaluate = (script) => runInNewContext(`${script}; JSON.stringify(result)`);

describe("the firmware's private names", () => {
  const scripts = {
    "fields, methods and accessors of every kind": `
      class A {
        static #count = 1; #Upper = 2; #$ = 3; #é = 4;
        static #next() { return ++A.#count; }
        *#each() { yield this.#Upper; yield this?.#$; }
        async #later() {}
        get #both() { return this.#é; } set #both(value) { this.#é = value; }
        run() { this.#both += 1; return [A.#next(), ...this.#each(), this.#both, !this.#later()]; }
      }
      globalThis.result = new A().run();`,
    "one name in a class, its subclass and a public member": `
      class A { #x = 1; a() { return this.#x; } }
      class B extends A { #x = 2; x = 3; _x = 4; b() { return [this.a(), this.#x, this.x, this["_x"]]; } }
      globalThis.result = new B().b();`,
    "nested classes": `
      class A {
        #x = 1; #y = 2; #base = Object;
        run() {
          const a = this;
          return new (class extends a.#base { #x = 3; #base; get = [this.#x, a.#y]; })().get;
        }
      }
      globalThis.result = new A().run();`,
    "a test for a private name": `
      class A { #x; static is(value) { return #x in value; } }
      class B { #x; }
      globalThis.result = [new A(), new B(), { x: 1 }].map(A.is);`,
  };
  for (const [name, script] of Object.entries(scripts)) {
    it(`keep their meaning in ${name}`, async () => {
      const compacted = await compactScript(script);
      assert.doesNotMatch(compacted, /#|private/);
      assert.equal(evaluate(compacted), evaluate(script));
    });
  }

  it("are not looked for in strings, templates and regular expressions", async () => {
    const script = 'globalThis.result = ["a.#b", `\n  #c`, /.#d/.source];';
    assert.equal(evaluate(await compactScript(script)), evaluate(script));
  });
});

describe("the lint rule for the firmware's arrow functions", () => {
  const eslint = new ESLint({ cwd: projectRoot });
  const base = "class B { x = 1; m() { return 2; } }";
  const cases = [
    [true, "class A extends B { f = () => this.x; }"],
    [true, "class A { static { A.prototype.f = () => this.name.length; } }"],
    [true, "class A extends B { f(g = () => this.x) { return g(); } }"],
    [true, "class A { f(g = () => arguments.length) { return g(); } }"],
    [true, "class A extends B { constructor() { super(); this.f = () => this.x; } }"],
    [true, "class A extends B { f() { return (() => super.m())(); } }"],
    [true, "class A { constructor() { this.f = () => typeof new.target; } }"],
    [true, "const A = (() => class extends B { y = this.x; f() { return this.y; } })();"],
    [false, "const A = (() => class { static { this.prototype.f = () => 1; } })();"],
    [false, "const A = (() => class extends B { f() { return this.x + super.m(); } })();"],
    [false, "class A { x = 1; constructor() { this.f = () => () => this.x; this.f = this.f(); } }"],
    [
      false,
      "class A extends B { f() { return (() => this.x + arguments.length)() + super.m(); } }",
    ],
    [false, "class A { f = () => ({ x: 1, m() { return (() => this.x)(); } }).m(); }"],
    [false, "class A extends B { y = this.x; f = () => 3; }"],
  ];
  for (const [isRefused, declaration] of cases) {
    it(`${isRefused ? "refuses, as it would break," : "allows"} ${declaration}`, async () => {
      const script = `${base} ${declaration} globalThis.result = new A().f();`;
      const [{ messages }] = await eslint.lintText(script, { filePath: "src/stub/sample.ts" });
      const refusals = messages.filter(({ ruleId }) => ruleId === "firmware/lowerable-arrows");
      assert.equal(refusals.length, isRefused ? 1 : 0);

      const expected = evaluate(script);
      const compacted = await compactScript(script);
      const check = () => assert.equal(evaluate(compacted), expected);
      if (isRefused) assert.throws(check);
      else check();
    });
  }
});

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, posix } from "node:path";
import ts from "typescript";
import { projectRoot } from "../../support/process.js";
import { manifest, resolveManifest } from "./sdk-manifest.js";

const SDK_MODULES = ["embedded:io/serial", "mc/config", "timer"];
const SDK_HEADERS = [
  "xsAll.h",
  "pico/time.h",
  "hardware/gpio.h",
  "hardware/irq.h",
  "hardware/sync.h",
  "hardware/uart.h",
  "tusb.h",
  "soc/soc.h",
];

const compiled = new Map();

/** A module's JavaScript, in which imports of nothing but types are gone. */
function javascriptOf(file) {
  if (!compiled.has(file)) {
    const compilerOptions = { module: "preserve", target: "es2022", removeComments: true };
    const { outputText } = ts.transpileModule(readFileSync(file, "utf8"), { compilerOptions });
    compiled.set(file, outputText);
  }
  return compiled.get(file);
}

const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

/** The SDK resolves a relative import against the importer's name, not its path. */
function importsOf(name, file) {
  return ts
    .preProcessFile(javascriptOf(file))
    .importedFiles.map(({ fileName }) => fileName.replace(/\.js$/, ""))
    .map((each) => (each.startsWith(".") ? posix.join(posix.dirname(name), each) : each))
    .filter((each) => !SDK_MODULES.includes(each));
}

for (const platform of Object.keys(manifest.platforms).filter((name) => name !== "...")) {
  describe(`manifest.json on ${platform}`, () => {
    const { modules, native, unmatched } = resolveManifest(platform);

    it("names only files that exist, and nothing but code", () => {
      assert.deepEqual(unmatched, []);
      assert.deepEqual(
        [...modules.values()].filter((file) => !/\.[jt]s$/.test(file)),
        [],
      );
    });

    it("has a module for every import", () => {
      for (const [name, file] of modules) {
        const missing = importsOf(name, file).filter((each) => !modules.has(each));
        assert.deepEqual(missing, [], `imported by ${name}`);
      }
    });

    it("preloads all that an app can import, with the kernels in C", () => {
      const preloaded = new Set(manifest.preload);
      for (const name of preloaded) {
        for (const imported of importsOf(name, modules.get(name))) preloaded.add(imported);
      }
      for (const name of ["src/stub/gdb-stub", "hal/moddable/serial", "src/bytes/kernels"]) {
        assert.ok(preloaded.has(`xs-gdbstub/${name}`), name);
      }
      assert.equal(preloaded.has("main"), false);
      const kernels = modules.get("xs-gdbstub/src/bytes/kernels");
      assert.equal(kernels, join(projectRoot, "hal/xs/kernels.ts"));
    });

    it("has the linker wrap just the functions that its C wraps", () => {
      const code = native.map((file) => readFileSync(file, "utf8")).join("\n");
      const flags = manifest.platforms[platform].build?.LIB_FILES ?? "";
      assert.deepEqual(
        matches(flags, /--wrap=(\w+)/g).sort(),
        matches(code, /^\w+ __wrap_(\w+)\(/gm).sort(),
      );
      // mcconfig would put a backslash before it.
      assert.doesNotMatch(flags, / /);
    });

    it("has C for every native function, and can find what that includes", () => {
      const code = native.map((file) => readFileSync(file, "utf8")).join("\n");
      const scripts = [...modules.values()].map(javascriptOf).join("\n");
      const bound = matches(scripts, /\bnative\((.*?)\)/g);
      const defined = matches(code, /^void (xs_\w+)\(/gm).map((name) => `"${name}"`);
      assert.ok(bound.length > 15);
      assert.deepEqual(
        bound.filter((name) => !defined.includes(name)),
        [],
      );

      const folders = native.filter((file) => file.endsWith(".h")).map(dirname);
      for (const name of matches(code, /[#.]include \\?"([^"\\]+)/g)) {
        const found = folders.some((folder) => existsSync(join(folder, name)));
        assert.ok(found || SDK_HEADERS.includes(name), name);
      }
      // The SDK keeps all objects in one folder.
      assert.equal(new Set(native.map((file) => basename(file))).size, native.length);
    });
  });
}

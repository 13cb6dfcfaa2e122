import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../../support/cleanup.js";
import { fixture } from "../../support/compile.js";
import { projectRoot, runOrThrow } from "../../support/process.js";

const modules = join(projectRoot, "node_modules");

/** Compiles a fixture in a CommonJS project that has the built package, and returns what it prints. */
async function compileAndRun(name, module, nodeFlags = []) {
  const cwd = tempFolder();
  fs.writeFileSync(join(cwd, "package.json"), '{ "type": "commonjs" }');
  fs.mkdirSync(join(cwd, "node_modules"));
  fs.symlinkSync(projectRoot, join(cwd, "node_modules/xs-gdbstub"));
  fs.copyFileSync(fixture(`package/${name}`), join(cwd, "main.ts"));
  const types = ["--typeRoots", join(modules, "@types"), "--types", "node", "--skipLibCheck"];
  const options = [
    "--strict",
    "--module",
    module,
    "--target",
    "es2022",
    "--lib",
    "es2022",
    ...types,
  ];
  await runOrThrow(join(modules, ".bin/tsc"), [...options, "main.ts"], { cwd });
  return (await runOrThrow(process.execPath, [...nodeFlags, "main.js"], { cwd })).stdout;
}

describe("the package, in a CommonJS project,", () => {
  it("has types for every entry point under `module: commonjs`, and can be required", async () => {
    assert.equal(
      await compileAndRun("required.ts", "commonjs"),
      "function,function,function,function\n",
    );
  });

  it("can be loaded with import() by a Node that cannot require it", async () => {
    const flags = ["--no-experimental-require-module"];
    assert.equal(await compileAndRun("imported.ts", "node16", flags), "armv4t function\n");
  });
});

import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import terser from "@rollup/plugin-terser";
import { rollup } from "rollup";
import { tempFolder } from "../../support/cleanup.js";
import { whenReady } from "../../support/cli.js";
import { runGdb } from "../../support/gdb.js";
import { Child, projectRoot, runOrThrow } from "../../support/process.js";

const built = (name) => JSON.stringify(join(projectRoot, "dist", name));

/** What a user's bundler makes of the built package, given these imports. */
async function bundle(names, plugins = []) {
  const entry = join(tempFolder(), "entry.js");
  writeFileSync(entry, `export { ${names} } from ${built("index.js")};`);
  const { output } = await (await rollup({ input: entry, plugins })).generate({ format: "es" });
  return output[0].code;
}

const minified = (names) => bundle(names, [terser({ ecma: 2020, compress: { passes: 3 } })]);

/** The top-level names that only the extensions and run control declare. */
function optionalNames() {
  const declared = (folder, recursive) =>
    readdirSync(join(projectRoot, folder), { recursive })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => readFileSync(join(projectRoot, folder, name), "utf8"))
      .flatMap((source) => [...source.matchAll(TOP_LEVEL_NAME)].map((match) => match[1]));
  const base = new Set(
    ["bytes", "wire", "stub", "arch"].flatMap((part) => declared(`src/${part}`)),
  );
  return [...declared("src/ext", true), ...declared("src/stub/run")].filter(
    (name) => !base.has(name),
  );
}

const TOP_LEVEL_NAME = /^(?:export )?(?:function|class|const) (?!enum)(\w+)/gm;

async function optionalNamesIn(names) {
  const code = await bundle(names);
  const present = new Set([...code.matchAll(TOP_LEVEL_NAME)].map((match) => match[1]));
  return optionalNames().filter((name) => present.has(name));
}

describe("a stub with only registers and memory", () => {
  it("can be minified, and gdb can use that bundle", async () => {
    const code = await minified("GdbStub, armv4t");
    console.log(
      `      ${Buffer.byteLength(code)} bytes minified, ${gzipSync(code).length} gzipped`,
    );

    const folder = tempFolder();
    writeFileSync(join(folder, "stub.mjs"), code);
    writeFileSync(
      join(folder, "main.mjs"),
      `import { GdbStub, armv4t } from "./stub.mjs";
      import { openTcp } from ${built("node.js")};
      const memory = new Uint8Array(256), registers = new Uint32Array(17), uart = await openTcp(0);
      new GdbStub({ uart, target: {
        architecture: armv4t(),
        readRegister: (index, value) => value.setWord(registers[index]),
        writeRegister: (index, value) => { registers[index] = value.getWord(); },
        readMemory: (address, into) => into.copyFrom(memory, address.low),
        writeMemory: (address, data) => { data.copyTo(memory, address.low); },
      } });
      console.error("target remote " + uart.address);`,
    );
    const { target } = await whenReady(new Child(process.execPath, [join(folder, "main.mjs")]));
    const commands = ["set $cpsr = 0xd3", "set {int}16 = 1234", "maint flush register-cache"];
    const output = await runGdb([...commands, "print {(int) $cpsr, *16}"], { target });
    assert.match(output, /= \{211, 1234\}/);
  });

  it("holds nothing of any extension", async () => {
    assert.deepEqual(await optionalNamesIn("GdbStub, armv4t"), []);
    assert.doesNotMatch(await minified("GdbStub, armv4t"), /vCont|vFile|qRcmd|swbreak|QT/);
  });

  it("gains only the extension that it imports", async () => {
    const gained = await optionalNamesIn("GdbStub, armv4t, descriptionOverride");
    assert.deepEqual(gained, ["descriptionOverride"]);
  });
});

describe("the built package", () => {
  it("gives stack traces with the names and files of its source", async () => {
    const main = join(tempFolder(), "main.mjs");
    writeFileSync(
      main,
      `import { armv4t, BufferedUart, GdbStub } from ${built("index.js")};
      const uart = new BufferedUart();
      const readMemory = () => console.log(new Error().stack);
      new GdbStub({ uart, target: { architecture: armv4t(), readMemory } });
      uart.receive(Buffer.from("$m0,1#fa"));`,
    );
    const { stdout } = await runOrThrow(process.execPath, ["--enable-source-maps", main]);
    assert.match(stdout, /at readMemory \(.*src\/stub\/memory\.ts:\d+/);
    assert.match(stdout, /at Session\.\w{5,} \(.*src\/stub\/session\.ts:\d+/);
  });
});

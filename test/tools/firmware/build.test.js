import assert from "node:assert/strict";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readPicoImage } from "../../../tools/formats/pico-image.ts";
import { tempFolder } from "../../support/cleanup.js";
import { assertRefused, runCli, spawnScript, startServer } from "../../support/cli.js";
import { runGdb } from "../../support/gdb.js";
import { projectRoot } from "../../support/process.js";
import { assertInOrder } from "../../support/assert-in-order.js";
import { BUILD_TIMEOUT } from "../../support/firmware-images.js";

function folderWith(files) {
  const folder = tempFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

async function gdbOnMps2(image, commands) {
  const { target } = await startServer(["board", "mps2", "--image", image]);
  return runGdb(commands, { target });
}

describe("xs-gdbstub firmware", function () {
  this.timeout(BUILD_TIMEOUT);
  const build = (cwd, ...args) => runCli(["firmware", ...args], { cwd, timeout: BUILD_TIMEOUT });

  it("writes a UF2, gives the figures, and compiles only once", async () => {
    const cwd = tempFolder();
    const first = await build(cwd, "pico");
    assert.equal(first.code, 0, first.stderr);
    assertInOrder(
      first.stderr,
      /Wrote pico.uf2\n/,
      /Flash: \d+ KiB\nRAM: 64 KiB .* \d+ KiB XS heap/,
    );
    const image = readFileSync(join(cwd, "pico.uf2"));
    assert.ok(readPicoImage(image, "pico.uf2").length > 0);
    assert.doesNotMatch((await build(cwd, "pico", "-o", "again.uf2")).stderr, /Compiling|Fetching/);
    assert.deepEqual(readFileSync(join(cwd, "again.uf2")), image);
  });

  it("builds a board from one folder of the user's", async () => {
    const cwd = tempFolder();
    cpSync(join(projectRoot, "hal/boards/mps2"), join(cwd, "my board"), { recursive: true });
    const description = join(cwd, "my board/board.ts");
    writeFileSync(description, readFileSync(description, "utf8").replace("0x3_2000", "0x8_0000"));
    assert.equal((await build(cwd, "./my board")).code, 0);
    assert.equal((await build(cwd, "mps2")).code, 0);
    const heapOf = async (image) =>
      Number(/of (\d+) bytes/.exec(await gdbOnMps2(join(cwd, image), ["monitor heap"]))[1]);
    assert.equal((await heapOf("my board.elf")) - (await heapOf("mps2.elf")), 0x8_0000 - 0x3_2000);

    writeFileSync(join(cwd, "my board/more.c"), "int broken = ;");
    const { code, stderr } = await build(cwd, "./my board");
    assert.match(stderr, /\nxs-gdbstub: arm-none-eabi-gcc failed: .*more\.c:1:14: error: .*\n$/);
    assert.equal(code, 2);
  });

  it("starts the stub, with the figures, when the app does not fit the heap", async () => {
    const cwd = folderWith({ "app.ts": "console.log(new Uint8Array(1 << 20).length);" });
    await build(cwd, "mps2", "--app", "app.ts");
    const output = await gdbOnMps2(join(cwd, "mps2.elf"), ["monitor error"]);
    assert.match(output, /Uncaught out of memory\nXS heap: .* \d+ of \d+ bytes free/);
  });

  it("refuses an app that does not fit the flash, with the figures", async () => {
    const cwd = folderWith({
      "app.js": `console.log("${"x".repeat(900_000)}", "${"y".repeat(900_000)}")`,
    });
    const pattern = /needs 2\d{6} bytes of flash, and the board has 2097152/;
    const { code, stderr } = await build(cwd, "pico", "--app", "app.js");
    assert.match(stderr, pattern);
    assert.deepEqual([code, readdirSync(cwd)], [2, ["app.js"]]);
  });

  it("names the cause of each other refusal", async () => {
    const cwd = folderWith({ "typo.ts": "let a: number = ;", "node.ts": 'import "node:fs";' });
    const refusals = [
      [["esp32"], /no board 'esp32'.*mps2, pico/],
      [["pico", "--app", "absent.ts"], /absent\.ts/],
      [["pico", "--app", "typo.ts"], /typo\.ts:1:17: Unexpected ";"/],
      [["pico", "--app", "node.ts"], /node\.ts:1:8: Could not resolve "node:fs"/],
      [["pico", "--app", "typo.ts", "-o", "./typo.ts"], /would replace the app/],
      [["pico", "--baud", "fast"], /--baud fast/],
      [["pico"], /arm-none-eabi-gcc not found: install/, { PATH: cwd }],
      [["pico"], /cannot write to the build cache/, { XS_GDBSTUB_CACHE: join(cwd, "typo.ts") }],
    ];
    for (const [args, pattern, env] of refusals) {
      await assertRefused(["firmware", ...args], pattern, { cwd, env });
    }
  });

  it("refuses an engine whose checksum is wrong, and caches nothing of it", async () => {
    const cwd = tempFolder();
    mkdirSync(join(cwd, "bin"));
    writeFileSync(join(cwd, "bin/npm"), "#!/bin/sh\necho other > xsnap.tgz\n", { mode: 0o755 });
    const env = { PATH: `${cwd}/bin:${process.env.PATH}`, XS_GDBSTUB_CACHE: join(cwd, "cache") };
    const { code, stderr } = await runCli(["firmware", "pico"], { cwd, env });
    assert.match(stderr, /has the wrong checksum/);
    assert.equal(code, 2);
    assert.match(readdirSync(env.XS_GDBSTUB_CACHE).join(), /^bytecode-\w+,script-\w+$/);
  });

  it("gives builds that overlap the same whole cache entry", async () => {
    const env = { XS_GDBSTUB_CACHE: tempFolder() };
    const builders = [1, 2].map(() =>
      spawnScript("test/tools/firmware/fill-cache.js", [], { env }),
    );
    for (const builder of builders) await builder.waitFor(/half way/);
    const results = await Promise.all(builders.map((builder) => builder.finish()));
    assert.match(results[0].stdout, /made by (\d+) and \1\n/);
    assert.equal(results[1].stdout, results[0].stdout);
    assert.equal(readdirSync(env.XS_GDBSTUB_CACHE).length, 1);
  });
});

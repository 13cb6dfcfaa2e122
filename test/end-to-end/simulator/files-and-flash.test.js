import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../../support/cleanup.js";
import { startServer } from "../../support/cli.js";
import { RspClient } from "../../support/rsp-client.js";
import { build, buildSplit, converse, debug, logged } from "../../support/simulator.js";
import { failing } from "../../support/gdb.js";

const hexOf = (text) => Buffer.from(text).toString("hex");

describe("the host's files in gdb", () => {
  let outside, root;

  beforeEach(() => {
    outside = tempFolder();
    root = join(outside, "root");
    fs.mkdirSync(root);
    fs.writeFileSync(join(outside, "secret"), "private");
    fs.symlinkSync("../secret", join(root, "link"));
  });

  it("are put, got and deleted, inside the root only", async () => {
    const data = randomBytes(200_000);
    fs.writeFileSync(join(outside, "data"), data);
    const name = "größe<&$#}*";
    const steps = [
      `remote put data ${name}`,
      "remote put data kept",
      `remote get /${name} copy`,
      `remote delete ${name}`,
      failing(`remote get ${name} missing`, /No such file/),
      failing("remote get ../secret stolen", /Permission denied/),
      failing("remote get link stolen", /Permission denied/),
      failing(`remote get ${outside}/secret stolen`, /No such file/),
      failing("remote put data link", /Permission denied/),
      failing("remote delete ../secret", /Permission denied/),
    ];
    await debug(await build("debuggee"), steps, { flags: ["--root", root], cwd: outside });
    assert.ok(fs.readFileSync(join(outside, "copy")).equals(data));
    assert.ok(fs.readFileSync(join(root, "kept")).equals(data));
    assert.deepEqual(fs.readdirSync(root).sort(), ["kept", "link"]);
    assert.deepEqual(fs.readdirSync(outside).sort(), ["copy", "data", "root", "secret"]);
    assert.equal(fs.readFileSync(join(outside, "secret"), "utf8"), "private");
  });

  it("give a bare `target remote` the symbols, and only to read", async () => {
    const program = join(outside, "a b&ö.elf");
    fs.copyFileSync(await build("debuggee"), program);
    const { target } = await startServer(["serve", program, "--root", root]);
    const steps = ["break square", ["continue", /square \(n=3\)/], "disconnect"];
    await converse(steps, { target });
    const client = await RspClient.connect(target);
    assert.equal(await client.request(`vFile:open:${hexOf(program)},2,0`), "F-1,2");
    assert.equal(await client.request(`vFile:readlink:${hexOf("link")}`), "F9;../secret");
  });
});

describe("the memory map in gdb", () => {
  const flags = ["--flash", "0x30000000:64K:1K", "--ram", "0x40000000:16K", "--rom", "0:4K"];

  it("loads flash by erasing whole blocks, and keeps it through a reset", async () => {
    const { target } = await startServer(["serve", ...flags]);
    const client = await RspClient.connect(target);
    const exchange = async (request, reply) => assert.equal(await client.request(request), reply);
    // gdb always erases first, so only a raw client can see that programming just clears bits.
    await exchange("m30000400,2", "ffff");
    await exchange("vFlashWrite:300003ff:\x0f\x0f\x33", "OK");
    await exchange("vFlashWrite:30000400:\xf5", "OK");
    await exchange("m300003ff,3", "0f0533");
    await exchange("vFlashErase:30000000,400", "OK");
    await exchange("m300003ff,3", "ff0533");
    assert.match(await client.request("M30000000,1:00"), /^E/);
    await client.close();

    const steps = [
      ["info mem", /0x00000000 0x00001000 ro/, /0x30000000 0x30010000 flash blocksize 0x400/],
      ...logged("load", /vFlashErase:30000000,00000400/, /vFlashDone/),
      ["compare-sections", /\.text.*matched/, /\.data.*matched/],
      failing("set *(int *)0x30000000 = 0", /flash memory forbidden/),
      failing("x/x 0x50000000", /Cannot access memory/),
      ["print/x *(int *)0x101f1fe0", /= 0x11\n/],
      "monitor reset",
      ["x/2bx 0x30000400", /0x05\t0x33/],
      ["break boot", /automatically using hardware breakpoints/],
      ["continue", /Breakpoint 1, boot/],
      ["continue", /exited with code 05/],
    ];
    await converse(steps, { program: await buildSplit(), target });
    const rebuilt = await buildSplit(["-DCODE=2"]);
    await converse(["load", ["continue", /exited with code 02/]], { program: rebuilt, target });
  });
});

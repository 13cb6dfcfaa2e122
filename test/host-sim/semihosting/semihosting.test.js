import assert from "node:assert/strict";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { Simulator } from "xs-gdbstub/sim";
import { tempFolder } from "../../support/cleanup.js";
import { runOrThrow } from "../../support/process.js";
import { build } from "../../support/simulator.js";

describe("semihosting", () => {
  let program, outside, root;

  function shell(...args) {
    const sim = new Simulator(program, { root, args });
    assert.equal(sim.run(), 0);
    return sim.stdout;
  }

  before(async () => (program = await build("shell", { thumb: true })));

  beforeEach(() => {
    outside = tempFolder();
    root = join(outside, "root");
    mkdirSync(join(root, "sub"), { recursive: true });
    writeFileSync(join(root, "inside"), "public\n");
    writeFileSync(join(outside, "secret"), "private\n");
  });

  it("writes, appends to, renames, reads and removes files", () => {
    const name = "sub/naïve $#}* <&>.txt";
    assert.equal(shell("write", "a", "append", "a", "rename", "a", name), "ok\nok\nok\n");
    assert.equal(readFileSync(join(root, name), "utf8"), "guestguest");
    const missing = "No such file or directory\n";
    assert.equal(shell("cat", name, "remove", name, "cat", name), `guestguestok\n${missing}`);
  });

  it("follows paths and links that stay inside the root", () => {
    symlinkSync("../inside", join(root, "sub/relative"));
    symlinkSync(join(root, "inside"), join(root, "sub/absolute"));
    const paths = [
      "sub/../inside",
      "/inside",
      join(root, "inside"),
      "sub/relative",
      "sub/absolute",
    ];
    for (const path of paths) assert.equal(shell("cat", path), "public\n", path);
  });

  it("cannot leave the root by .., an absolute path or a link", () => {
    symlinkSync("../secret", join(root, "relative"));
    symlinkSync(join(outside, "secret"), join(root, "absolute"));
    symlinkSync("..", join(root, "up"));
    symlinkSync("../created", join(root, "dangling"));
    const escapes = [
      "../secret",
      "sub/../../secret",
      "/../secret",
      "up/secret",
      `${root}/../secret`,
    ];
    const denied = "Permission denied\n";
    for (const path of [...escapes, "relative", "absolute", "dangling"]) {
      assert.equal(shell("cat", path, "write", path), denied.repeat(2), path);
    }
    for (const path of escapes) {
      assert.equal(shell("remove", path, "rename", path, "got"), denied.repeat(2), path);
      assert.equal(shell("rename", "inside", path), denied, path);
    }
    const absolute = join(outside, "secret");
    assert.equal(
      shell("cat", absolute, "write", absolute),
      "No such file or directory\n".repeat(2),
    );
    assert.equal(shell("rename", ".", "sub/moved", "remove", "absolute"), `${denied}ok\n`);
    assert.deepEqual(readdirSync(outside).sort(), ["root", "secret"]);
    assert.equal(readFileSync(absolute, "utf8"), "private\n");
  });

  it("refuses a folder, a pipe and a loop of links without hanging", async () => {
    await runOrThrow("mkfifo", [join(root, "pipe")]);
    symlinkSync("loop", join(root, "loop"));
    const answers = "Is a directory\nPermission denied\nToo many symbolic links\n";
    assert.equal(shell("cat", "sub", "cat", "pipe", "cat", "loop"), answers);
  });

  it("has /dev/null, and a /tmp that the host never sees unless the root has one", () => {
    assert.equal(shell("tmpfile", "write", "/dev/null", "cat", "/dev/null"), "scratch\nok\n");
    const path = `/tmp/${basename(outside)}.txt`;
    const commands = ["write", path, "append", path, "rename", path, "/tmp/b", "cat", "/tmp/b"];
    assert.equal(shell(...commands), "ok\nok\nok\nguestguest");
    assert.equal(
      shell("write", path, "cat", "/tmp/b", "cat", "/dev/zero"),
      `ok\n${"No such file or directory\n".repeat(2)}`,
    );
    assert.deepEqual([existsSync(path), ...readdirSync(root).sort()], [false, "inside", "sub"]);
    mkdirSync(join(root, "tmp"));
    assert.equal(shell("write", "/tmp/a"), "ok\n");
    assert.equal(readFileSync(join(root, "tmp/a"), "utf8"), "guest");
  });

  it("serves both HLT instructions, and tells how many bytes a failed call did not move", () => {
    const sim = new Simulator(program);
    const words = (...values) => new Uint8Array(Uint32Array.from(values).buffer);
    const [SYS_WRITE0, SYS_WRITE, SYS_READ, inArm, inThumb, text, block] = [
      4, 5, 6, 0x2000, 0x2009, 0x200c, 0x2010,
    ];
    // hlt 0xf000 and bx lr, then hlt 0x3c and bx lr, a string, and a block with no such handle.
    sim.write(inArm, words(0xe10f0070, 0xe12fff1e, 0x4770babc, 0x21, 55, text, 5));
    for (const entry of [inArm, inThumb]) sim.call(entry, [SYS_WRITE0, text]);
    assert.equal(sim.stdout, "!!");
    assert.deepEqual(
      [SYS_WRITE, SYS_READ].map((call) => sim.call(inArm, [call, block])),
      [5, 5],
    );
  });

  it("takes handles 1 and 2 for stdout and stderr, unless the program has opened something", () => {
    const sim = new Simulator(program);
    const [SYS_CLOSE, SYS_WRITE, block, text] = [2, 5, 0x1000, 0x100c];
    sim.write(0x2000, Uint8Array.of(0xab, 0xdf, 0x70, 0x47)); // svc 0xab; bx lr
    function call(operation, handle) {
      sim.write(block, new Uint8Array(Uint32Array.of(handle, text, 1, 0x30 + handle).buffer));
      return sim.call(0x2001, [operation, block]);
    }
    assert.deepEqual(
      [1, 2, 3].map((handle) => call(SYS_WRITE, handle)),
      [0, 0, 1],
    );
    sim.runTo("main");
    assert.deepEqual([call(SYS_CLOSE, 2), call(SYS_WRITE, 2)], [0, 1]);
    assert.deepEqual([sim.stdout, sim.stderr], ["1", "2"]);
  });

  it("runs no host command", () => {
    assert.equal(shell("system", `touch ${root}/ran`), "Not owner\n");
    assert.deepEqual(readdirSync(root).sort(), ["inside", "sub"]);
  });

  it("passes arguments as they are, or says why newlib cannot take them", () => {
    const args = ["two words", "", "it's", `say "hi"`, `'quoted'`, `a"b'c`, "größe", "-x"];
    const echoed = args.map((arg) => `[${arg}]\n`).join("");
    assert.equal(shell(...args.flatMap((arg) => ["echo", arg])), echoed);
    assert.equal(shell("echo", "x".repeat(239)), `[${"x".repeat(239)}]\n`);
    assert.throws(() => shell("echo", "x".repeat(250)), /longer than the 254 bytes/);
    assert.throws(() => shell("echo", `both ' and "`), /both kinds of quote/);
  });

  it("counts time in instructions, from the same date on every run", () => {
    const sim = new Simulator(program, { args: ["sleep", "time"] });
    sim.run();
    assert.equal(sim.stdout, `2 ${Date.UTC(2026, 0, 1) / 1000}\n`);
    assert.equal(Math.floor(sim.instructions / 100_000), 20);
  });

  it("fails a call whose buffer is not in memory, and goes on", () => {
    const sim = new Simulator(program);
    sim.runTo("main");
    const [SYS_WRITE, SYS_ERRNO, EFAULT, stdout, block] = [5, 0x13, 14, 2, 0x1000];
    sim.write(0x2000, Uint8Array.of(0xab, 0xdf, 0x70, 0x47)); // svc 0xab; bx lr
    for (const [address, length] of [
      [0x90000000, 4],
      [0x7fffffc, 8],
      [0x100, 0xffffffff],
    ]) {
      sim.write(block, new Uint8Array(Uint32Array.of(stdout, address, length).buffer));
      assert.equal(sim.call(0x2001, [SYS_WRITE, block]), length | 0);
      assert.equal(sim.call(0x2001, [SYS_ERRNO]), EFAULT);
    }
    assert.deepEqual([sim.run(), sim.stdout], [0, ""]);
  });
});

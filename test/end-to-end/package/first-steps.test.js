import assert from "node:assert/strict";
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assertInOrder } from "../../support/assert-in-order.js";
import { tempFolder } from "../../support/cleanup.js";
import { Child, projectRoot, run } from "../../support/process.js";

/** Runs the set-up for `npm start` where the only commands are these shell scripts. */
function setUp(scripts, files = {}) {
  const cwd = tempFolder();
  symlinkSync("/usr/bin/env", join(cwd, "env"));
  for (const [name, script] of Object.entries(scripts)) {
    writeFileSync(join(cwd, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const args = [join(projectRoot, "scripts/setup.js"), "start"];
  return run(process.execPath, args, { cwd, env: { PATH: cwd } });
}

const COMPILERS = { "arm-none-eabi-gcc": "echo /lib/rdimon.specs", cc: "" };

describe("the set-up", () => {
  it("says what it will install, and installs only what is missing", async () => {
    const apt = 'echo "apt-get $*" >&2; : > gdb-multiarch';
    const { code, stderr } = await setUp({ ...COMPILERS, "apt-get": apt, sudo: 'shift; "$@"' });
    assert.equal(code, 0);
    assertInOrder(
      stderr,
      /^Installing .*: gdb-multiarch\n/,
      "update",
      /install \S+ \S+ gdb-multiarch\n$/,
    );
  });

  it("names what to install where it cannot", async () => {
    const { code, stderr } = await setUp({ "arm-none-eabi-gcc": "echo rdimon.specs" });
    assert.equal(code, 1);
    assert.match(stderr, /arm-none-eabi-gcc with newlib, gdb-multiarch or arm-none-eabi-gdb/);
  });

  it("installs the npm packages when the lock file lists one that is missing", async () => {
    const scripts = { ...COMPILERS, "arm-none-eabi-gdb": "", npm: 'echo "npm $1"' };
    const lock = (packages) => ({ "package-lock.json": JSON.stringify({ packages }) });
    assert.equal(
      (await setUp(scripts, lock({ "node_modules/a": { version: "1.0.0" } }))).stdout,
      "npm ci\n",
    );
    assert.equal((await setUp(scripts, lock({ "": { version: "1.0.0" } }))).stdout, "");
  });
});

describe("npm start", () => {
  it("plays the tour when there is no terminal", async () => {
    const { code, stdout } = await run("npm", ["start"], { cwd: projectRoot });
    assertInOrder(
      stdout,
      "main () at",
      "steps_to_one (n=27)",
      "reverse-continue",
      "exited normally",
    );
    assert.equal(code, 0);
  });

  it("opens gdb in main on a terminal, and survives Ctrl-C there", async () => {
    const options = { cwd: projectRoot, env: { TERM: "dumb" } };
    const terminal = new Child("script", ["-qec", "npm start", "/dev/null"], options);
    await terminal.waitFor(/main \(\) at [^]*\(gdb\) /);
    terminal.write("\x03");
    await terminal.waitFor(/Quit[^]*\(gdb\) /);
    terminal.write("next\n");
    await terminal.waitFor(/Hello from an ARM7TDMI[^]*\(gdb\) /);
    terminal.write("set confirm off\nquit\n");
    // The status says nothing: npm's shell passes on the Ctrl-C that it saw once gdb has ended.
    assert.doesNotMatch((await terminal.exited).output, /Error/);
  });
});

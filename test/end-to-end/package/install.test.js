import assert from "node:assert/strict";
import * as fs from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { tempFolder } from "../../support/cleanup.js";
import { whenReady } from "../../support/cli.js";
import { compile, fixture } from "../../support/compile.js";
import { runGdb } from "../../support/gdb.js";
import { Child, projectRoot, runOrThrow } from "../../support/process.js";

const SLOW = { timeout: BUILD_TIMEOUT };
const tool = (name) => join(projectRoot, "node_modules/.bin", name);

/** A repository of the project's files as they are now, committed or not. */
async function snapshot() {
  const cwd = tempFolder();
  const list = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  const { stdout } = await runOrThrow("git", list, { cwd: projectRoot });
  for (const name of stdout.split("\0").filter(Boolean)) {
    const source = join(projectRoot, name);
    if (fs.existsSync(source)) fs.cpSync(source, join(cwd, name));
  }
  const settings = ["user.name=test", "user.email=test@localhost", "commit.gpgsign=false"];
  for (const args of [["init"], ["add", "."], ["commit", "--no-verify", "--message=Snapshot"]]) {
    await runOrThrow("git", [...settings.flatMap((setting) => ["-c", setting]), ...args], { cwd });
  }
  return cwd;
}

/** Packs the build that `npm test` has made. The install from git is the one that builds. */
async function pack() {
  const cwd = await snapshot();
  fs.cpSync(join(projectRoot, "dist"), join(cwd, "dist"), { recursive: true });
  // Before version 11, npm runs `prepare` whatever it is told.
  fs.symlinkSync(join(projectRoot, "node_modules"), join(cwd, "node_modules"));
  await runOrThrow("npm", ["pack", "--ignore-scripts"], { cwd, ...SLOW });
  return join(
    cwd,
    fs.readdirSync(cwd).find((name) => name.endsWith(".tgz")),
  );
}

/** A PATH with what npm and git need, and no compiler of any kind. */
function barePath() {
  const folder = tempFolder();
  for (const name of ["node", "npm", "git", "sh", "sed", "basename", "uname"]) {
    const paths = process.env.PATH.split(delimiter).map((each) => join(each, name));
    fs.symlinkSync(paths.find(fs.existsSync), join(folder, name));
  }
  return folder;
}

const SOURCES = {
  "npm pack": pack,
  "a git URL": async () => `git+${pathToFileURL(await snapshot())}`,
};

for (const [name, makeSource] of Object.entries(SOURCES)) {
  describe(`the package, installed from ${name}`, function () {
    this.timeout(2 * BUILD_TIMEOUT);
    let cwd, command, program;
    const cli = (...args) => runOrThrow(command, args, { cwd, ...SLOW });
    const start = (...args) => whenReady(new Child(command, args, { cwd }));

    before(async () => {
      program = await compile(join(projectRoot, "examples/hello/hello.c"));
      cwd = tempFolder();
      command = join(cwd, "node_modules/.bin/xs-gdbstub");
      fs.writeFileSync(join(cwd, "package.json"), '{ "type": "module", "private": true }');
      const install = [
        "install",
        "--prefer-offline",
        "--no-audit",
        "--no-fund",
        await makeSource(),
      ];
      await runOrThrow("npm", install, { cwd, env: { PATH: barePath() }, ...SLOW });
    });

    it("passes publint, and has its licence", async () => {
      const installed = join(cwd, "node_modules/xs-gdbstub");
      const { stdout } = await runOrThrow(tool("publint"), [
        "run",
        installed,
        "--strict",
        "--pack=false",
      ]);
      assert.match(stdout, /All good/);
      assert.match(fs.readFileSync(join(installed, "LICENSE"), "utf8"), /MIT/);
    });

    it("runs a program", async () => {
      assert.match((await cli("run", program)).stdout, /871 takes longest/);
    });

    it("serves it on a pty", async () => {
      const { target } = await start("serve", program, "--pty");
      assert.match(
        await runGdb(["break main", "continue"], { program, target }),
        /Breakpoint 1, main/,
      );
    });

    it("debugs it", async () => {
      const { stdout } = await cli(
        "debug",
        program,
        "--",
        "-nx",
        "-batch",
        "-ex",
        "break main",
        "-ex",
        "continue",
      );
      assert.match(stdout, /Breakpoint 1, main/);
    });

    it("builds firmware with an app, and boots it", async () => {
      fs.copyFileSync(
        join(cwd, "node_modules/xs-gdbstub/examples/board/blink.ts"),
        join(cwd, "blink.ts"),
      );
      await cli("firmware", "pico", "--app", "blink.ts");
      const { target } = await start("board", "pico", "--image", "pico.uf2", "--listen", "0");
      assert.match(await runGdb(["monitor help"], { target }), /^led\b/m);
    });

    if (makeSource === pack) {
      it("types the example app, and passes its tests", async () => {
        const example = join(cwd, "node_modules/xs-gdbstub/examples/night-light");
        fs.cpSync(example, cwd, { recursive: true });
        const flags = ["--strict", "--noEmit", "--module", "nodenext", "--types", "xs-gdbstub/io"];
        await runOrThrow(tool("tsc"), [...flags, "night-light.ts"], { cwd, ...SLOW });
        const args = ["--test", "night-light.test.js"];
        const { stdout } = await runOrThrow(process.execPath, args, { cwd, ...SLOW });
        assert.match(stdout, /pass 3\n/);
      });
    }

    it("tells Node that xs-gdbstub/app is for a board, with no stack trace", async () => {
      const args = ["--input-type=module", "-e", 'import { Pin } from "xs-gdbstub/app";'];
      const { stderr } = await new Child(process.execPath, args, { cwd }).finish();
      assert.match(stderr, /xs-gdbstub\/app works only on a board/);
      assert.doesNotMatch(stderr, /^ +at /m);
    });

    it("serves a strict TypeScript project through all three entry points", async () => {
      fs.copyFileSync(fixture("package/user.ts"), join(cwd, "user.ts"));
      const checks = [
        "--strict",
        "--isolatedModules",
        "--verbatimModuleSyntax",
        "--exactOptionalPropertyTypes",
      ];
      const platform = ["--module", "nodenext", "--target", "es2022"];
      const types = ["--typeRoots", join(projectRoot, "node_modules/@types"), "--types", "node"];
      await runOrThrow(tool("tsc"), [...checks, ...platform, ...types, "user.ts"], {
        cwd,
        ...SLOW,
      });
      const user = await whenReady(new Child(process.execPath, ["user.js"], { cwd }));
      assert.match(await runGdb(["print $r7"], { target: user.target }), /\$1 = 7/);
      assert.equal(user.stdout, "function object 00\n");
    });

    it("has a core and a browser line that load in a realm with nothing of Node", async () => {
      for (const [file, name] of [
        ["index.js", /\bGdbStub\b/],
        ["browser.js", /\bopenWebSocket\b/],
      ]) {
        const entry = pathToFileURL(join(cwd, "node_modules/xs-gdbstub/dist", file)).href;
        const args = ["--experimental-vm-modules", fixture("package/bare-realm.js"), entry];
        assert.match((await runOrThrow(process.execPath, args)).stdout, name);
      }
    });

    it("relays, with the packages that it depends on", async () => {
      const relay = await start("relay", "--listen", "0", "--websocket", "0");
      assert.match(relay.stderr, /ws:\/\/127\.0\.0\.1:\d+\n/);
    });
  });
}

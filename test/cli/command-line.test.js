import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openSerial, openTcp } from "xs-gdbstub/node";
import { exposureWarning } from "../../cli/line-flags.ts";
import { tempFolder } from "../support/cleanup.js";
import { assertRefused, cliArgs, runCli, startServer } from "../support/cli.js";
import { runGdb } from "../support/gdb.js";
import { projectRoot } from "../support/process.js";
import { frame, RspClient } from "../support/rsp-client.js";
import { opened } from "../hal/node/memory-stub.js";

const COMMANDS = [
  "run",
  "serve",
  "debug",
  "firmware",
  "board",
  "flash",
  "ports",
  "check",
  "relay",
  "decode",
];
const NOBODY = 65534;

/** Runs `action` with no more than an ordinary user's rights. */
async function unprivileged(action) {
  const user = process.geteuid();
  if (user === 0) process.seteuid(NOBODY);
  try {
    return await action();
  } finally {
    process.seteuid(user);
  }
}

describe("the command line", () => {
  it("prints its version", async () => {
    const { version } = JSON.parse(readFileSync(join(projectRoot, "package.json")));
    assert.equal((await runCli(["--version"])).stdout, `${version}\n`);
  });

  it("has examples in every command's help, and every flag in the manual", async () => {
    const manual = readFileSync(join(projectRoot, "docs/command-line.md"), "utf8");
    const { stdout: overview } = await runCli(["--help"]);
    const listed = [...overview.split("Commands:")[1].matchAll(/^ {2}([a-z]+) (?!--)/gm)];
    assert.deepEqual(listed.map(([, name]) => name).sort(), [...COMMANDS, "help"].sort());
    for (const command of COMMANDS) {
      const { stdout, code } = await runCli([command, "--help"]);
      assert.equal(code, 0);
      assert.match(stdout, new RegExp(`Examples:\n  # .+\n  xs-gdbstub ${command}`));
      for (const [flag] of stdout.matchAll(/(?<=^ {2}(-\w, )?)--[a-z-]+/gm)) {
        assert.ok(manual.includes(flag), `docs/command-line.md lacks ${flag}`);
      }
    }
  });

  const REFUSALS = [
    [["serv"], /unknown command 'serv'.*serve/],
    [["serve", "--listen", "70000"], /port from 0 to 65535/],
    [["serve", "--stdio", "--pty"], /cannot be used with/],
    [["serve", "--baud", "9600"], /Add --serial/],
    [["serve", "--serial", "/dev/no-such-port"], /no such device. Plug it in/],
    [["serve", "--serial", "/dev/null"], /not a serial port/],
    [["serve", "--unix", "/no/such/folder/gdb"], /no such file or folder/],
    [["serve", "--pty", "/no/such/folder/gdb"], /no such file or folder/],
    [["decode"], /missing required argument 'file'/],
  ];
  for (const [args, pattern] of REFUSALS) {
    it(`refuses ${args.join(" ")} in one line`, () => assertRefused(args, pattern));
  }

  it("refuses a busy port in one line", async () => {
    const { address } = await opened(openTcp(0));
    await assertRefused(["serve", "--listen", address], /port is in use.*port 0/);
  });

  it("names the remedy for a port that the user may not open", async () => {
    const device = join(tempFolder(), "tty");
    writeFileSync(device, "", { mode: 0 });
    const refusal = { name: "InputError", message: /permission denied. Join the group/ };
    await assert.rejects(
      unprivileged(() => openSerial(device)),
      refusal,
    );
  });

  it("prints only the ready line on loopback, and cleans up when it is interrupted", async () => {
    const link = join(tempFolder(), "gdb");
    for (const line of [
      ["--listen", "localhost:0"],
      ["--unix", link],
      ["--pty", link],
    ]) {
      const server = await startServer(["serve", ...line]);
      assert.match(await runGdb(["print $sp"], { target: server.target }), /\$1 = /);
      const { code, stdout, stderr } = await server.stop("SIGINT");
      assert.match(stderr, /^[^\n]+ target remote \S+\n$/);
      assert.deepEqual([code, stdout, existsSync(link)], [0, "", false]);
    }
  });

  it("warns of every address but loopback", () => {
    for (const host of ["0.0.0.0", "[::]", "192.0.2.127"]) {
      assert.match(exposureWarning(`${host}:1234`), /no authentication/);
    }
    for (const host of ["127.0.0.1", "[::1]"])
      assert.equal(exposureWarning(`${host}:1234`), undefined);
  });

  it("serves gdb through a pipe", async () => {
    const target = `| ${[process.execPath, ...cliArgs].map((word) => `'${word}'`).join(" ")} serve --stdio`;
    const commands = [
      "set remotetimeout 30",
      `target remote ${target}`,
      "set $r1 = 7",
      "maint flush register-cache",
      "print $r1",
    ];
    assert.match(await runGdb(commands, { cwd: projectRoot }), /\$1 = 7/);
  });

  it("answers all of stdin under --stdio, and ends with it", async () => {
    const input = `${frame("M0,1:5a")}+${frame("m0,1")}+`;
    const { code, stdout } = await runCli(["serve", "--stdio"], { input });
    assert.deepEqual([code, stdout], [0, `+${frame("OK")}+${frame("5a")}`]);
  });

  it("traces each packet on stderr", async () => {
    const server = await startServer(["serve", "--trace"]);
    const client = await RspClient.connect(server.target);
    client.write("$m0,8#00");
    await client.waitFor(/-/);
    await client.request("m0,8");
    await client.close();
    await server.waitFor(/has left/);
    assert.deepEqual(server.stderr.replace(/ +/g, " ").split("\n").slice(1, 5), [
      "-> read memory m0,8 (8 bytes at 0x0) BAD CHECKSUM 00, the bytes sum to 01",
      "<- nack -",
      "-> read memory m0,8 (8 bytes at 0x0)",
      "<- data 0000000000000000 (8 bytes)",
    ]);
  });
});

import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../../support/cleanup.js";
import { assertRefused, cliArgs, runCli, startServer } from "../../support/cli.js";
import { projectRoot } from "../../support/process.js";
import { frame, RspClient } from "../../support/rsp-client.js";
import { build, buildExample, buildSplit, converse, debug } from "../../support/simulator.js";
import { failing } from "../../support/gdb.js";

const FLUSH = "maint flush register-cache";

describe("starting and ending programs in gdb", () => {
  let program;
  before(async () => (program = await build("debuggee")));

  it("resets with every command that IDEs send, data and devices too", async () => {
    const resets = ["reset", "reset halt", "reset init", "system_reset"].flatMap((command) => [
      ["continue", /Breakpoint 1, tick \(i=0\)/],
      "set *(int *)0x101e2000 = 77",
      ["print written + *(int *)0x101e2000", /= 102\n/],
      [`monitor ${command}`, /Reset, and halted at 0x/],
      FLUSH,
      ["print written + *(int *)0x101e2000 + ($pc != _start)", /= 5\n/],
    ]);
    const halts = ["halt", "stop", "swdp_scan"].map((command) => [`monitor ${command}`, /^$/]);
    await debug(program, [
      "break tick",
      ...resets,
      ...halts,
      [failing("monitor frob", /Protocol error with Rcmd/), /Unknown command/],
    ]);
  });

  it("resets to what gdb has loaded, in an empty machine or over another program", async () => {
    const hello = await buildExample("hello/hello.c");
    const { target } = await startServer(["serve"]);
    const again = ["monitor reset halt", FLUSH, ["print $pc == _start", /= 1\n/]];
    const first = ["load", "tbreak tick", "continue", ...again, "tbreak tick", "continue"];
    await converse([...first, ["print written", /= 25\n/], "disconnect"], { program, target });
    const second = ["load", ...again, ["continue", /exited normally/]];
    await converse(second, { program: hello, target });
  });

  it("runs, kills, attaches and runs again in extended mode", async () => {
    const root = tempFolder();
    mkdirSync(join(root, "sub"));
    copyFileSync(await build("shell"), join(root, "shell.elf"));
    const steps = [
      "break tick",
      ["run one 'two words'", /Breakpoint 1, tick \(i=0\)/],
      ["run", /Breakpoint 1, tick \(i=0\)/],
      ["kill", /killed/],
      failing("attach 7", /failed/),
      ["attach 1", /_start/],
      "delete",
      ["continue", /exited with code 07/],
      ["run one 'two words'", /exited with code 07/],
      `file ${root}/shell.elf`,
      "set remote exec-file ../shell.elf",
      failing("run", /failed/),
      "set cwd sub",
      ["run write here exit 3", /exited with code 03/],
    ];
    const flags = ["--root", root, "--", "default"];
    const { server } = await debug(program, steps, { extended: true, flags });
    const { stdout, stderr } = await server.stop();
    assert.equal(stdout, "[default]total 36\n[one][two words]total 36\nok\n");
    assert.match(stderr, /cannot use \.\.\/shell\.elf within --root/);
    assert.equal(readFileSync(join(root, "sub/here"), "utf8"), "guest");
  });

  it("restarts on the R packet, which gdb 13 sends only to servers without vRun", async () => {
    const client = await RspClient.connect((await startServer(["serve", program])).target);
    assert.equal(await client.request("!"), "OK");
    const entry = await client.request("pf");
    assert.equal(await client.request("c"), "W07");
    client.send("R00");
    assert.match(await client.request("?"), /^T05/);
    assert.equal(await client.request("pf"), entry);
  });

  it("picks up a program that was built again", async () => {
    const path = join(tempFolder(), "firmware.elf");
    writeFileSync(path, readFileSync(await buildSplit()));
    const steps = [
      ["run", /exited with code 05/],
      `shell cp ${await buildSplit(["-DCODE=6"])} ${path}`,
      ["run", /exited with code 06/],
    ];
    await debug(path, steps, { extended: true });
  });

  it("serves over stdio, with the program's output on stderr and its input from gdb", async () => {
    const ticking = await build("ticking");
    const serve = [
      process.execPath,
      ...cliArgs,
      "serve",
      ticking,
      "--stdio",
      "--root",
      tempFolder(),
    ];
    const steps = ["monitor input größe $#}*", ["continue", /exited normally/], "shell true"];
    const outputs = await converse(steps, { program: ticking, target: `| ${serve.join(" ")}` });
    assert.match(outputs.join(""), /say: heard größe \$#}\*\n/);
  });
});

describe("xs-gdbstub serve --stdio", () => {
  it("answers packets that come together with the end of its input", async () => {
    const { code, stdout } = await runCli(["serve", "--stdio"], { input: `${frame("m0,1")}+` });
    assert.deepEqual([code, stdout], [0, `+${frame("00")}`]);
  });
});

describe("xs-gdbstub debug", () => {
  it("starts gdb attached, with more arguments, and plays the example's tour", async () => {
    const tour = join(projectRoot, "examples/hello/tour.gdb");
    const args = ["debug", await buildExample("hello/hello.c"), "--", "-nx", "-batch", "-x", tour];
    const { code, stdout } = await runCli(args);
    assert.match(
      stdout,
      /Hello from[^]*Value returned is \$1 = 111[^]*New value = 703[^]*normally/,
    );
    assert.equal(code, 0);
  });

  it("lets the program read gdb's terminal, and replays what it read", async () => {
    const commands = ["run stdin echo end abort", "reverse-continue", "continue"];
    const gdbArgs = ["-nx", "-batch", ...commands.flatMap((command) => ["-ex", command])];
    const input = "typed $#}*\n".repeat(200);
    const { stdout } = await runCli(["debug", await build("shell"), "--", ...gdbArgs], { input });
    assert.equal(stdout.match(/^typed \$#}\*$/gm).length, 200);
    assert.match(stdout, /\[end\][^]*SIGABRT[^]*No more reverse[^]*SIGABRT/);
  });

  it("exits as gdb does, and ends the program with it", async () => {
    const args = ["debug", await build("debuggee"), "--", "-nx", "-batch", "-ex", "quit 3"];
    const { code, stdout } = await runCli(args);
    assert.doesNotMatch(stdout, /total/);
    assert.equal(code, 3);
  });

  it("names a missing gdb, a missing board and a program for the wrong CPU", async () => {
    const program = await build("debuggee");
    const cortexM = await build("debuggee", { cpu: "cortex-m0plus", thumb: true });
    await assertRefused(["debug", program], /gdb is not on the PATH/, {
      env: { PATH: tempFolder() },
    });
    await assertRefused(["debug", program, "--serial", "/dev/null"], /-mcpu=cortex-m0plus/);
    await assertRefused(
      ["debug", cortexM, "--serial", join(tempFolder(), "tty")],
      /no such device/,
    );
  });
});

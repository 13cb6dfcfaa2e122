import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../support/cleanup.js";
import { assertRefused, cliArgs, runCli, spawnCli } from "../support/cli.js";
import { run } from "../support/process.js";
import { build, buildSplit, buildTwoCores } from "../support/simulator.js";

describe("xs-gdbstub run", () => {
  let shell;
  const runShell = (args, options) => runCli(["run", shell, "--", ...args], options);
  const inPipeline = (script) =>
    run("bash", [
      "-o",
      "pipefail",
      "-c",
      script,
      "sh",
      process.execPath,
      ...cliArgs,
      "run",
      shell,
      "--",
    ]);

  before(async () => (shell = await build("shell")));

  it("joins the program to stdin, stdout and stderr, and exits with its code", async () => {
    const input = "línea\n".repeat(20_000);
    const { code, stdout, stderr } = await runShell(["stdin", "warn", "!", "exit", "200"], {
      input,
    });
    assert.deepEqual([code, stdout === input, stderr], [200, true, "!"]);
  });

  it("reads stdin from a file, and ends as by SIGPIPE when its reader leaves", async () => {
    const file = join(tempFolder(), "input");
    writeFileSync(file, "from a file\n");
    const { code, output } = await inPipeline(`"$@" stdin flood < ${file} | head -n 2`);
    assert.deepEqual([code, output], [141, "from a file\na line of the flood\n"]);
  });

  it("starts a report on a line of its own, where it follows unfinished output", async () => {
    const { stderr } = await runShell(["warn", "open", "abort"]);
    assert.match(stderr, /^open\nxs-gdbstub: SIGABRT /);
    const recorded = `"\${@:1:$#-1}" --record ${join(tempFolder(), "run.xsrec")} -- stdin`;
    const { output } = await inPipeline(`printf open | ${recorded} 2>&1`);
    assert.match(output, /^open\nxs-gdbstub: recorded /);
  });

  it("exits with 124 at a limit, even while it waits for input", async () => {
    const counted = await runCli(["run", shell, "--max-instructions", "1e6", "--", "spin"]);
    assert.match(
      counted.stderr,
      /^xs-gdbstub: .* limit of 1000000 instructions, in main\+0x.*\n#0 .* in main at .*\n$/,
    );
    const timed = ["spin", "stdin"].map((command) => {
      return spawnCli(["run", shell, "--timeout", "0.1", "--", command]).exited;
    });
    for (const { code } of [counted, ...(await Promise.all(timed))]) assert.equal(code, 124);
  });

  for (const [args, code, pattern] of [
    [["poke", "0x90000000"], 139, /SIGSEGV in poke\+0x\w+ .*nothing is mapped at 0x90000000/],
    [["undefined"], 132, /SIGILL in main\+0x\w+ .*undefined instruction 0xe7f000f0/],
    [["abort"], 134, /SIGABRT .*the program aborted/],
  ]) {
    it(`reports the cause, function and registers, and exits with ${code}`, async () => {
      const result = await runShell(["echo", "before", ...args]);
      assert.match(result.stderr, pattern);
      assert.match(result.stderr, /r0 0x\w{8}[^]*sp 0x07f\w{5}.*pc 0x\w{8}\n *cpsr 0x\w{8}/);
      assert.deepEqual([result.code, result.stdout], [code, "[before]\n"]);
    });
  }

  it("tells the program which of its streams are terminals", async () => {
    const command = [process.execPath, ...cliArgs, "run", shell, "--", "tty"].join(" ");
    const { stdout } = await run("script", ["-qec", `${command} | cat`, "/dev/null"]);
    assert.match(stdout, /^101\r?$/m);
  });

  it("takes the CPU and strictness from its flags, and names the fault behind a limit", async () => {
    const mistakes = await build("mistakes");
    const [plain, named, strict, hung] = await Promise.all(
      [
        ["--", "bkpt"],
        ["--cpu", "arm926ej-s", "--", "bkpt"],
        ["--strict", "--", "peek", "0"],
        ["--max-instructions", "1e5", "--", "hang", "poke", "0x90000000"],
      ].map((args) => runCli(["run", mistakes, ...args])),
    );
    assert.deepEqual([plain.code, named.code, strict.code, hung.code], [132, 133, 139, 124]);
    assert.match(plain.stderr, /has no bkpt; give --cpu arm926ej-s/);
    assert.match(
      hung.stderr,
      /at 0x00000010\n(#.*\n)+Still .* in poke\+0x.*data abort.* 0x90000000\n$/,
    );
  });

  it("builds the memory map that the flags give", async () => {
    const map = ["--ram", "0:1M", "--ram", "0x200000:1M", "--rom", "0x100000:4k"];
    const pokes = ["poke", "0x200000", "poke", "0x100000"];
    const { stderr } = await runCli(["run", shell, ...map, "--", ...pokes]);
    assert.match(stderr, /a write to rom at 0x00100000/);
    const flash = ["--flash", "0x30000000:64K:4K", "--ram", "0x40000000:16K"];
    assert.equal((await runCli(["run", await buildSplit(), ...flash])).code, 5);
  });

  it("runs two cores, the same way every time, and only the SWP lock keeps a count", async () => {
    const args = ["run", await buildTwoCores(), "--cores", "2", "--max-instructions", "1e8"];
    const [first, second] = await Promise.all([runCli(args), runCli(args)]);
    assert.match(first.stdout, /^with the lock: 20000, without: 1\d{4}\n$/);
    assert.equal(second.stdout, first.stdout);
  });

  for (const [flags, pattern] of [
    [["--ram", "64K"], /--ram.*like 0x20000000:64K/],
    [["--ram", "0:1M", "--rom", "0x1000:4K"], /overlaps/],
    [["--flash", "0:1M:3000"], /whole blocks/],
    [["--cores", "17"], /17 cores; give 1 to 16/],
    [["--cpu", "z80"], /no CPU z80; give arm7tdmi, arm926ej-s, cortex-m0, .* or cortex-m4/],
    [["--timeout", "soon"], /--timeout.*seconds/],
    [["--root", "/nonexistent"], /\/nonexistent is not a folder/],
  ]) {
    it(`refuses ${flags.join(" ")}`, () => assertRefused(["run", shell, ...flags], pattern));
  }

  it("refuses a missing file", () => assertRefused(["run", "gone.elf"], /gone\.elf: no such file/));
});

import assert from "node:assert/strict";
import { join } from "node:path";
import { assertRefused, runCli, startServer } from "../support/cli.js";
import { BUILD_TIMEOUT, compileBare, compileNative, EXAMPLES } from "../support/firmware-images.js";

describe("xs-gdbstub debug --serial", () => {
  let port;
  before(async function () {
    this.timeout(BUILD_TIMEOUT);
    port = (await startServer(["board", "pico", "--pty"], { timeout: BUILD_TIMEOUT })).target;
  });

  it("loads a program into a virtual Pico with the default firmware, and debugs it", async () => {
    const program = await compileNative([join(EXAMPLES, "primes.c")]);
    const commands = ["break is_prime", "continue", "delete", "continue"];
    const gdbArgs = [
      ...["-nx", "-batch", "-iex", "set remotetimeout 30"],
      ...commands.flatMap((command) => ["-ex", command]),
    ];
    const { output, code } = await runCli(["debug", program, "--serial", port, "--", ...gdbArgs]);
    assert.match(output, /Breakpoint 1, is_prime \(number=(number@entry=)?2\)/);
    assert.match(output, /303 primes below 2000, in [1-9]\d* ticks/);
    assert.equal(code, 0);
  });

  it("refuses a program that is linked for flash, or that brings its own vectors", async () => {
    const refusals = {
      "0x10000000": /linked for 0x10000000 to .* its 64 KiB of RAM at 0x20000000\. Link it there/,
      "0x20000000": /points VTOR at a vector table of its own \(0x20000100\)/,
    };
    for (const [address, pattern] of Object.entries(refusals)) {
      const program = await compileBare("board/own-vectors.S", address);
      await assertRefused(["debug", program, "--serial", port], pattern);
    }
  });
});

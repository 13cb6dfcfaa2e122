import assert from "node:assert/strict";
import { join } from "node:path";
import { BUILD_TIMEOUT, compileNative, EXAMPLES } from "../support/firmware-images.js";
import { runCli, startServer } from "../support/cli.js";

describe("xs-gdbstub debug --serial", () => {
  it("loads a program into a virtual Pico with the default firmware, and debugs it", async function () {
    this.timeout(BUILD_TIMEOUT);
    const program = await compileNative([join(EXAMPLES, "primes.c")]);
    const { target } = await startServer(["board", "pico", "--pty"], { timeout: BUILD_TIMEOUT });
    const commands = ["break is_prime", "continue", "delete", "continue"];
    const gdbArgs = [
      "-nx",
      "-batch",
      "-iex",
      "set remotetimeout 30",
      ...commands.flatMap((command) => ["-ex", command]),
    ];
    const { output, code } = await runCli(["debug", program, "--serial", target, "--", ...gdbArgs]);
    assert.match(output, /Breakpoint 1, is_prime \(number=(number@entry=)?2\)/);
    assert.match(output, /303 primes below 2000, in [1-9]\d* ticks/);
    assert.equal(code, 0);
  });
});

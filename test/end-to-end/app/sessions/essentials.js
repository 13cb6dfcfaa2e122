import assert from "node:assert/strict";
import { at, trail } from "../../../support/app-board.js";
import { assertInOrder } from "../../../support/assert-in-order.js";
import { compile } from "../../../support/compile.js";
import { startGdb } from "../../../support/gdb.js";

/** What every board and line must do. */
export function essentialTests(board) {
  it("breaks on a condition, walks the stack, steps, and finishes with the value", async () => {
    const output = await board.debug(
      "recursion",
      ...["break fib if n == 2", "continue", "backtrace", "up", "print n", "down", "delete"],
      ...["next", "step", "finish", "print limits"],
    );
    assertInOrder(
      output,
      `fib (n=2) at ${at("fib")}`,
      `#1  fib (n=3) at ${at("fib-a")}\n#2  fib (n=4) at ${at("fib-a")}`,
      `#3  recursion () at ${at("recursion")}\n#4  <event loop> ()`,
      ...[
        "$1 = 3",
        `fib (n=1) at ${at("fib")}`,
        "Value returned is $2 = 1",
        "$3 = {low = 1, high = 9}",
      ],
    );
  });

  it("stops an endless loop on Ctrl-C, and attaches during one", async () => {
    const gdb = await startGdb(board.options);
    for (const command of board.start("spin")) await gdb.command(command);
    await gdb.resume();
    if (!gdb.child.output.includes("spinning")) await gdb.waitFor(/spinning/);
    assertInOrder(await gdb.interrupt(), "SIGINT", `spin () at ${at("spin")}`);
    await gdb.command("detach");
    await gdb.quit();
    const output = await board.gdb("set var turns = -5", `tbreak ${at("released")}`, "continue");
    assert.equal(trail(output), "spin released");
  });

  it("runs a native program as a second thread, with breakpoints in both", async () => {
    const flags = ["-Wl,-Ttext=0x20000000"];
    const program = await compile("app/native.c", {
      cpu: "cortex-m0plus",
      thumb: true,
      bare: true,
      flags,
    });
    const output = await board.debug(
      "ticking",
      ...[
        "info threads",
        `add-symbol-file ${program}`,
        `load ${program}`,
        "break count_up if step == 2",
        "continue",
        "continue",
      ],
      ...[
        "print total",
        "next",
        "print total",
        "delete",
        `break ${at("tick")} if calls >= 103`,
        "continue",
      ],
      ...["info threads", "delete", "set var is_done = 1", "continue", "info threads"],
    );
    assertInOrder(
      output,
      /Frame *\n\* 1 .*"app".*\n(?! +2)/,
      /Thread 2 "native" hit Breakpoint \d+, count_up \(step=2\)/,
      ...[
        "$1 = 2",
        "$2 = 4",
        /Thread 1 "app" hit Breakpoint/,
        /\* 1 .*"app".*\n +2 .*"native".*native\.c/,
      ],
      ...["The native program exited with code 0.", /Frame *\n\* 1 .*"app".*\n(?! +2)/],
    );
  });
}

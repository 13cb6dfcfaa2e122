import assert from "node:assert/strict";
import { at, trail } from "../../../support/app-board.js";
import { assertInOrder } from "../../../support/assert-in-order.js";

const ABORTED = "received signal SIGABRT";
/** Lets the app go on for long enough that a second stop would show. */
const GO_ON = ["monitor start ticking", `tbreak ${at("tick")}`, "continue"];

export function exceptionTests(board) {
  it("stops at an uncaught throw once, before its `finally`, and reports it once", async () => {
    const output = await board.debug(
      "uncaught",
      "continue",
      "backtrace",
      "info locals",
      "print $exception",
      ...GO_ON,
      "monitor error",
    );
    const report = new RegExp(
      `Uncaught TypeError: .*\n at limitOf \\(${at("no-room")}\\)\n at uncaught \\(${at("uncaught")}\\)\n`,
    );
    assertInOrder(
      output,
      ...[report, ABORTED, `#0  limitOf (room="kitchen") at ${at("no-room")}\n#1  uncaught ()`],
      ...['wanted = "KITCHEN"', '$1 = {object = "TypeError: ', "cleaned up", "ticking ()", report],
    );
    assert.equal(output.match(/^Uncaught/gm).length, 2);
    assert.equal(trail(output), "no-room tick");
  });

  it("does not stop for what is caught, by `catch` or by a promise's handler", async () => {
    const output = await board.debug("caught", `tbreak ${at("all-caught")}`, "continue", ...GO_ON);
    assert.equal(trail(output), "all-caught tick");
    assert.doesNotMatch(output, /Uncaught/);
  });

  it("shows an unhandled rejection at its throw, with the locals of that time", async () => {
    const output = await board.debug("unhandled", "continue", "info locals", ...GO_ON);
    const report = `Uncaught Error: code 42\n at reject (${at("reject")})`;
    assertInOrder(output, report, ABORTED, "reject (code=21, waits=true)", "twice = 42");
    assert.equal(trail(output), "reject tick");
  });

  it("shows where a promise was rejected with no Error", async () => {
    const output = await board.debug("rejected", "continue", "print reason");
    assertInOrder(
      output,
      `Uncaught refused\n at rejected (${at("rejected")})`,
      ABORTED,
      '$1 = "refused"',
    );
  });

  it("stops at a stack overflow, and shows every frame", async () => {
    const output = await board.debug(
      "overflow",
      ...[
        "continue",
        "backtrace",
        "info threads",
        "monitor help",
        "monitor heap",
        "compare-sections",
      ],
      ...[
        "break *0x20000000 if $r0 == 1",
        "set breakpoint always-inserted on",
        "watch level",
        "delete",
        ...GO_ON,
      ],
    );
    const [, count] =
      /Uncaught stack overflow\n at descend \(\S+\), (\d+) times\n at overflow/.exec(output) ?? [];
    assert.ok(count > 30, output);
    assertInOrder(
      output,
      `#0  descend (level=${count - 1})`,
      `#${count}  overflow ()`.replace("  ", " "),
      "ticking ()",
    );
  });

  it("answers when the app has used up its heap, or the memory for `try`", async () => {
    const output = await board.debug(
      "hoard",
      "continue",
      "print count > 500",
      "print list.entries[1].value.number == count - 1",
    );
    assertInOrder(
      output,
      `Uncaught out of memory\n at hoard (${at("hoard")})\nXS heap`,
      ABORTED,
      "$1 = true\n$2 = true",
    );
    assertInOrder(
      await board.debug("tooManyTries", "continue", "print level > 10", ...GO_ON),
      ABORTED,
      "$1 = true",
      "ticking ()",
    );
  });

  it("gives the file and line of every frame with no debugger attached", async () => {
    await board.debug("uncaught", "detach");
    const output = await board.gdb("monitor error");
    assertInOrder(
      output,
      "<event loop> ()",
      "cleaned up",
      `at limitOf (${at("no-room")})\n at uncaught (${at("uncaught")})`,
    );
  });

  it("runs a monitor command past breakpoints, and reports its exception alone", async () => {
    const output = await board.debug(
      "recursion",
      "break fib",
      "continue",
      "monitor call recursion",
      "monitor call uncaught",
      "backtrace 1",
    );
    assertInOrder(
      output,
      "115\ngave undefined",
      `at uncaught (${at("uncaught")})\n at <anonymous> (main.ts:11)\n#0  fib (n=4)`,
    );
  });
}

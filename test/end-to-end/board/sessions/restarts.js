import assert from "node:assert/strict";
import { assertInOrder } from "../../../support/assert-in-order.js";
import { compileBare } from "../../../support/firmware-images.js";
import { runGdb } from "../../../support/gdb.js";

const TERMINATED = /Program terminated with signal SIGPWR/;

export function restartTests(board) {
  it("runs the program again under extended-remote, and takes a probe's commands", async () => {
    const output = await runGdb(
      [
        ...["monitor swdp_scan", "monitor arm semihosting enable", "monitor reset init"],
        ...["monitor system_reset", "monitor stop", ...board.start("spin")],
        ...["run", "break done", "run unwanted", "attach 1", "info symbol $pc"],
      ],
      { ...board.options, extended: true },
    );
    assertInOrder(output, /code 052/, /gets no arguments/, /code 052/, /_start in section/);
  });

  it("stops at a failed assertion, and ends the program if it goes on", async () => {
    const output = await board.debug("fail_assertion", "continue", "backtrace", "continue");
    assertInOrder(
      output,
      /assertion "first_value == 0" failed/,
      /received signal SIGABRT/,
      /abort[^]*fail_assertion \(\).*\n.* main /,
      /terminated with signal SIGABRT/,
    );
  });

  it("sets a breakpoint again that start-up code has copied over, and says so", async () => {
    const output = await board.gdb(
      ...["break", "hbreak"].flatMap((command) => [
        ...["delete", `${command} *copied`, ...board.start("copied"), "continue"],
      ]),
    );
    const hit = [/overwrote the breakpoint at 0x2000\w{4}/, /Breakpoint \d, .*copied \(\)/];
    assertInOrder(output, ...hit, ...hit);
  });

  it("takes breakpoints that gdb writes into memory by itself", async () => {
    for (const osabi of ["none", "GNU/Linux"]) {
      const output = await board.debug(
        "count",
        ...[`set osabi ${osabi}`, "set remote software-breakpoint-packet off", "break tick"],
        ...[
          "continue",
          "continue",
          "continue",
          "delete",
          "tbreak done",
          "continue",
          "print counter",
        ],
      );
      assertInOrder(output, /Breakpoint 2, tick \(i=2\)/, /= 4950/);
      assert.doesNotMatch(output, /cannot run|SIG/);
    }
  });

  it("loads over a program that lost its stack in a handler", async () => {
    const output = await board.debug(
      "lose_stack_in_handler",
      ...[
        "continue",
        "load",
        "tbreak main",
        "continue",
        board.choose("wait_for_ticks"),
        "continue",
      ],
    );
    assertInOrder(output, /0x70000000 has no room/, /SIGSEGV/, /exited normally/);
  });

  it("restarts if it cannot tell which handler lost the stack", async () => {
    const output = await board.debug("lose_stack_in_one_of_two_handlers", "continue");
    assertInOrder(output, /restarted, because the stack pointer left/, TERMINATED);
  });

  it("tells gdb that the program has reset the chip, and takes its breakpoints out", async () => {
    const output = await board.debug("reset_chip", "break add", "continue");
    assertInOrder(output, /The board was reset while the program ran/, TERMINATED);
    assert.match(await board.gdb("compare-sections .text"), /: matched/);
  });

  // QEMU ends at a lockup.
  if (board.name !== "pico") return;
  it("outlives a program that locks up under a vector table of its own", async () => {
    const program = await compileBare("board/own-vectors.S");
    const output = await runGdb(["load", "continue"], { ...board.options, program });
    assertInOrder(output, /The watchdog restarted the board. The program moved VTOR/, TERMINATED);
    assert.match(board.stderr(), /locked up: .* moved VTOR to 0x20000100.* watchdog restarted it/);
    assert.match(await board.gdb("monitor heap"), /XS heap/);
  });
}

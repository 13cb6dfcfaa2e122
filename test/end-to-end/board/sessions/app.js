import assert from "node:assert/strict";
import { startGdb } from "../../../support/gdb.js";
import { assertInOrder } from "../../../support/assert-in-order.js";

export function appTests(board) {
  it("reports the app's exception at start-up, and keeps its commands", async () => {
    const output = await board.gdb(
      ...["monitor help", "monitor error", "monitor heap", "monitor led on", `print ${board.led}`],
      ...["monitor led off", `print ${board.led}`, "monitor led dim"],
    );
    assertInOrder(
      output,
      /Blinking pin \d+\nUncaught RangeError: thrown at start-up/,
      /reset .*\n[^]*led +Set the LED/,
      /thrown at start-up/,
      /XS heap: \d+ slots and \d+ chunk bytes in use, \d+ of \d+ bytes free/,
      /LED: on\n\$1 = 1\nLED: off\n\$2 = 0\nSay on, off or blink/,
    );
  });

  it("runs the app's timers and promises beside the program, and prints their text", async () => {
    const gdb = await startGdb(board.options);
    for (const command of board.start("spin")) await gdb.command(command);
    for (const trial of ["timers", "throwLater", "reject"])
      await gdb.command(`monitor try ${trial}`);
    await gdb.resume();
    for (const pattern of [
      /waited true { turns: true } é😀 \$#}\*/,
      /Uncaught SyntaxError/,
      /nobody/,
    ]) {
      if (!pattern.test(gdb.child.output)) await gdb.waitFor(pattern);
    }
    assert.match(await gdb.interrupt(), /SIGINT/);
    assert.doesNotMatch((await gdb.quit()).output, /cancelled/);
  });

  it("gives the app memory and the language, and outlives its mistakes", async () => {
    const trials = "memory language badRead badWrite badPin recurse hoard language";
    const output = await board.gdb(
      ...trials.split(" ").map((trial) => `monitor try ${trial}`),
      "print/x *(int *)0x20008000",
    );
    assertInOrder(
      output,
      /dead\n\["ab","18446744073709551616",\[1\.5\]\]/,
      /Uncaught RangeError: Cannot read 0x60000000/,
      /Uncaught RangeError: Cannot write 0x20010000/,
      /Uncaught RangeError: No pin 99/,
      /Uncaught stack overflow/,
      /Uncaught out of memory\nXS heap: .* bytes free/,
      /\["ab"/,
      /= 0xdead55ef/,
    );
  });
}

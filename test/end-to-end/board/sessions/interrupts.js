import assert from "node:assert/strict";
import { startGdb } from "../../../support/gdb.js";
import { assertInOrder } from "../../../support/assert-in-order.js";

export function interruptTests(board) {
  async function interruptedIn(scenario) {
    const gdb = await startGdb(board.options);
    for (const command of [...board.start(scenario), "tbreak spin", "continue"]) {
      await gdb.command(command);
    }
    await gdb.resume();
    assertInOrder(await gdb.interrupt(), /SIGINT/, /spin \(\)/);
    return gdb;
  }

  it("stops an endless loop on Ctrl-C, also while stepping through it", async () => {
    const gdb = await interruptedIn("spin");
    await gdb.command("watch first_value");
    await gdb.resume();
    assertInOrder(await gdb.interrupt(), /SIGINT/, /spin \(\)/);
    await gdb.command("monitor reset");
    await gdb.quit();
  });

  it("stops a handler that never returns, and loads over it", async () => {
    const gdb = await interruptedIn("spin_in_handler");
    assertInOrder(await gdb.command("backtrace"), /signal handler called/, /raise_irq/, /main/);
    for (const command of ["load", "tbreak main", "continue", board.choose("spin_in_handler")]) {
      await gdb.command(command);
    }
    assert.match(await gdb.command("print $xpsr & 0x1ff"), /= 0\n/);
    await gdb.command("tbreak spin");
    assert.match(await gdb.command("continue"), /spin \(\)/, "the interrupt can be taken again");
    await gdb.command("monitor reset");
    await gdb.quit();
  });

  it("breaks and steps in the program's own handler", async () => {
    const output = await board.debug(
      "wait_for_ticks",
      ...["break on_tick", "continue", "backtrace", "print $xpsr & 0x1ff", "stepi", "continue"],
      ...["print ticks", "delete", "break done", "continue", "print ticks >= 5", "continue"],
    );
    assertInOrder(
      output,
      /#0 {2}on_tick .*\n#1 {2}<signal handler called>\n#2 .*wait_for_ticks .*\n#3 .* main /,
      /\$1 = 15\n/,
      /\$2 = 1\n/,
      /\$3 = 1\n/,
      /exited normally/,
    );
  });

  it("debugs unprivileged code on the process stack", async () => {
    const output = await board.debug(
      "on_process_stack",
      ...["break tick", "continue", "continue", "finish", "print counter", "print $control"],
      ...["print $sp == $psp && $sp != $msp", "monitor reset"],
    );
    assertInOrder(output, /on_process_stack/, /\$1 = 2\n\$2 = 3\n\$3 = 1\n/);
  });

  it("breaks where the line's interrupts cannot be taken", async () => {
    const output = await board.debug(
      "masked",
      ...["tbreak tick", "continue", "print $primask", "finish", "next", "print $primask"],
      ...board.start("urgent_handler"),
      ...["tbreak on_tick", "continue", "backtrace", "continue"],
    );
    assertInOrder(
      output,
      /\$1 = 1/,
      /\$2 = 0/,
      /#0 {2}on_tick/,
      /urgent_handler/,
      /exited normally/,
    );
  });
}

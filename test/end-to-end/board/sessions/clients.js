import assert from "node:assert/strict";
import { startGdb } from "../../../support/gdb.js";
import { connectSocket } from "../../../support/rsp-client.js";
import { assertInOrder } from "../../../support/assert-in-order.js";

export function clientTests(board) {
  it("lets the program run on after a detach", async () => {
    await board.debug("spin", "tbreak spin", "continue", "detach");
    const output = await board.gdb("backtrace", "print counter > 0", "monitor reset");
    assertInOrder(output, /#0 .*spin \(\)/, /\$1 = 1/);
  });

  it("keeps no breakpoint of a client that vanished while the program ran", async () => {
    const gdb = await startGdb(board.options);
    const commands = [...board.start("spin"), "tbreak spin", "continue", "break add", "break done"];
    for (const command of commands) await gdb.command(command);
    await gdb.resume();
    await gdb.kill();
    const output = await board.gdb("backtrace", "compare-sections .text", "print add(1, 2)");
    assertInOrder(output, /#0 .*spin \(\)/, /: matched/, /\$1 = 3/);
  });

  it("takes the next client after noise and half a packet", async () => {
    const socket = await connectSocket(board.options.target);
    await new Promise((resolve) =>
      socket.resume().end("\xff\0+-boot\x03\n$X20000000,40:ab", resolve),
    );
    await new Promise((resolve) => socket.on("close", resolve));
    assert.match(await board.debug("compute", "continue"), /exited with code 052/);
  });
}

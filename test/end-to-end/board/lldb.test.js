import { runLldb } from "../../support/lldb.js";
import { runGdb } from "../../support/gdb.js";
import { assertInOrder } from "../../support/assert-in-order.js";
import { BUILD_TIMEOUT, compileSubject, startBoard } from "../../support/firmware-images.js";

describe("LLDB on a Pico", () => {
  let server, program;
  before(async function () {
    this.timeout(BUILD_TIMEOUT);
    program = await compileSubject();
    server = await startBoard("pico");
  });
  after(() => server?.stop());

  it("loads and debugs a program from its ELF", async () => {
    const output = await runLldb(
      [
        ...[
          "process plugin packet monitor reset",
          "target modules load --load --set-pc-to-entry --slide 0 --file subject.elf",
        ],
        ...["breakpoint set --name compute", "continue", "step", "bt", "frame variable", "finish"],
        ...["next", "register read pc sp xpsr", "watchpoint set variable first_value", "continue"],
        ...["watchpoint delete 1", "continue"],
      ],
      { program, target: server.target },
    );
    assertInOrder(
      output,
      /stop reason = breakpoint 1\.1/,
      /#0: .*add\(left=2, right=3\).*\n.*#1: .*compute.*\n.*#2: .*main/,
      /\(int\) left = 2/,
      /stop reason = step out/,
      /pc = 0x2000\w{4} .*compute/,
      /old value: 7\nnew value: 8/,
      /sum 5, product 24, first 7/,
      /exited with status = 42/,
    );
  });

  it("debugs with no ELF", async () => {
    // movs r0, #5; adds r0, #1; str r0, [r1]; b .-4
    const output = await runLldb(
      [
        ...[
          "process plugin packet monitor reset",
          "memory write -s 2 0x20000000 0x2005 0x3001 0x6008 0xe7fc",
        ],
        ...["register write r1 0x20001000", "disassemble --start-address 0x20000000 --count 3"],
        ...["stepi", "register read r0", "breakpoint set --address 0x20000004", "continue", "bt"],
        ...[
          "breakpoint delete 1",
          "watchpoint set expression -w write -s 4 -- 0x20001000",
          "continue",
        ],
        ...["memory read -s 4 -f x -c 1 0x20001000", "process detach"],
      ],
      { target: server.target },
    );
    assertInOrder(
      output,
      /adds +r0, #0x1/,
      /r0 = 0x00000005/,
      /stop reason = breakpoint 1\.1\n.*#0: 0x20000004/,
      /stop reason = watchpoint 1/,
      /0x20001000: 0x0000000[67]/,
      /detached/,
    );
    assertInOrder(await runGdb(["print $r0 > 7"], { target: server.target }), /\$1 = 1/);
  });
});

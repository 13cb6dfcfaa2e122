import assert from "node:assert/strict";
import { join } from "node:path";
import { runGdb } from "../../../support/gdb.js";
import { assertInOrder } from "../../../support/assert-in-order.js";
import { compileNative, EXAMPLES } from "../../../support/firmware-images.js";

export function debuggingTests(board) {
  it("runs the example program", async () => {
    const program = await compileNative([join(EXAMPLES, "primes.c")], "-Og");
    const output = await runGdb(["monitor reset", "load", "continue"], {
      ...board.options,
      program,
    });
    assertInOrder(output, /303 primes below 2000, in \d+ ticks/, /exited normally/);
  });

  it("loads, breaks, steps, calls, prints and exits", async () => {
    const output = await board.debug(
      "compute",
      ...["break compute", "continue", "step", "backtrace", "finish", "next", "hbreak factorial"],
      ...["continue", "delete", "finish", "next", "next", "print add(20, 22)", "set var sum = 6"],
      ...["info registers", "info registers system", "continue"],
    );
    assertInOrder(
      output,
      /Breakpoint 2, compute \(\)/,
      /#0 {2}add \(left=2, right=3\).*\n#1 .* compute .*\n#2 .* main /,
      /Value returned is \$1 = 5/,
      /Breakpoint 3, factorial \(n=4\)/,
      /Value returned is \$2 = 24/,
      /printf\("sum/,
      /\$3 = 42/,
      /pc +0x2000\w+ +0x2000\w+ <compute\+\d+>\nxpsr +0x\w1000000/,
      /msp +0x2000ff\w\w.*\npsp .*\nprimask .*\ncontrol /,
      /sum 6, product 24, first 7 \$#\}\*\n/,
      /exited with code 052/,
    );
  });

  it("restarts the program with monitor reset", async () => {
    const output = await board.debug(
      "compute",
      ...["break exit", "continue", "monitor reset", "maintenance flush register-cache"],
      ...["info symbol $pc", "continue"],
    );
    assertInOrder(output, /first 7/, /_start in section/, /first 7/, /Breakpoint 2, .*exit/);
  });

  it("steps one instruction at a time across every form of branch", async () => {
    const trace =
      "python [(print('at', gdb.parse_and_eval('(int)$pc - ((int *)&path)[%d]' % index)), " +
      "gdb.execute('stepi', to_string=True)) for index in range(int(gdb.parse_and_eval('$count')))]";
    const output = await board.debug(
      "branches",
      ...["tbreak *branches", "continue", "print $count = (int *)&path_end - (int *)&path", trace],
    );
    const count = Number(/\$1 = (\d+)/.exec(output)[1]);
    assert.ok(count > 70, output);
    assert.deepEqual(output.match(/^at .*/gm), Array(count).fill("at 0"), output);
  });

  it("watches writes, reads and accesses, and no neighbouring byte", async () => {
    const output = await board.debug(
      "touch",
      ...["watch bytes.watched", "rwatch first_value", "continue", "continue", "delete"],
      ...["next", "awatch counter", "continue", "delete", "continue"],
    );
    assertInOrder(
      output,
      /Old value = 0 .*\nNew value = 5 .*\n.*touch .*\n\d+\s+counter = first_value;/,
      /read watchpoint \d: first_value\n\nValue = 7\n.*touch/,
      /access \(read\/write\) watchpoint \d: counter\n\nOld value = 7\nNew value = 9\n.*touch/,
      /exited normally/,
    );
  });

  it("evaluates conditions and dprintf on the board", async () => {
    const output = await board.debug(
      "count",
      ...["set breakpoint condition-evaluation target", "set dprintf-style agent"],
      ...["break tick if i == 60 && counter == 1770", "set debug remote 1", "continue"],
      ...["set debug remote 0", "delete", 'dprintf tick,"tick %d of %s\\n", i, &marker[0]'],
      ...["condition 3 i > 97", "continue"],
    );
    assertInOrder(output, /Breakpoint 2, [^]*i=60\)/, /tick 98 of find this\ntick 99 of/);
    assert.equal(output.match(/Packet received: T05/g).length, 1, "gdb heard of one hit only");
  });

  it("loses none of a long output", async () => {
    const lines = (await board.debug("chatter", "continue")).match(/^line \d+, .* console$/gm);
    assert.deepEqual(
      lines.map((line) => parseInt(line.slice(5))),
      [...Array(100).keys()],
    );
  });

  it("loses none of a fast dprintf", async () => {
    const dprintf = 'dprintf tick,"%400d\\n", i';
    const output = await board.debug(
      "count",
      "set dprintf-style agent",
      dprintf,
      "condition 2 i < 30",
      "continue",
    );
    assert.deepEqual(output.match(/^ {398}..$/gm).map(Number), [...Array(30).keys()]);
  });

  it("fills all 64 KiB, and sums and searches memory on the board", async () => {
    const output = await board.gdb(
      "python import random; random.seed(1); data = random.randbytes(0x10000)",
      "python board = gdb.selected_inferior(); board.write_memory(0x20000000, data)",
      "python print('same', bytes(board.read_memory(0x2000e000, 0x2000)) == data[0xe000:])",
      ...[
        "load",
        "set debug remote 1",
        "compare-sections",
        'find 0x20000000, +0x8000, "find this"',
      ],
    );
    assertInOrder(
      output,
      /same True/,
      /qCRC/,
      /matched/,
      /qSearch:memory/,
      /<marker>/,
      /1 pattern/,
    );
    assert.doesNotMatch(output, /MIS-MATCHED|Sending packet: \$m/);
  });

  it("serves the memory map, and reads and writes a peripheral", async () => {
    const output = await board.gdb(
      ...["info mem", `set *(int *)${board.device} = 0x1234`, `print/x *(int *)${board.device}`],
      `print/x *(short *)${board.device}`,
    );
    assertInOrder(
      output,
      /0x20000000 0x20010000 rw/,
      /0x20010000 0x20042000 ro/,
      /= 0x1234\n.*= 0x1234/,
    );
  });
}

import assert from "node:assert/strict";
import { at, buildApp } from "../../../support/app-board.js";
import { assertInOrder } from "../../../support/assert-in-order.js";
import { fixture } from "../../../support/compile.js";
import { failing, runGdb } from "../../../support/gdb.js";
import { tempFile } from "../../../support/pico.js";

const FLUSH = "maintenance flush register-cache";

export function safetyTests(board) {
  it("restarts the app for `load`, `monitor reset` and `run`, from deep inside it, and leaks nothing", async () => {
    const round = (restart) => [
      ...[
        "monitor start waiting",
        "monitor start branches",
        `tbreak ${at("refuse")}`,
        "continue",
        "set var calls = 1",
        ...restart,
      ],
      ...[`tbreak ${at("ready")}`, "continue", "print 'control.ts'::calls"],
      // The count includes garbage, and a restart collects once the top-level code has ended.
      ...["monitor start changes", "tbreak changes", "continue", "monitor heap"],
    ];
    const restarts = [["load"], ["monitor reset", FLUSH], ["tbreak maths.ts:1", "run"], ["load"]];
    const output = await runGdb(
      [...board.start("methods").slice(0, -2), ...restarts.flatMap(round)],
      { ...board.options, extended: true },
    );
    assert.equal(output.match(/^\$\d = 100$/gm).length, 4, output);
    assert.doesNotMatch(output, /started true|Uncaught|Error: no/);
    const slots = output.match(/\d+(?= slots)/g).map(Number);
    assert.ok(slots[3] <= slots[0] + 16, `${slots}`);
  });

  it("allocates nothing to stop, step, watch or set", async () => {
    const round = [
      "stepi",
      "watch turns",
      "continue",
      "delete",
      "set var turns = 1.5",
      "info threads",
      "backtrace",
    ];
    const spin = [`tbreak ${at("spin")}`, "continue"];
    const output = await board.debug(
      "spin",
      ...spin,
      "monitor heap",
      ...round,
      ...spin,
      "monitor heap",
    );
    const [before, after] = output.match(/XS heap.*/g);
    assert.equal(after, before);
    assert.match(output, /New value = 1\n/);
  });

  it("runs on after a `kill`", async () => {
    await board.debug("recursion", "break fib", "continue", "kill");
    assertInOrder(await board.gdb("monitor log"), "<event loop> ()", "started false");
  });

  it("says that another app's symbols do not match, and shows nothing through them", async () => {
    const { app } = await buildApp({ board: "mps2", app: fixture("app/endless.ts") });
    const program = tempFile("other.app.elf", app.symbols);
    const output = await runGdb(
      [
        "echo ATTACHED\\n",
        failing("print turns", /Cannot access memory/),
        failing("load", /Load failed/),
        `file ${board.options.program}`,
        "print limits.high",
      ],
      { ...board.options, program },
    );
    assertInOrder(output, "the .app.elf does not match the image", "ATTACHED", "$1 = 9");
  });
}

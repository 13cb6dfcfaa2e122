import assert from "node:assert/strict";
import { Simulator } from "xs-gdbstub/sim";
import { hex } from "../../../tools/formats/hex.ts";
import { assertInOrder } from "../../support/assert-in-order.js";
import { startServer } from "../../support/cli.js";
import { compile } from "../../support/compile.js";
import { buildFirmware, Mistake } from "../../support/cortex-m.js";
import { runLldb } from "../../support/lldb.js";
import { build, lineOf } from "../../support/simulator.js";

async function converseInLldb(program, steps, options) {
  const { target } = await startServer(["serve", program]);
  const list = steps.map((step) => [step].flat());
  const output = await runLldb(
    list.map(([command]) => command),
    { target, ...options },
  );
  assert.doesNotMatch(output, /Assertion failed/);
  assertInOrder(output, ...list.flatMap(([, ...patterns]) => patterns));
}

for (const thumb of [false, true]) {
  describe(`LLDB on ${thumb ? "Thumb" : "ARM"} code`, () => {
    let program;
    before(async () => (program = await build("debuggee", { thumb })));

    it("debugs with an ELF file", async () => {
      const line = (mark) => new RegExp(`frame #0: .*debuggee\\.c:${lineOf(mark)}\\b`);
      const steps = [
        "breakpoint set -n square",
        ["continue", /stop reason = breakpoint 1\.1/, /square\(n=3\)/],
        ["bt", /frame #1: .*sum_of_squares\(a=3, b=4\)/, /frame #2: .*main\(argc=1/],
        ["register read r0 cpsr", /r0 = 0x00000003/, /cpsr = 0x\w{8}/],
        "breakpoint delete 1",
        ["finish", line("first-square")],
        ["next", line("second-square")],
        ["step", /square\(n=4\)/],
        ["stepi", /stop reason = instruction step into/],
        "watchpoint set variable written",
        ["continue", /old value: 5\nnew value: 25/, line("read")],
        "watchpoint delete 1",
        "expression exit_code = 12",
        ["continue", /exited with status = 12/],
      ];
      await converseInLldb(program, steps, { program });
    });

    it("debugs without one", async () => {
      const symbols = new Simulator(program);
      const square = symbols.addressOf("square");
      await converseInLldb(program, [
        `breakpoint set -a ${square}`,
        ["continue", /stop reason = breakpoint 1\.1/],
        ["register read r0", /r0 = 0x00000003/],
        "register write r0 6",
        "breakpoint delete 1",
        ["stepi", new RegExp(`frame #0: ${hex(square + (thumb ? 2 : 4))}`)],
        `watchpoint set expression -w write -s 4 -- ${symbols.addressOf("written")}`,
        ["continue", /old value: 5\nnew value: 52/],
        "watchpoint delete 1",
        ["memory region 0x9000000", /\[0x0+9000000-0x0+10000000\) ---/],
        ["continue", /exited with status = 7/],
      ]);
    });
  });
}

describe("LLDB with no ELF file", () => {
  it("follows the frame records that r11 points at", async () => {
    const program = await compile("sim/frames.S", { bare: true });
    const symbols = new Simulator(program);
    const returns = ["after_middle", "after_inner"].map((name) => hex(symbols.addressOf(name)));
    await converseInLldb(program, [
      `breakpoint set -a ${symbols.addressOf("bottom")}`,
      "continue",
      ["bt", new RegExp(`frame #1: ${returns[1]}\\n.*frame #2: ${returns[0]}`)],
    ]);
  });
});

describe("LLDB on a Cortex-M4", () => {
  it("reads its registers and Thumb-2, and stops at a fault", async () => {
    const program = await buildFirmware("mistakes", "cortex-m4", { optimize: "-O0" });
    const steps = [
      `memory write -s 4 ${new Simulator(program).addressOf("mistake")} ${Mistake.UNMAPPED}`,
      ["disassemble --count 8", /orr/, /dsb/],
      "breakpoint set -n commit",
      ["continue", /commit\(which=1\)/],
      ["register read control d7", /control = 0x0*4/, /d7 = /],
      ["continue", /SIGSEGV/, /@unmapped/],
    ];
    await converseInLldb(program, steps, { program });
  });
});

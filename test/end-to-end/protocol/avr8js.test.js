import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assemble } from "avr8js/dist/cjs/utils/assembler.js";
import { assertInOrder } from "../../support/assert-in-order.js";
import { tempFolder } from "../../support/cleanup.js";
import { spawnScript, whenReady } from "../../support/cli.js";
import { runGdb } from "../../support/gdb.js";
import { projectRoot, runOrThrow } from "../../support/process.js";

const EXAMPLE = "examples/avr8js.ts";

// Sums 1 to 10 into data memory, and sends the total, an ASCII 7, through the USART.
const PROGRAM = `
        LDI r16, 10
        LDI r17, 0
again:  ADD r17, r16
        DEC r16
        BRNE again
store:  STS 0x100, r17
        RCALL send
        BREAK
idle:   RJMP idle
send:   STS 0xc6, r17
        RET
`;

describe("the stub on avr8js, with avr-gdb", () => {
  let emulator;

  before(async () => {
    emulator = await whenReady(spawnScript(EXAMPLE, ["0"]));
  });

  function runAvrGdb(commands) {
    return runGdb([...commands, "disconnect"], { gdb: "avr-gdb", target: emulator.target });
  }

  it("takes fewer than 100 lines", () => {
    assert.ok(readFileSync(join(projectRoot, EXAMPLE), "utf8").split("\n").length < 100);
  });

  it("loads a program, stops at breakpoints, steps and unwinds", async () => {
    const { bytes, errors, labels } = assemble(PROGRAM);
    assert.deepEqual(errors, []);
    const image = join(tempFolder(), "sum");
    writeFileSync(image, bytes);
    await runOrThrow("arm-none-eabi-objcopy", ["-I", "binary", "-O", "ihex", image]);

    const output = await runAvrGdb([
      `load ${image}`,
      `break *(void (*)()) ${labels.store}`,
      "continue",
      "print $r17",
      "x/i $pc",
      "stepi",
      "x/ub 0x800100",
      "stepi",
      "backtrace",
      "continue",
      "monitor cycles",
    ]);
    assertInOrder(
      output,
      "Breakpoint 1, 0x0000000a",
      "= 55",
      /sts\t0x0100, r17/,
      "0x800100:\t55",
      /#0 +0x00000014.*\n#1 +0x00000010/,
      /SIGTRAP.*\n0x00000012/,
      /^53$/m,
    );
    await emulator.waitFor(/7/);
  });

  it("round-trips distinct values through every register", async () => {
    const names = [...Array(32).keys()].map((number) => `r${number}`).concat("SREG");
    const written = await runAvrGdb([
      ...names.map((name, index) => `set $${name} = ${0x81 + index}`),
      "set $SP = 0x8008a5",
      "set $pc = 0x1234",
    ]);
    assert.doesNotMatch(written, /warning: (?!No executable)/);

    const output = await runAvrGdb([
      ...names.map((name) => `print/u $${name}`),
      "print/x $SP",
      "print/x $PC2",
      "x/32ub 0x800000",
      "x/3xb 0x80005d",
    ]);
    assertInOrder(
      output,
      ...names.map((_name, index) => `= ${0x81 + index}\n`),
      "8a5\n",
      "= 0x1234\n",
      ...names.slice(0, 32).map((_name, index) => `\t${0x81 + index}`),
      "0xa5\t0x08\t0xa1",
    );
  });
});

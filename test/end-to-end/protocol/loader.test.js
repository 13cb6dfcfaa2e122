import assert from "node:assert/strict";
import { join } from "node:path";
import { assertInOrder } from "../../support/assert-in-order.js";
import { spawnScript, whenReady } from "../../support/cli.js";
import { runGdb } from "../../support/gdb.js";
import { buildExamples } from "./programs.js";

describe("the example loader", () => {
  let program;
  before(async () => (program = join(await buildExamples("loader/program.c"), "program.elf")));

  for (const [form, flags, reply] of [
    ["section offsets", [], '"Text=12000;Data=12000;Bss=12000"'],
    ["segment addresses", ["--segments"], /"TextSeg=12000;DataSeg=13\w{3}"/],
  ]) {
    it(`gdb follows the moved program by ${form}, and a library as it comes and goes`, async () => {
      const { target } = await whenReady(
        spawnScript("examples/loader/main.ts", ["0", program, ...flags]),
      );
      const output = await runGdb(
        [
          ...["maint packet qOffsets", "print seed", "set var seed = 9"],
          ...["set breakpoint pending on", "break triple", "break finish", "continue"],
          ...["info sharedlibrary", "backtrace", "next", "print calls", "continue"],
          ...["info sharedlibrary", "print result", "continue"],
        ],
        { program, target },
      );
      assertInOrder(
        output,
        reply,
        "$1 = 7\n",
        "triple (value=9)",
        /0x00014000 +0x\w+ +Yes +.*triple\.elf/,
        /#1 +0x00012\w+ in _start/,
        "$2 = 1\n",
        "Breakpoint 2, finish",
        "No shared libraries loaded",
        "$3 = 27\n",
        "exited with code 033",
      );
      assert.doesNotMatch(output, /SIGTRAP/);
    });
  }
});

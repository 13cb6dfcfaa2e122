import assert from "node:assert/strict";
import { serveLiveChip } from "../../../hal/moddable/live-target.ts";
import { openTcp } from "../../../hal/node/index.ts";
import { BufferedUart } from "../../../src/index.ts";
import { onCleanup } from "../../support/cleanup.js";
import { failing, runGdb } from "../../support/gdb.js";
import { RspClient } from "../../support/rsp-client.js";

const RAM = { start: 0x3ffb0000, size: 0x1000 };

describe("a running board under the Moddable SDK", () => {
  for (const [cpu, architecture] of [
    ["arm", /currently "arm/],
    ["riscv", /currently "riscv:rv32"/],
  ]) {
    it(`shows gdb the live memory of ${cpu}, and runs monitor commands`, async () => {
      const line = await openTcp(0);
      onCleanup(() => line.close());
      const memory = Buffer.alloc(RAM.size);
      memory.writeUInt32LE(41, 8);
      function read(address, into, start, end) {
        const offset = address - RAM.start;
        assert.equal(memory.copy(into, start, offset, offset + end - start), end - start);
      }
      const count = {
        name: "count",
        run: (_args, output) => void output.decimal(++memory[8]).line("!"),
      };
      serveLiveChip(line, { cpu, ranges: [RAM], read }, [count]);

      const output = await runGdb(
        [
          "show architecture",
          "print *(int *) 0x3ffb0008",
          "monitor count",
          "print *(int *) 0x3ffb0008",
          failing("x/2xw 0x3ffb0ffc", /Cannot access memory/),
          failing("set *(int *) 0x3ffb0008 = 1", /Cannot access memory/),
          "detach",
        ],
        { target: line.address },
      );
      assert.match(output, architecture);
      assert.match(output, /\$1 = 41\n42!\n\$2 = 42\n/);
      assert.match(output, /0x00000000\s+Cannot access memory at address 0x3ffb1000\n/);
      assert.match(output, /Cannot access memory at address 0x3ffb0008\n.*detached/);
      assert.doesNotMatch(output, /Remote 'g' packet|Truncated|not available|not supported/);
      assert.equal(memory[8], 42);
    });
  }

  it("prints what a monitor command throws or rejects with, and goes on", async () => {
    const line = await openTcp(0);
    onCleanup(() => line.close());
    const commands = [
      {
        name: "throw",
        run(_args, output) {
          output.line(`in ${this.name}`);
          throw new RangeError("too hot: 90 °C");
        },
      },
      {
        name: "unprintable",
        run() {
          throw Object.create(null);
        },
      },
      { name: "reject", run: () => Promise.reject(new Error("late")) },
    ];
    serveLiveChip(line, { cpu: "arm", ranges: [] }, commands);
    const output = await runGdb(
      ["throw", "unprintable", "reject", "reject"].map((name) => `monitor ${name}`),
      { target: line.address, env: { LC_ALL: "C.UTF-8" } },
    );
    assert.match(output, /in throw\nUncaught RangeError: too hot: 90 °C\nUncaught exception\n/);
    assert.match(
      output,
      /exception\nUncaught Error: late, after the last "monitor reject"\n(?!Unc)/,
    );
  });

  it("takes an IDE's monitor commands, unless the app has one of the same name", async () => {
    const line = await openTcp(0);
    onCleanup(() => line.close());
    const stop = { name: "stop", run: (_args, output) => void output.line("Motor off") };
    serveLiveChip(line, { cpu: "arm", ranges: [] }, [stop]);
    const commands = ["monitor arm semihosting enable", "monitor reset halt", "monitor stop"];
    const output = await runGdb(commands, { target: line.address });
    assert.match(output, /cannot halt or reset this chip\. The app runs on\.\nMotor off\n/);
  });

  // Debian's gdb is built without Xtensa.
  it("tells a gdb for Xtensa no more than the architecture", async () => {
    const line = await openTcp(0);
    onCleanup(() => line.close());
    serveLiveChip(line, { cpu: "xtensa", ranges: [] }, []);
    const client = await RspClient.connect(line.address);
    const description = await client.request("qXfer:features:read:target.xml:0,fff");
    assert.match(description, /^l<target><architecture>xtensa</);
    assert.doesNotMatch(description, /<reg|<feature/);
    assert.match(await client.request("g"), /^(0{8})+$/);
  });

  it("refuses a range that is not whole words", () => {
    for (const range of [
      { start: 2, size: 4 },
      { start: 0, size: NaN },
      { start: 2 ** 32 - 4, size: 8 },
    ]) {
      const chip = { cpu: "arm", ranges: [range] };
      assert.throws(() => serveLiveChip(new BufferedUart(), chip, []), /whole words/);
    }
  });
});

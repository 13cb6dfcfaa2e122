import assert from "node:assert/strict";
import { startServer } from "../../support/cli.js";
import { startGdb } from "../../support/gdb.js";
import { runLldb } from "../../support/lldb.js";
import { at, build, debug, placeOf } from "../../support/simulator.js";

const cpu = "arm926ej-s";
const name = "two-uarts";

describe("an ARM926 program", () => {
  for (const thumb of [false, true]) {
    it(`takes interrupts on two UARTs in gdb, forwards and backwards, in ${thumb ? "Thumb" : "ARM"}`, async () => {
      const show = 'printf "%s%s", &lines[0], &lines[1]';
      const steps = [
        ["show architecture", /currently "armv5tej?"/],
        "monitor input zero",
        "monitor uart 1 first",
        "break receive if port == 1",
        ["continue", /Breakpoint 1, receive \(port=1\)/],
        ["info threads", /irq mode/],
        ["print $sp == $sp_irq && $sp != $sp_svc && ($spsr & 0x9f) == 0x13", /= 1\n/],
        "delete",
        `break ${placeOf("return", name)}`,
        "continue",
        [show, /^zero\nfirst\n$/],
        "watch lines[1][2]",
        ["reverse-continue", /Old value = 114 'r'\nNew value = 0/, at("store", name)],
        ["bt", /receive \(port=1\).*\n#1 .* on_irq/],
        [show, /^zer?fi$/],
        "delete 3",
        "tbreak *irq_entry",
        "reverse-continue",
        // Out of the interrupt, and over the whole of the sleep before it.
        "reverse-stepi 2",
        ["x/i $pc", /mcr\t15, 0, r0, cr7, cr0, \{4\}/],
        ["continue", at("return", name)],
        [show, /^zero\nfirst\n$/],
        ["continue", /exited with code 034/],
      ];
      const { server } = await debug(await build(name, { cpu, thumb }), steps);
      const { stdout, stderr } = await server.stop();
      assert.deepEqual([stdout, stderr.match(/zero\n/g).length], ["first\n", 1]);
    });
  }

  it("sleeps with the clock stopped until input comes, and can be interrupted meanwhile", async () => {
    const program = await build(name, { cpu });
    const server = await startServer(["serve", program]);
    const gdb = await startGdb({ program, target: server.target });
    await gdb.resume();
    assert.match(await gdb.interrupt(), /SIGINT[^]*wait_for_interrupt/);
    assert.match(await gdb.command("monitor history"), /Now at instruction \d{1,7}\./);
    await gdb.command("monitor uart 1 first");
    gdb.send("continue");
    server.write("zero\n");
    assert.match(await gdb.prompt(), /exited with code 034/);
  });

  it("stops at its own BKPT in gdb, which can go on from there", async () => {
    const steps = [
      ["continue", /Breakpoint instruction 0xe1200071/, /SIGTRAP/],
      ["continue", /exited normally/],
    ];
    await debug(await build("mistakes"), steps, { flags: ["--cpu", cpu, "--", "bkpt"] });
  });

  it("is debugged in LLDB", async () => {
    const program = await build(name, { cpu });
    const { target } = await startServer(["serve", program]);
    const commands = [
      "b wait_for_interrupt",
      "continue",
      "bt",
      "register read sp_irq",
      "disassemble -n main",
    ];
    const output = await runLldb(commands, { program, target });
    assert.match(output, /frame #1: .*main[^]*sp_irq = 0x07f[^]* clz /);
  });
});

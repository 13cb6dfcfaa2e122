import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Simulator } from "xs-gdbstub/sim";
import { picoOptions } from "../../../../cli/pico-machine.ts";
import { runToEnd } from "../../../../host-sim/api/run-to-end.ts";
import { Computer } from "../../../../host-sim/platforms/computer.ts";
import { readElf } from "../../../../tools/formats/elf.ts";
import { loadProgram } from "../../../../tools/formats/program.ts";
import { assertInOrder } from "../../../support/assert-in-order.js";
import { assertRefused, runCli, startServer } from "../../../support/cli.js";
import { compile, fixture } from "../../../support/compile.js";
import { failing, runGdb } from "../../../support/gdb.js";
import { echoFlash, tempFile } from "../../../support/pico.js";

const LINES = "A line that is longer than the FIFO of 32 bytes\n".repeat(2);
const SECOND = 1e8;

const runTo = (computer, maxInstructions) =>
  runToEnd(computer, { maxInstructions }, new AbortController().signal);

describe("the pico machine", () => {
  let elf, bootrom;
  before(async () => {
    const options = { cpu: "cortex-m0plus", thumb: true, bare: true };
    const flags = ["-T", fixture("pico-machine/program.ld")];
    elf = await compile("pico-machine/program.c", { ...options, flags });
    const rom = await compile("pico-machine/rom.s", { ...options, flags: ["-Wl,-Ttext=0"] });
    bootrom = tempFile("rom.bin", readElf(readFileSync(rom), rom).segments[0].bytes);
  });

  function build(program, options) {
    const output = {};
    const terminal = {
      write: (channel, bytes) => (output[channel] = (output[channel] ?? "") + bytes),
      requestInput() {},
    };
    const computer = new Computer({
      program,
      terminal,
      ...options,
      ...picoOptions(program, { bootrom }),
    });
    return { computer, output };
  }

  async function run(letter, options) {
    const { computer, output } = build(loadProgram(elf), options);
    computer.console.stdin.feed(Buffer.from(letter));
    return { ...(await runTo(computer, 3 * SECOND)), text: output.uart0 };
  }

  it("runs a program to its exit, with the ROM, the timer and its UART on stdin and stdout", async () => {
    const args = ["run", elf, "--machine", "pico", "--bootrom", bootrom, "--timeout", "30"];
    const { code, stdout, stderr } = await runCli(args, { input: "x" });
    assert.deepEqual({ code, stdout, stderr }, { code: 6, stdout: LINES, stderr: "" });
  });

  it("joins the console to a USB serial port", async () => {
    const { computer, output } = build(
      loadProgram(tempFile("echo.bin", await echoFlash()), 0x10000000),
    );
    await runTo(computer, SECOND / 5);
    const text = "More than one packet. ".repeat(9);
    computer.console.stdin.feed(Buffer.from(text));
    await runTo(computer, SECOND);
    assert.deepEqual(output, { stdout: text });
  });

  it("erases and programs flash as the chip does", async () => {
    assert.equal((await run("w")).text, `${LINES}kept\n`);
  });

  it("restarts at the watchdog's request, and keeps its scratch registers", async () => {
    assert.equal((await run("r")).status, 7);
  });

  it("ends at a panic with a backtrace", async () => {
    const { status, report } = await run("p");
    assert.match(report, /^SIGABRT .*\n#0 .* _exit .*\n#1 .* panic .*\n#2 .* act /);
    assert.equal(status, 134);
  });

  it("lets a strict program read the ROM", async () => {
    assert.equal((await run("x", { strict: true })).status, 6);
  });

  it("takes input as fast as the UART can", async () => {
    // In units of 16 ms. At its 6,000 baud, the bytes that the FIFO cannot hold take 7.
    assert.equal((await run(`e${"x".repeat(100)}`)).status, 7);
  });

  it("moves bytes by DMA at the pace of UART0, SPI and a timer", async () => {
    const line = "more bytes than the UART's FIFO can hold";
    assert.deepEqual(await run(`d${line}`), { status: 6, text: LINES + line });
    // The program leaves the system clock at the ring oscillator's 6.5 MHz.
    assert.equal((await run("t")).status, Math.floor((32 * 1024) / 6.5 / 64));
  });

  it("ends a wait for the flash cache, and for an I2C device that is not there", async () => {
    assert.equal((await run("o")).status, 6);
  });

  it("is refused by a Simulator, which says what to use", () => {
    for (const options of [{}, { machine: "pico" }]) {
      assert.throws(() => new Simulator(elf, options), /needs the pico machine.* --bootrom FILE/);
    }
    assert.equal(new Simulator(elf, { machine: "mps2" }).readInteger("ticks"), 0);
  });

  it("names the part that a program lacks", async () => {
    assert.match((await run("c")).report, /^SIGILL in act.*the second core is not simulated/);
    const { text, report } = await run("a");
    assert.equal(text, `${LINES}off`);
    assert.match(report, /^SIGILL in act.*the RTC's alarm is not simulated/);
    assert.match((await run("f")).report, /^SIGSEGV in act.*0x21000000, .*unstriped view of RAM/);
  });

  it("is debugged with breakpoints in flash, and starts through the ROM after a load", async () => {
    const server = await startServer(["serve", elf, "--bootrom", bootrom]);
    const output = await runGdb(
      [
        ...["break on_alarm", "continue", "backtrace", "print *(int *)0x40054028 / 100000"],
        // A read of a spinlock would claim it.
        ...["x/x 0xd0000100", "print *(int *)0xd000005c"],
        ...["delete", "watch ticks", "continue", "delete"],
        failing("reverse-stepi", /does not support this command/),
        ...["monitor reset", "maintenance flush register-cache", "load"],
        ...["break act", "monitor input z", "continue", "finish", "continue"],
      ],
      { program: elf, target: server.target, timeout: 25_000 },
    );
    assertInOrder(
      output,
      ...["Breakpoint 1, on_alarm", "<signal handler called>", "sleep_a_second", "$1 = 10"],
      ...["$2 = 0", "New value = 1", "Start address", "act (letter=122", "= 6", "code 06"],
    );
    assert.ok((await server.stop()).stdout.endsWith(LINES));
  });

  it("refuses what it cannot do", async () => {
    await assertRefused(["run", elf], /built with pico-sdk.*add --bootrom FILE/);
    const refusals = [
      [{ bootrom: elf }, /not an RP2040 boot ROM/],
      [{ bootrom, machine: "mps2" }, /mps2 has no boot ROM/],
      [{ ram: [] }, /own memory; leave out --ram/],
      [{ history: 1 }, /backwards; leave out --history/],
      [{ record: "run.xsrec" }, /backwards; leave out --record/],
    ];
    for (const [flags, message] of refusals) {
      assert.throws(() => picoOptions(undefined, flags), message);
    }
  });
});

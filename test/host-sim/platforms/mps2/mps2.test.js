import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runToEnd } from "../../../../host-sim/api/run-to-end.ts";
import { CapturingTerminal } from "../../../../host-sim/host/capturing-terminal.ts";
import { Simulator } from "../../../../host-sim/index.ts";
import { Computer } from "../../../../host-sim/platforms/computer.ts";
import { loadProgram } from "../../../../tools/formats/program.ts";
import { tempFolder } from "../../../support/cleanup.js";
import { compile } from "../../../support/compile.js";
import { buildFirmware, Mistake, runOnQemu } from "../../../support/cortex-m.js";
import { compileNative, EXAMPLES } from "../../../support/firmware-images.js";
import { runOrThrow } from "../../../support/process.js";

const mistakes = (cpu, options) => buildFirmware("mistakes", cpu, { optimize: "-O0", ...options });

function simulatorFor(elf, mistake, options) {
  const sim = new Simulator(elf, options);
  sim.writeInteger("mistake", mistake);
  return sim;
}

describe("mps2", () => {
  describe("its devices", () => {
    let elf;
    before(async () => (elf = await buildFirmware("devices", "cortex-m3")));

    function atMain() {
      const sim = new Simulator(elf);
      sim.runTo("main");
      return sim;
    }

    it("behave as QEMU's, through a reset request and a watchdog's reset", async () => {
      const { code, stdout } = await runOnQemu(elf, "cortex-m3", { timeout: 20_000 });
      const sim = new Simulator(elf);
      assert.deepEqual([sim.run(), code], [0, 0]);
      assert.match(sim.stdout, /^boot 3, timer 0, mirror 1$/m);
      assert.equal(sim.stdout.replace("uart", `${sim.uart}uart`), stdout);
    });

    it("count instructions in the DWT, and print the ITM's port 0", () => {
      const sim = atMain();
      assert.equal(sim.call("cycles_of_ten_nops"), 10);
      sim.call("trace");
      assert.equal(sim.stdout, "ITM!\n");
    });

    it("wake a sleeping core for each byte that a UART receives", () => {
      const sim = atMain();
      sim.setRegister("pc", sim.addressOf("echo_by_interrupt"));
      sim.send("HAL");
      sim.runUntil(() => sim.uart === "IBM");
      assert.throws(() => sim.run({ maxInstructions: Infinity }), { reason: "input" });
    });

    it("make room for a user's device, which may drive any interrupt", () => {
      const sim = atMain();
      sim.addDevice(0x40020000, 8, { write: (offset) => sim.setInterrupt(40, offset === 4) });
      assert.equal(sim.call("await_interrupt_40"), 40);
      assert.equal(sim.readInteger(0x40020008), 0);
    });
  });

  describe("its memory", () => {
    it("is added for a program and a stack that are linked elsewhere, and found in a HEX file", async () => {
      const symbols = { FLASH_START: 0x08004000, RAM_START: 0x10010000 };
      const elf = await mistakes("cortex-m4", { symbols });
      const hex = join(tempFolder(), "image.hex");
      await runOrThrow("arm-none-eabi-objcopy", ["-O", "ihex", elf, hex]);
      for (const sim of [new Simulator(elf), new Simulator(hex, { machine: "mps2" })]) {
        assert.equal(sim.run(), 3);
        assert.equal(sim.stdout, "first sp 10020000\n");
      }
    });

    it("takes programs with no vector table: one for the board's RAM, and newlib's own", async () => {
      const primes = new Simulator(await compileNative([join(EXAMPLES, "primes.c")]));
      assert.equal(primes.run(), 0);
      assert.match(primes.stdout, /prime/);
      const hello = join(EXAMPLES, "../hello/hello.c");
      const [classic, cortex] = await Promise.all([
        compile(hello),
        compile(hello, { cpu: "cortex-m4", thumb: true, flags: ["-mfloat-abi=hard"] }),
      ]).then((programs) => programs.map((elf) => new Simulator(elf)));
      assert.deepEqual([cortex.run(), cortex.stdout], [classic.run(), classic.stdout]);
    });
  });

  describe("its CPU", () => {
    it("faults on Thumb-2 if it is a Cortex-M0, and says what to give", async () => {
      const elf = await mistakes("cortex-m3");
      const sim = new Simulator(elf, { cpu: "cortex-m0" });
      assert.throws(() => sim.run(), /HardFault: undefined.*no Thumb-2; give --cpu cortex-m3/);
      const image = join(tempFolder(), "cbz.bin");
      writeFileSync(image, Uint16Array.of(0xb100));
      const raw = new Simulator(image, { cpu: "cortex-m0plus", loadAddress: 0x100 });
      assert.throws(() => raw.run(), /0xb100: the Cortex-M0\+ has no Thumb-2/);
    });

    it("is refused where it does not fit the program or the machine", async () => {
      const elf = await mistakes("cortex-m3");
      for (const [options, pattern] of [
        [{ machine: "versatilepb" }, /ARMv7-M.*has an arm7tdmi.*--machine mps2 --cpu cortex-m3/],
        [{ machine: "mps2", cpu: "arm7tdmi" }, /mps2 machine cannot have.*give --cpu cortex-m0, /],
        [{ machine: "stm32" }, /no machine stm32; give versatilepb/],
        [{ cpu: "cortex-m7" }, /no CPU cortex-m7; give .*cortex-m4/],
        [{ cores: 2 }, /mps2 has only one/],
      ]) {
        assert.throws(() => new Simulator(elf, options), pattern);
      }
    });
  });

  describe("a fault", () => {
    for (const [cpu, name, pattern] of [
      [
        "cortex-m3",
        "UNMAPPED",
        /^SIGSEGV in commit.*HardFault \(BusFault\): nothing is mapped at 0x90000000/,
      ],
      ["cortex-m0", "MISALIGNED", /^SIGSEGV in commit.*HardFault: a misaligned read at 0x2000/],
      ["cortex-m3", "NULL_CALL", /^SIGSEGV.*\(UsageFault\): a jump through a null pointer/],
      ["cortex-m3", "DIVISION", /^SIGFPE in commit.*a division by zero/],
      ["cortex-m0", "OVERFLOW", /^SIGSEGV in recurse.*nothing is mapped at 0x1fff/],
      ["cortex-m3", "BREAKPOINT", /^SIGTRAP in commit.*breakpoint instruction 0xbe01/],
    ]) {
      it(`with only a default handler stops a run at its instruction: ${name}`, async () => {
        const sim = simulatorFor(await mistakes(cpu), Mistake[name]);
        assert.throws(() => sim.run(), { reason: "crash", message: pattern });
        assert.equal(sim.register("xpsr") & 0x1ff, 0);
      });
    }

    it("in the handler of a fault locks the core up", async () => {
      const sim = simulatorFor(
        await mistakes("cortex-m0", { flags: ["-DHANDLER"] }),
        Mistake.MISALIGNED,
      );
      assert.throws(() => sim.run(), /Lock-up: undefined instruction 0xde01[^]*misaligned read/);
      assert.match(sim.stdout, /fault\n$/);
    });

    it("ends `run` when its handler has spun for long, as a stray interrupt does", async () => {
      const elf = await mistakes("cortex-m0", { flags: ["-DHANDLER"] });
      for (const [mistake, status, pattern] of [
        [Mistake.UNMAPPED, 139, /never returns[^]*nothing is mapped at 0x90000000/],
        [Mistake.STRAY_IRQ, 132, /IRQ 5 has only a default handler/],
      ]) {
        const program = loadProgram(elf);
        const computer = new Computer({ program, history: 0, terminal: new CapturingTerminal() });
        computer.history.write(program.symbols.find("mistake").address, Uint8Array.of(mistake));
        const ending = await runToEnd(
          computer,
          { maxInstructions: 1e10 },
          new AbortController().signal,
        );
        assert.equal(ending.status, status);
        assert.match(ending.report, pattern);
      }
    });

    it("is made of a null read by --strict, which lets a program read its vectors through VTOR", async () => {
      const elf = await mistakes("cortex-m3");
      assert.equal(simulatorFor(elf, Mistake.NONE, { strict: true }).run(), 3);
      const sim = simulatorFor(elf, Mistake.NULL_READ, { strict: true });
      assert.throws(() => sim.run(), /a read through a null pointer, at 0x00000008/);
    });
  });
});

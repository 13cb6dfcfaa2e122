import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Simulator } from "../../../host-sim/index.ts";
import { tempFolder } from "../../support/cleanup.js";
import { buildFirmware, Mistake } from "../../support/cortex-m.js";
import { BUILD_TIMEOUT, testFirmware } from "../../support/firmware-images.js";
import { at, debug, placeOf } from "../../support/simulator.js";

const SCHEDULER = "../cortex-m/scheduler";
const MISTAKES = "../cortex-m/mistakes";
const place = (mark, name) => placeOf(mark, name).replace("../cortex-m/", "");

describe("gdb on a simulated Cortex-M", () => {
  it("runs a pre-emptive scheduler forwards and backwards", async () => {
    const program = await buildFirmware("scheduler", "cortex-m4", { optimize: "-O0" });
    const { outputs, server } = await debug(program, [
      `tbreak ${place("tick", SCHEDULER)} if switches == 6`,
      ["continue", at("tick", SCHEDULER)],
      ["backtrace", /#1 +<signal handler called>\n[^]*run_task \(task=1\)/],
      ["info threads", /handler mode, SysTick/],
      ["print/x $lr", /0xffffffed/],
      "output counts",
      `tbreak ${place("count", SCHEDULER)} if task == 0 && counts[0] == 2000`,
      ["continue", /step \(task=0, sum=500\)/],
      ["print $sp == $psp && ($control & 6) == 6", /= 1\n/],
      `tbreak ${place("finish", SCHEDULER)} if finished == 1`,
      "continue",
      ["print counts", /\{3000, 3000\}/],
      ["print switches > 20", /= 1\n/],
      "watch switches",
      ["reverse-continue", /Old value[^]*choose_task/],
      "delete",
      `tbreak ${place("tick", SCHEDULER)} if switches == 6`,
      ["reverse-continue", at("tick", SCHEDULER)],
      "output counts",
      ["reverse-stepi 3", /in (step|run_task)|\t.*@(count|loop)|return sum/],
      ["info threads", /thread mode, process stack/],
      ["reverse-continue", /No more reverse-execution history/],
      // A `next` stays in its task through every switch.
      `tbreak ${place("loop", SCHEDULER)} if task == 1`,
      "continue",
      `trace ${place("switch", SCHEDULER)}`,
      "tstart",
      ["advance " + place("after-loop", SCHEDULER), /run_task/],
      "tstop",
      ["tstatus", /Collected \d\d+ trace frames/],
      ["continue", /exited normally/],
    ]);
    assert.match(outputs[5], /^\{\d+, \d+\}$/);
    assert.equal(outputs[18], outputs[5]);
    await server.waitFor(/task \d has \d+\n[^]*task \d has \d+\n/);
    assert.deepEqual(server.stdout.split("\n").sort(), ["", "task 0 has 750", "task 1 has 1500"]);
  });

  it("shows the FPU, stops at a fault's instruction, and then enters its handler", async () => {
    await debug(await buildFirmware("mistakes", "cortex-m4", { optimize: "-O0" }), [
      [
        "info registers system",
        /msp +0x20010000[^]*psp[^]*primask[^]*basepri[^]*faultmask[^]*control/,
      ],
      `set var mistake = ${Mistake.UNMAPPED}`,
      `tbreak ${place("start", MISTAKES)}`,
      "continue",
      "next",
      ["print $s15", /= 4.5\n/],
      "set $s3 = -2.25",
      "maint flush register-cache",
      ["print $s3 + $s2 + $fpscr", /= -2.25\n/],
      ["print commit(0)", /= 0\n/],
      [
        "continue",
        /HardFault \(BusFault\): nothing is mapped at 0x90000000\.\n[^]*SIGSEGV/,
        at("unmapped", MISTAKES),
      ],
      "break Default_Handler",
      ["continue", /Breakpoint 2, Default_Handler/],
      ["backtrace", /#1 +<signal handler called>\n#2 .*commit \(which=1\)[^]*#3 .*main/],
      ["print/x {int[5]}0xe000ed28", /\{0x8200, 0x40000000, 0x0, 0x0, 0x90000000\}/],
      `tbreak ${place("commit", MISTAKES)}`,
      ["reverse-continue", at("commit", MISTAKES)],
      `set var mistake = ${Mistake.BREAKPOINT}`,
      ["continue", /SIGTRAP/, at("breakpoint", MISTAKES)],
      ["continue", /exited with code 03/],
    ]);
  });
});

describe("our own mps2 firmware in the simulator", () => {
  it("boots, and its stub answers on UART0", async function () {
    this.timeout(BUILD_TIMEOUT);
    const path = join(tempFolder(), "mps2.elf");
    writeFileSync(path, (await testFirmware("mps2")).image);
    const sim = new Simulator(path, { maxInstructions: 2e9 });
    const ask = (request) => {
      const sum = [...Buffer.from(request)].reduce((total, byte) => total + byte) % 256;
      sim.send(`+$${request}#${sum.toString(16).padStart(2, "0")}`);
      sim.runUntil(() => /\$[^O].*#..$|\$OK#..$/.test(sim.uart));
      return sim.readUart().toString();
    };
    assert.match(ask("qSupported"), /PacketSize=/);
    ask("?");
    // movs r0, #42; bkpt 0. The runtime takes the HardFault, and reports it.
    assert.match(ask("M20000000,4:2a2000be"), /\$OK/);
    assert.match(ask("Pf=00000020"), /\$OK/);
    assert.match(ask("c"), /\$T05/);
    assert.match(ask("p0"), /\$2a0(00000|\*")#/);
  });
});

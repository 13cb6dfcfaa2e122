// workflow.yml has the commands that build the firmware and run this file.
// A test that fails leaves a recording in failures/. With DEBUG_FAILURES=1, it also waits for gdb.
import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { test } from "node:test";
import { Simulator } from "xs-gdbstub/sim";

const COUNTS_AT_15_DEGREES = 1365;
const COUNTS_AT_20_DEGREES = 1489;
const COUNTS_AT_25_DEGREES = 1613;

/** Defines a test on a fresh machine that has reached `main`. */
function firmwareTest(name, body) {
  test(name, async () => {
    const sim = new Simulator("thermostat.elf", { maxInstructions: 1_000_000, coverage: true });
    const room = { counts: COUNTS_AT_20_DEGREES, heater: 0 };
    sim.addDevice(0x40000000, 8, {
      read: (offset) => (offset === 0 ? room.counts : room.heater),
      write: (_offset, value) => (room.heater = value),
    });
    try {
      sim.runTo("main");
      body(sim, room);
    } catch (error) {
      mkdirSync("failures", { recursive: true });
      sim.saveRecording(`failures/${name.replace(/\W+/g, "-")}.xsrec`);
      if (process.env.DEBUG_FAILURES) await sim.debug();
      throw error;
    } finally {
      sim.saveCoverage("lcov.info");
    }
  });
}

firmwareTest("converts the sensor's whole range", (sim) => {
  assert.equal(sim.call("counts_to_tenths", [0]), -400);
  assert.equal(sim.call("counts_to_tenths", [COUNTS_AT_20_DEGREES]), 200);
  assert.equal(sim.call("counts_to_tenths", [4095]), 1250);
});

firmwareTest("heats a cold room until it is past the set point", (sim, room) => {
  room.counts = COUNTS_AT_15_DEGREES;
  sim.runUntil(() => room.heater === 1);
  room.counts = COUNTS_AT_20_DEGREES;
  sim.runFor(10_000);
  assert.equal(room.heater, 1);
  room.counts = COUNTS_AT_25_DEGREES;
  sim.runUntil(() => room.heater === 0);
});

firmwareTest("follows a new set point", (sim, room) => {
  sim.writeInteger("set_point", 300);
  sim.call("regulate");
  assert.equal(room.heater, 1);
});

firmwareTest("takes commands on the UART", (sim) => {
  sim.send("set 185\nreboot\n");
  sim.runUntil(() => sim.uart.endsWith("command\n"));
  assert.equal(sim.uart, "ok\nunknown command\n");
  assert.equal(sim.readInteger("set_point"), 185);
});

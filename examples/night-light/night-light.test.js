// node --test night-light.test.js
// With DEBUG_FAILURES=1, a test that fails waits for gdb.
import assert from "node:assert/strict";
import { test } from "node:test";
import { AppBoard } from "xs-gdbstub/sim";

const [BUTTON, LED, SENSOR] = [15, 25, 26];

/** Defines a test on a fresh board, in a dark room at 21.5 °C. */
function appTest(name, body) {
  test(name, async () => {
    const board = await AppBoard.boot(new URL("night-light.ts", import.meta.url));
    const room = { celsius: 21.5 };
    room.unplugThermometer = board.addI2cDevice(
      { data: 4, clock: 5, address: 0x48 },
      { read: () => [(room.celsius * 256) >> 8, room.celsius * 256] },
    );
    board.setVoltage(SENSOR, 0);
    try {
      board.waitForLog("21.5 °C");
      body(board, room);
    } catch (error) {
      if (process.env.DEBUG_FAILURES) await board.debug();
      throw error;
    }
  });
}

appTest("dims the LED as the room gets lighter", (board) => {
  assert.equal(board.readPwm(LED).duty, 1);
  board.setVoltage(SENSOR, 0.825);
  board.advance(200);
  assert.equal(board.readPwm(LED).duty.toFixed(2), "0.50");
  board.setVoltage(SENSOR, 2.5);
  board.runUntil(() => board.readPwm(LED).duty === 0, { timeout: 200 });
});

appTest("is switched off and on by the button, once however it bounces", (board) => {
  board.press(BUTTON);
  assert.equal(board.readPwm(LED).duty, 0);
  for (let bounce = 0; bounce < 4; bounce++) board.press(BUTTON, 5);
  board.advance(100);
  assert.deepEqual(board.log.slice(1), ["Light off", "Light on"]);
  assert.equal(board.readPwm(LED).duty, 1);
});

appTest("reports a frost, and outlives its thermometer", (board, room) => {
  room.celsius = -3.5;
  assert.equal(board.waitForLog("°C", { timeout: 11_000 }), "-3.5 °C");
  room.unplugThermometer();
  board.waitForLog("No I2C device answers at 0x48", { timeout: 11_000 });
});

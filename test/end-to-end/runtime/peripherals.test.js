// ECMA-419's classes on the virtual Pico, and the parts of AppBoard that reach its pins.
import assert from "node:assert/strict";
import { AppBoard } from "../../../host-sim/api/app-board.ts";
import { fixture } from "../../support/compile.js";
import { BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { peripheralsOf } from "./trials.js";

const [INPUT, PULL_UP, PULL_DOWN, OUTPUT, OPEN_DRAIN] = [0, 1, 2, 8, 9];
const [RISING, FALLING] = [1, 2];
const I2C_BUS = { data: 4, clock: 5, hz: 400_000 };
const SPI_BUS = { clock: 18, out: 19, in: 16, hz: 1_000_000 };

describe("an app's peripherals", function () {
  this.timeout(BUILD_TIMEOUT);
  let board;
  const { attempt, refusal, make } = peripheralsOf((command) => board.monitor(command));

  function logOf(action) {
    const start = board.log.length;
    action();
    board.advance(60);
    return board.log.slice(start);
  }

  before(async () => (board = await AppBoard.boot(fixture("runtime/peripherals.ts"))));
  afterEach(() => board.log.includes("throws 1") || attempt("closeAll", 0));

  it("drives outputs, also inverted and open-drain", () => {
    const led = make("Digital", { pin: 2, mode: OUTPUT, initialValue: 1 });
    const inverted = make("Digital", { pin: 3, mode: OUTPUT, activeLow: true });
    const drain = make("Digital", { pin: 6, mode: OPEN_DRAIN, initialValue: 1 });
    board.setPin(6, 1);
    assert.deepEqual(
      [2, 3, 6].map((pin) => board.readPin(pin)),
      [1, 1, 1],
    );
    led("write", 0);
    inverted("write", 1);
    drain("write", 0);
    assert.deepEqual(
      [2, 3, 6].map((pin) => board.readPin(pin)),
      [0, 0, 0],
    );
    drain("write", 1);
    board.setPin(6, 0);
    assert.equal(board.readPin(6), 0);
    assert.match(led("read"), /Pin 2 is an output/);
  });

  it("reads inputs with their pulls", () => {
    const up = make("Digital", { pin: 10, mode: PULL_UP, onReadable: null });
    const down = make("Digital", { pin: 11, mode: PULL_DOWN, activeLow: true });
    assert.deepEqual([up("read"), down("read"), up("format")], [1, 1, "number"]);
    board.setPin(10, 0);
    board.setVoltage(11, 3);
    assert.deepEqual([up("read"), down("read")], [0, 0]);
    board.setPin(10, undefined);
    assert.equal(up("read"), 1);
    assert.match(up("write", 1), /Pin 10 is an input/);
  });

  it("calls back at the edges that were asked for, until closed", () => {
    const watch = (pin, mode, edge, more) =>
      make("Digital", { pin, mode, edge, onReadable: true, target: `GP${pin}`, ...more });
    const falling = watch(7, PULL_UP, FALLING);
    watch(8, PULL_DOWN, RISING + FALLING);
    watch(22, PULL_UP, RISING, { activeLow: true });
    assert.deepEqual(
      logOf(() => {}),
      [],
    );
    const presses = logOf(() => [7, 8, 22].forEach((pin) => board.press(pin)));
    assert.deepEqual(presses, ["GP7 0", "GP8 1", "GP8 0", "GP22 1"]);
    const together = logOf(() => [7, 22].forEach((pin) => board.setPin(pin, 0)));
    assert.deepEqual(together.sort(), ["GP22 1", "GP7 0"]);
    board.setPin(7, 1);
    falling("close");
    assert.deepEqual(
      logOf(() => board.setPin(7, 0)),
      [],
    );
    assert.match(falling("read"), /This Digital is closed/);
  });

  it("measures each analog pin's own voltage", () => {
    const inputs = [26, 27, 28].map((pin) => make("Analog", { pin }));
    [0, 1.65, 3.3].forEach((volts, index) => board.setVoltage(26 + index, volts));
    assert.deepEqual(
      inputs.map((input) => input("read")),
      [0, 2048, 4095],
    );
    assert.equal(inputs[0]("resolution"), 12);
  });

  it("makes PWM of the duty and frequency that were asked for", () => {
    const pwm = make("PWM", { pin: 12 });
    const neighbour = make("PWM", { pin: 13, resolution: 2 });
    assert.deepEqual([pwm("hz"), pwm("resolution"), board.readPin(12)], [10_240, 10, 0]);
    pwm("write", 256);
    neighbour("write", 3);
    assert.deepEqual([board.readPwm(12).duty.toFixed(3), board.readPin(13)], ["0.250", 1]);
    assert.throws(() => board.readPin(12), /is a PWM output/);
    assert.match(pwm("write", 1024), /from 0 to 1023, not 1024/);
    neighbour("close");
    let last = pwm;
    for (const hz of [8, 50, 25_000, 1_000_000]) {
      last = make("PWM", { from: last.index, hz });
      const wave = board.readPwm(12);
      assert.ok(Math.abs(wave.hz / hz - 1) < 0.001, `${wave.hz} Hz for ${hz}`);
      assert.equal(wave.duty.toFixed(2), "0.25");
    }
    last = make("PWM", { from: last.index, hz: 261.63 });
    assert.deepEqual([last("hz"), Math.round(board.readPwm(12).hz)], [262, 262]);
    assert.match(pwm("write", 1), /closed/);
    last("close");
    assert.equal(board.readPwm(12).hz, 0);
  });

  it("speaks to two I2C devices on one bus, in the time that that takes", () => {
    const writes = [];
    const unplug = [0x48, 0x50].map((address) =>
      board.addI2cDevice(
        { ...I2C_BUS, address },
        { write: (bytes) => writes.push([address, ...bytes]), read: () => [address, 7] },
      ),
    );
    const fast = make("I2C", { ...I2C_BUS, address: 0x48 });
    const slow = make("I2C", { ...I2C_BUS, address: 0x50, hz: 2000 });
    assert.deepEqual(fast("writeRead", [1, 2], 3, false), [0x48, 7, 0xff]);
    fast("write", [9], false);
    assert.deepEqual(slow("read", 1), [0x50]);
    assert.equal(fast("read", [0, 0]), 2);
    assert.equal(fast("write", []), null);
    assert.match(attempt("writeViews", fast.index), /Give the bytes as a Uint8Array/);
    const sent = [[1, 2], [9], [1, 2, 3, 4], [2, 3], [4]];
    assert.deepEqual(
      writes,
      sent.map((bytes) => [0x48, ...bytes]),
    );
    const start = board.now;
    slow("write", Array(40).fill(0));
    assert.ok(board.now - start > (41 * 9) / 2);

    unplug[0]();
    for (const call of [
      ["read", 1],
      ["read", 0],
      ["write", [1]],
      ["write", []],
    ]) {
      assert.equal(fast(...call), "Error: No I2C device answers at 0x48 on pins 4 and 5");
    }
    assert.deepEqual(slow("read", 1), [0x50]);
    unplug[1]();
  });

  it("selects one SPI device at a time, until it is flushed", () => {
    const messages = [];
    const [flash, screen] = [
      [17, 0],
      [20, 1],
    ].map(([select, active]) => {
      board.addSpiDevice(
        { clock: 18, select, active },
        {
          transfer: (byte, index) => byte + select + index,
          deselect: (bytes) => messages.push([select, ...bytes]),
        },
      );
      return make("SPI", { ...SPI_BUS, select, active });
    });
    assert.deepEqual([board.readPin(17), board.readPin(20)], [1, 0]);
    flash("write", [0x9f]);
    assert.deepEqual(flash("read", 2), [18, 19]);
    const long = Array.from({ length: 20 }, (_, index) => index);
    assert.deepEqual(
      screen("transfer", long),
      long.map((byte) => 2 * byte + 20),
    );
    screen("flush");
    assert.deepEqual(messages, [[17, 0x9f, 0, 0]]);
    screen("flush", true);
    assert.deepEqual(messages[1], [20, ...long]);
  });

  it("sends as much as a bitLength says, to an SPI device that only listens", () => {
    let received;
    board.addSpiDevice({ clock: 10, select: 13 }, { deselect: (bytes) => (received = [...bytes]) });
    const device = make("SPI", { clock: 10, out: 11, select: 13, hz: 1e6 });
    attempt("writeBits", [device.index, 16]);
    device("flush", true);
    assert.deepEqual(received, [1, 2]);
    assert.match(attempt("writeBits", [device.index, 9]), /moves whole bytes/);
    assert.match(attempt("writeBits", [device.index, 32]), /from 0 to 24, not 32/);
  });

  it("says what is wrong with a pin or an option, and keeps nothing of a refused one", () => {
    make("Digital", { pin: 2, mode: INPUT });
    make("PWM", { pin: 14, hz: 1000 });
    make("I2C", { ...I2C_BUS, address: 1 });
    make("SPI", SPI_BUS);
    attempt("pin", 21);
    const refusals = [
      ["Digital", { pin: 99, mode: INPUT }, /No pin 99: this board has 2, 3/],
      ["Digital", { pin: 0, mode: INPUT }, /Pin 0 is in use by the debugger's UART/],
      ["Digital", { mode: INPUT }, /pin must be a pin's number/],
      ["Digital", { pin: 2, mode: OUTPUT }, /Pin 2 is in use by Digital/],
      ["Digital", { pin: 21, mode: OUTPUT }, /Pin 21 is in use by Pin/],
      ["Digital", { pin: 3 }, /mode must be/],
      ["Digital", { pin: 3, mode: INPUT, onReadable: true }, /needs an edge/],
      ["Digital", { pin: 3, mode: INPUT, format: "buffer" }, /format must be "number"/],
      ["Analog", { pin: 3 }, /Pin 3 has no analog input/],
      ["PWM", { pin: 4 }, /Pin 4 is in use by I2C/],
      ["PWM", { pin: 15 }, /shares its PWM counter with pin 14, so its hz must be 1000/],
      ["PWM", { pin: 3, hz: 1 }, /hz must be a whole number from 8/],
      ["I2C", { ...I2C_BUS, address: 1 }, /address 0x01 is in use/],
      ["I2C", { ...I2C_BUS, address: 200 }, /address must be/],
      ["I2C", { data: 6, clock: 9, hz: 1e5, address: 1 }, /not the data and clock of one/],
      ["I2C", { data: 8, clock: 9, hz: 1e5, address: 2 }, /port 0 is in use on pins 4 and 5/],
      ["I2C", { data: 6, clock: 7, address: 2 }, /hz must be/],
      ["SPI", { clock: 11, out: 15, hz: 1e6 }, /Pin 11 cannot be the "clock" of SPI: use 2, 6/],
      ["SPI", { clock: 10, out: 3, hz: 1e6 }, /"out" of SPI port 1: use 11, 15, 27/],
      ["SPI", { clock: 10, hz: 1e6 }, /needs out, in or both/],
      ["SPI", SPI_BUS, /port 0 is in use on pins 18, 19, 16/],
    ];
    for (const [kind, options, message] of refusals) assert.match(refusal(kind, options), message);
    assert.match(attempt("pin", 2), /Pin 2 is in use by Digital/);
    make("PWM", { pin: 3 });
    assert.match(refusal("PWM", { pin: 19 }), /in use by SPI/);
    assert.match(make("SPI", { clock: 10, out: 11, hz: 1e6 })("read", 1), /no "in" pin/);
  });

  it("refuses a test's own mistakes, and passes on what its device throws", () => {
    assert.throws(() => board.setPin(30, 1), /there is no pin 30/);
    assert.throws(() => board.setVoltage(26, 5), /cannot take 5 V/);
    assert.throws(() => board.press(9), /has not made pin 9 an input/);
    assert.throws(() => board.advance(Infinity), /cannot wait for Infinity ms/);
    assert.throws(() => board.monitor("absent"), /Unknown command "absent"/);
    assert.throws(() => board.addI2cDevice({ data: 5, clock: 4, address: 1 }, {}), /not the data/);
    board.addI2cDevice(
      { ...I2C_BUS, address: 3 },
      { write: () => assert.fail("a wrong register") },
    );
    const device = make("I2C", { ...I2C_BUS, address: 3 });
    assert.throws(() => device("write", [1]), /a wrong register/);
  });

  it("lets go of every pin when gdb restarts the app", () => {
    const watch = { pin: 9, mode: PULL_UP, edge: FALLING, onReadable: true, target: "again" };
    make("PWM", { pin: 12 })("write", 100);
    make("Digital", watch);
    board.monitor("reset");
    assert.equal(board.readPwm(12).hz, 0);
    make("Digital", watch);
    assert.deepEqual(
      logOf(() => board.press(9)),
      ["again 0"],
    );
  });

  it("fails at an exception in an edge's callback", () => {
    make("Digital", { pin: 9, mode: PULL_DOWN, edge: RISING, onReadable: true, target: "throws" });
    assert.throws(() => board.press(9), /Uncaught Error: from an edge\n +at onReadable \(peri/);
  });
});

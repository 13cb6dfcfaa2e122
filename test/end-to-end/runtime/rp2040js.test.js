// The peripherals' drivers on rp2040js as it is published, with nothing of our virtual Pico.
import assert from "node:assert/strict";
import { ConsoleLogger, GPIOPinState, I2CMode, LogLevel, Simulator } from "rp2040js";
import { buildFirmware } from "../../../tools/firmware/firmware.ts";
import { readUf2 } from "../../../tools/formats/uf2.ts";
import { fixture } from "../../support/compile.js";
import { BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { hex } from "../../support/pico-client.js";
import { decodeBody, frame } from "../../support/rsp-client.js";
import { peripheralsOf } from "./trials.js";

const FLASH = 0x10000000;
const CYCLE_NANOS = 8;
const SYSTEM_HZ = 125e6;
const ABRT_TXDATA_NOACK = 1 << 3;

describe("an app's peripherals on unmodified rp2040js", function () {
  this.timeout(BUILD_TIMEOUT);
  let simulator, chip;
  let received = "";

  function runUntil(done) {
    const { clock } = simulator;
    const deadline = clock.nanos + 3e9;
    while (!done()) {
      if (clock.nanos > deadline) assert.fail(`no answer, after "${received}"`);
      if (chip.core.waiting) clock.tick(clock.nanosToNextAlarm || 1e6);
      else clock.tick(chip.core.executeInstruction() * CYCLE_NANOS);
    }
  }

  /** The UART's FIFO takes only 32 bytes. */
  function send(text) {
    for (const byte of Buffer.from(text, "latin1")) {
      chip.uart[0].feedByte(byte);
      runUntil(() => chip.uart[0].rxFIFO.itemCount < 16);
    }
  }

  function request(data) {
    received = "";
    send(frame(data));
    for (let acked = 0; !received.endsWith("$OK#9a"); send("+")) {
      runUntil(() => received.length > acked && received.at(-3) === "#");
      acked = received.length;
    }
    const packets = [...received.matchAll(/\$(O(?!K)[^#]*)#/g)].map(([, body]) => decodeBody(body));
    return Buffer.from(packets.map((packet) => packet.slice(1)).join(""), "hex").toString();
  }

  const monitor = (command) => request(`qRcmd,${hex(command)}`);
  const { make } = peripheralsOf(monitor);

  before(async () => {
    const app = fixture("runtime/peripherals.ts");
    const { image } = await buildFirmware({ board: "pico", app });
    simulator = new Simulator();
    chip = simulator.rp2040;
    chip.logger = new ConsoleLogger(LogLevel.Error);
    for (const { address, data } of readUf2(image, "app.uf2"))
      chip.flash.set(data, address - FLASH);
    chip.uart[0].onByte = (byte) => (received += String.fromCharCode(byte));
    chip.core.PC = FLASH;
    runUntil(() => chip.core.waiting);
  });

  it("has digital outputs, pulls and edges", () => {
    make("Digital", { pin: 2, mode: 8 })("write", 1);
    chip.gpio[3].setInputValue(true);
    make("Digital", { pin: 3, mode: 1, edge: 2, onReadable: true, target: "button" });
    assert.deepEqual(
      [chip.gpio[2].value, chip.gpio[3].value],
      [GPIOPinState.High, GPIOPinState.InputPullUp],
    );
    chip.gpio[3].setInputValue(false);
    const end = simulator.clock.nanos + 1e8;
    runUntil(() => simulator.clock.nanos > end);
    assert.equal(monitor("log"), "button 0\n");
  });

  it("reads the ADC", () => {
    chip.adc.channelValues = [1, 1234, 3, 4, 5];
    const input = make("Analog", { pin: 27 });
    assert.equal(input("read"), 1234);
    assert.equal(chip.gpio[27].inputEnable, false);

    let failures = 2;
    chip.adc.onADCRead = () => chip.adc.completeADCRead(failures, failures-- > 0);
    assert.equal(input("read"), 0);
    failures = 100;
    assert.match(input("read"), /fails at every conversion/);
  });

  it("makes pulses of the right width and period", () => {
    const pwm = make("PWM", { pin: 7, hz: 500 });
    pwm("write", 256);
    const edges = [];
    chip.gpio[7].addListener((state) => {
      if (edges.length > 0 || state === GPIOPinState.High) edges.push(simulator.clock.micros);
    });
    runUntil(() => edges.length === 5);
    assert.deepEqual([edges[3] - edges[2], edges[4] - edges[2]].map(Math.round), [500, 2000]);
    pwm("close");
  });

  it("speaks I2C, and survives a missing device, a refusal and a stalled bus", () => {
    const [i2c] = chip.i2c;
    const device = make("I2C", { data: 4, clock: 5, hz: 100_000, address: 0x48, timeout: 2 });
    assert.match(device("read", 1), /No I2C device answers at 0x48/);

    const events = [];
    const record = (event, complete) => (events.push(event), complete());
    i2c.onStart = (again) => record(again ? "restart" : "start", () => i2c.completeStart());
    i2c.onConnect = (address, mode) =>
      record(`${I2CMode[mode]} ${address}`, () => i2c.completeConnect(true));
    i2c.onWriteByte = (byte) => record(byte, () => i2c.completeWrite(byte !== 0xee));
    i2c.onReadByte = (acks) => record(acks ? "ack" : "nack", () => i2c.completeRead(events.length));
    i2c.onStop = () => record("stop", () => i2c.completeStop());
    assert.deepEqual(device("writeRead", [7, 8], 2), [7, 8]);
    assert.deepEqual(events, [
      "start",
      "Write 72",
      7,
      8,
      "restart",
      "Read 72",
      "ack",
      "nack",
      "stop",
    ]);
    // The datasheet's sums, against the least times of the I2C specification's standard mode.
    const [low, high] = [i2c.sclLowPeriod + 1, i2c.sclHighPeriod + i2c.spikelen + 7];
    assert.equal(SYSTEM_HZ / (low + high), 100_000);
    assert.ok(low * CYCLE_NANOS >= 4700 && high * CYCLE_NANOS >= 4000);

    device("write", [1], false);
    // The refusal of an open transfer's last byte may come late.
    i2c.abort(ABRT_TXDATA_NOACK);
    assert.match(device("read", 1), /refused a byte/);

    assert.match(device("write", [1, 0xee, 2]), /at 0x48 on pins 4 and 5 refused a byte/);
    assert.deepEqual(events.slice(-3), [1, 0xee, "stop"]);
    i2c.onReadByte = () => {};
    assert.match(device("read", 1), /stalled for 2 ms/);
  });

  it("speaks SPI in the mode that was asked for, and never too fast", () => {
    const spi = chip.spi[1];
    spi.onTransmit = (byte) => spi.completeTransmit(chip.gpio[13].outputValue ? 0 : byte ^ 0xff);
    const device = make("SPI", { clock: 10, out: 11, in: 12, select: 13, hz: 3_000_000, mode: 1 });
    assert.deepEqual(device("transfer", [1, 2, 0xf0]), [0xfe, 0xfd, 0x0f]);
    assert.deepEqual([spi.spiMode, spi.dataBits, spi.clockFrequency], [1, 8, SYSTEM_HZ / 42]);
    device("flush", true);
    assert.equal(chip.gpio[13].value, GPIOPinState.High);
  });
});

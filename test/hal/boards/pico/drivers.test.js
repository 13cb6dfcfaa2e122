import assert from "node:assert/strict";
import { GPIOPinState } from "rp2040js";
import { VirtualPico } from "../../../../host-sim/platforms/pico/virtual-pico.ts";
import {
  echoFlash,
  EchoPico,
  MILLISECOND,
  PACKET_SIZE,
  pattern,
  SECOND,
} from "../../../support/pico.js";

describe("the Pico's second-stage boot", () => {
  const SSI = 0x18000000;
  const READ_ID = Array(13).fill(0x4b);

  /** Boots with a flash whose second status register is `status`. */
  async function boot(status) {
    const pico = new VirtualPico(await echoFlash(), "usb");
    const { core } = pico.board;
    const ssi = pico.chip.rp2040.findPeripheral(SSI);
    pico.chip.flash.status2 = status;
    const sent = [];
    const write = ssi.writeUint32.bind(ssi);
    ssi.writeUint32 = (offset, value) => {
      const enabled = ssi.readUint32(0x08) === 1;
      if (offset === 0x60) sent.push(value);
      if (offset !== 0x08) assert.equal(enabled, offset === 0x60, `write to ${offset}`);
      write(offset, value);
    };
    assert.ok(pico.run(MILLISECOND, () => core.pc < 0x20000000));
    assert.deepEqual([core.scb.vtor, ssi.readUint32(0x08)], [0x10000100, 1]);
    const [control, divider, spi] = [0x00, 0x14, 0xf4].map((at) => ssi.readUint32(at) >>> 0);
    return { sent, control, divider, spi };
  }

  it("puts a flash that has quad mode enabled into continuous quad reads", async () => {
    const sent = [...READ_ID, 0x35, 0x35, 0xeb, 0xa0];
    assert.deepEqual(await boot(2), { sent, control: 0x5f0300, divider: 2, spi: 0xa0002022 });
  });

  it("reads any other flash with command 03h", async () => {
    const sent = [...READ_ID, 0x35, 0x35];
    const expected = { sent, control: 0x1f0300, divider: 4, spi: 0x03000218 };
    for (const status of [0, 0xff]) assert.deepEqual(await boot(status), expected);
  });
});

describe("the Pico's clocks, timer and pins", () => {
  const GPIO_IN = 0xd0000004;
  const [PULLED_UP_RX, LED] = [1, 25];

  it("runs the core and the UARTs at 125 MHz and USB at 48 MHz, from the crystal", async () => {
    const { clocks, pllSys, pllUsb } = (await EchoPico.start("usb")).chip.rp2040;
    assert.deepEqual(
      [clocks.refFreq, clocks.sysFreq, clocks.periFreq, pllUsb.frequency],
      [12e6, 125e6, 125e6, 48e6],
    );
    for (const pll of [pllSys, pllUsb]) {
      assert.ok(pll.fbdiv * 12 >= 750 && pll.fbdiv * 12 <= 1600);
      assert.equal(pll.readUint32(4) & 0x29, 0, "powered");
    }
  });

  it("leaves the digital inputs of the ADC's pins off", async () => {
    const pico = new EchoPico(await echoFlash(), "usb");
    const pads = pico.chip.rp2040.gpio.slice(25);
    // As a reset of the pads leaves them on silicon.
    for (const pad of pads) pad.padValue |= 1 << 6;
    pico.run(50 * MILLISECOND);
    assert.deepEqual(
      pads.map((pad) => pad.inputEnable),
      [true, false, false, false, false],
    );
  });

  it("keeps time in its sleep, and drives the LED", async () => {
    const pico = await EchoPico.start("usb");
    const changes = [];
    pico.chip.rp2040.gpio[LED].addListener((state) => {
      changes.push([Math.round(pico.nanos / (500 * MILLISECOND)), state === GPIOPinState.High]);
    });
    pico.run(1.7 * SECOND);
    assert.deepEqual(changes, [
      [1, true],
      [2, false],
      [3, true],
    ]);
    assert.equal(pico.chip.rp2040.readUint32(GPIO_IN), (1 << LED) | (1 << PULLED_UP_RX));
    assert.ok(pico.chip.awakeNanos < 0.01 * pico.nanos);
  });
});

describe("the Pico's UART", () => {
  for (const baud of [115200, 921600]) {
    it(`keeps both wires full at ${baud} baud, and takes ten bit times a byte`, async () => {
      const pico = await EchoPico.start("uart", baud);
      assert.ok(Math.abs(pico.chip.uart.baud / baud - 1) < 0.002);
      const start = pico.nanos;
      pico.assertEchoes(pattern(10000));
      const byteTimes = ((pico.nanos - start) * pico.chip.uart.baud) / 10 / SECOND;
      assert.ok(byteTimes > 10000 && byteTimes < 10050, `${byteTimes} byte times`);
      assert.equal(pico.overruns, 0);
    });
  }

  it("delivers every length around the FIFOs' levels", async () => {
    const pico = await EchoPico.start("uart");
    for (let length = 1; length <= 70; length++) pico.assertEchoes(pattern(length));
  });

  it("gets the last bytes of a client that has left", async () => {
    const pico = await EchoPico.start("uart");
    pico.paused = true;
    pico.port.toBoard.push(1, 2, 3);
    pico.port.close();
    pico.run(MILLISECOND);
    pico.port.open = true;
    pico.paused = false;
    assert.deepEqual(pico.collect(3), [1, 2, 3]);
  });

  it("counts what it loses when its ring is full", async () => {
    const pico = await EchoPico.start("uart");
    const bytes = pattern(9000);
    pico.paused = true;
    pico.port.toBoard.push(...bytes);
    pico.run(SECOND);
    pico.paused = false;
    assert.ok(pico.overruns > 0);
    assert.deepEqual(pico.collect(bytes.length), bytes.slice(0, PACKET_SIZE));
  });

  it("counts what the FIFO loses while its interrupt is off", async () => {
    const pico = await EchoPico.start("uart");
    const { bus } = pico.machine;
    bus.store(0xe000e180 | 0, 1 << 20, 4);
    pico.port.toBoard.push(...pattern(40));
    pico.run(10 * MILLISECOND);
    bus.store(0xe000e100 | 0, 1 << 20, 4);
    assert.deepEqual(pico.collect(40), pattern(40).slice(0, 32));
    pico.assertEchoes([1]);
    assert.equal(pico.overruns, 1);
  });
});

// The firmware on rp2040js as it is published, with nothing of our virtual Pico.
import assert from "node:assert/strict";
import { ConsoleLogger, LogLevel, Simulator, USBCDC } from "rp2040js";
import { buildFirmware } from "../../../tools/firmware/firmware.ts";
import { readUf2 } from "../../../tools/formats/uf2.ts";
import { BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { hex } from "../../support/pico-client.js";
import { decodeBody, frame } from "../../support/rsp-client.js";

const FLASH = 0x10000000;
const CYCLE_NANOS = 8;

describe("our UF2 on unmodified rp2040js", function () {
  this.timeout(BUILD_TIMEOUT);
  let simulator, usb;
  let isEnumerated = false;
  let received = "";

  /** The loop of `Simulator.execute`, which cannot stop at a condition. */
  function runUntil(done) {
    const { rp2040, clock } = simulator;
    const deadline = clock.nanos + 3e9;
    while (!done()) {
      if (clock.nanos > deadline) assert.fail(`no answer, after "${received}"`);
      if (rp2040.core.waiting) clock.tick(clock.nanosToNextAlarm || 1e6);
      else clock.tick(rp2040.core.executeInstruction() * CYCLE_NANOS);
    }
  }

  function request(sendByte, data, reply) {
    received = "";
    for (const byte of Buffer.from(`+${frame(data)}`, "latin1")) sendByte(byte);
    runUntil(() => received.at(-3) === "#");
    assert.match(decodeBody(/\$(.*)#/s.exec(received)[1]), reply);
  }

  before(async () => {
    const { image } = await buildFirmware({ board: "pico" });
    simulator = new Simulator();
    const { rp2040 } = simulator;
    rp2040.logger = new ConsoleLogger(LogLevel.Error);
    for (const { address, data } of readUf2(image, "pico.uf2"))
      rp2040.flash.set(data, address - FLASH);
    usb = new USBCDC(rp2040.usbCtrl);
    usb.onDeviceConnected = () => (isEnumerated = true);
    usb.onSerialData = (bytes) => (received += Buffer.from(bytes).toString("latin1"));
    rp2040.uart[0].onByte = (byte) => (received += String.fromCharCode(byte));
    rp2040.core.PC = FLASH;
    runUntil(() => isEnumerated);
  });

  const lines = {
    "that package's USB host": (byte) => usb.sendSerialByte(byte),
    "its UART": (byte) => simulator.rp2040.uart[0].feedByte(byte),
  };
  for (const [name, sendByte] of Object.entries(lines)) {
    it(`answers over ${name}`, () => {
      request(sendByte, "qSupported", /^PacketSize=/);
      request(sendByte, "?", /^T05/);
      request(sendByte, "M20000100,2:abcd", /^OK$/);
      request(sendByte, "m20000100,200", /^abcd[\da-f]{1020}$/);
      request(sendByte, `qRcmd,${hex("reset")}`, /^OK$/);
    });
  }
});

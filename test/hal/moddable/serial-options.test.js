import assert from "node:assert/strict";
import { openPort } from "../../../hal/moddable/serial-options.ts";
import { resolveManifest } from "./sdk-manifest.js";

function open(platform, options, openSdkPort = () => "opened") {
  const { gdb, gdbSerialLimits } = resolveManifest(platform).config;
  return openPort({ baud: 115200, ...gdb, ...options }, gdbSerialLimits, openSdkPort);
}

const refuse = (message) => () => {
  throw new RangeError(message);
};

describe("opening a serial port under the Moddable SDK", () => {
  const pins = { transmit: 30, receive: 31 };

  it("needs both pins, or a device", () => {
    assert.equal(open("esp32", { transmit: 0, receive: 5 }), "opened");
    assert.equal(open("lin", { device: "/dev/ttyS0" }), "opened");
    assert.throws(() => open("esp32", { transmit: 4 }), /\(transmit 4, receive none, .*needs both/);
    assert.throws(() => open("nrf52", { receive: 5 }), /\(transmit none, receive 5, .*needs both/);
    assert.throws(() => open("lin", {}), /on Linux, a device.*config\.gdb/);
  });

  it("lists the baud rates of an nRF52 when given another", () => {
    assert.equal(open("nrf52", { ...pins, baud: 250000 }), "opened");
    assert.throws(() => open("nrf52", { ...pins, baud: 500000 }), /baud 500000.*460800, 921600/);
    assert.equal(open("esp32", { ...pins, baud: 500000 }), "opened");
  });

  it("explains the SDK's refusals", () => {
    assert.throws(() => open("nrf52", pins, refuse("init failed")), /init failed.*one serial port/);
    assert.throws(
      () => open("esp32", pins, refuse("in use")),
      /\(transmit 30, receive 31, baud 115200\): in use\. /,
    );
  });
});

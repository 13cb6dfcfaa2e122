import assert from "node:assert/strict";
import { bareMachine } from "../../../support/bare-machine.js";

const RAW_INTERRUPTS = 0x10140008;
const SYSTEM = 0x10000000;
const SIC = 0x10003000;

describe("versatilepb", () => {
  let sim, load, store;
  beforeEach(() => ({ sim, load, store } = bareMachine()));

  it("has four UARTs, each with its own bytes and its own interrupt", () => {
    store(SIC + 8, 1 << 6);
    const uarts = [
      [0x101f1000, 12],
      [0x101f2000, 13],
      [0x101f3000, 14],
      [0x10009000, 31],
    ];
    uarts.forEach(([base, source], number) => {
      store(base + 0x38, 0x10);
      sim.send(`${number}`, number);
      assert.equal(load(RAW_INTERRUPTS), 2 ** source);
      store(base, load(base) + 1);
      assert.equal(load(RAW_INTERRUPTS), 0);
    });
    assert.deepEqual(
      [0, 1, 2, 3].map((number) => `${sim.readUart(number)}`),
      ["1", "2", "3", "4"],
    );
  });

  it("passes on a software interrupt of the secondary controller once that is enabled", () => {
    store(SIC + 0x10, 1);
    assert.deepEqual([load(SIC), load(SIC + 4), load(RAW_INTERRUPTS)], [0, 1, 0]);
    store(SIC + 8, 1);
    assert.deepEqual([load(SIC), load(RAW_INTERRUPTS)], [1, 2 ** 31]);
    store(SIC + 0x14, 1);
    assert.equal(load(RAW_INTERRUPTS), 0);
  });

  it("counts at 24 MHz and at 100 Hz", () => {
    sim.runFor(5_000_000);
    assert.deepEqual([load(SYSTEM + 0x5c), load(SYSTEM + 0x24)], [1_200_000, 5]);
  });

  it("stops at a request for a reset, if that is unlocked", () => {
    store(SYSTEM + 0x40, 0x105);
    store(SYSTEM + 0x20, 0xa05f);
    assert.throws(() => store(SYSTEM + 0x40, 0x105), /SIGILL .*resets the board/);
  });

  it("names a part that it lacks", () => {
    assert.throws(() => load(0x10120018), /0x10120018, where versatilepb has its PL110 LCD/);
    assert.throws(() => store(0x10010000, 1), /Ethernet controller, which is not simulated/);
  });

  it("gives way to a user's device, and shares an interrupt source with one", () => {
    sim.addDevice(0x101e4000, 4, { read: () => 7 });
    assert.equal(load(0x101e4000), 7);
    assert.throws(() => sim.addDevice(0x101e4000, 8, {}), /overlaps/);
    sim.setInterrupt(13, true);
    store(0x101f2038, 0);
    assert.equal(load(RAW_INTERRUPTS), 1 << 13);
  });
});

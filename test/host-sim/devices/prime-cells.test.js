// What Arm's manuals say, above all where QEMU does otherwise.
import assert from "node:assert/strict";
import { bareMachine } from "../../support/bare-machine.js";

const VIC = 0x10140000;
const RAW_INTERRUPTS = VIC + 0x08;
/** The instructions in a tick of the timers, and in a second. */
const TICK = 100;
const SECOND = 100_000_000;

let sim, load, store;
const startMachine = () => ({ sim, load, store } = bareMachine());

describe("the SP804", () => {
  const [LOAD, VALUE, CONTROL, CLEAR, RAW] = [0, 4, 8, 12, 16].map((at) => 0x101e2000 + at);
  const [ONE_SHOT, WIDE, PERIODIC, RUNNING] = [1, 2, 0x40, 0x80];
  beforeEach(startMachine);

  it("counts 0xffffffff at reset, and keeps the upper half in 16-bit mode until a load", () => {
    assert.equal(load(VALUE), 0xffffffff);
    store(CONTROL, RUNNING);
    sim.runFor(15 * TICK);
    assert.equal(load(VALUE), 0xfffffff0);
    store(LOAD, 0x12345678);
    assert.equal(load(VALUE), 0x5678);
  });

  it("takes a load at once in free-running mode, and then wraps to its largest count", () => {
    store(CONTROL, RUNNING | WIDE);
    store(LOAD, 50);
    sim.runFor(10 * TICK);
    assert.equal(load(VALUE), 40);
    sim.runFor(42 * TICK);
    assert.deepEqual([load(VALUE), load(RAW)], [0xfffffffe, 1]);
  });

  it("starts a spent one-shot only for a load, however it is enabled again", () => {
    store(LOAD, 5);
    for (const off of [ONE_SHOT | WIDE, 0]) {
      store(CONTROL, RUNNING | ONE_SHOT | WIDE);
      sim.runFor(9 * TICK);
      store(CLEAR, 1);
      store(CONTROL, off);
      store(CONTROL, RUNNING | ONE_SHOT | WIDE);
      sim.runFor(9 * TICK);
      assert.deepEqual([load(VALUE), load(RAW)], [0, 0]);
    }
    store(LOAD, 5);
    sim.runFor(6 * TICK);
    assert.equal(load(RAW), 1);
  });

  it("goes on from its count when a periodic timer is turned off and on", () => {
    store(LOAD, 100);
    store(CONTROL, RUNNING | PERIODIC | WIDE);
    sim.runFor(30 * TICK);
    store(CONTROL, PERIODIC | WIDE);
    sim.runFor(30 * TICK);
    store(CONTROL, RUNNING | PERIODIC | WIDE);
    assert.equal(load(VALUE), 70);
  });
});

describe("the PL190", () => {
  beforeEach(startMachine);

  it("shows a FIQ only if its source is enabled", () => {
    const [FIQ_STATUS, SELECT, ENABLE, SOFT] = [4, 0x0c, 0x10, 0x18].map((at) => VIC + at);
    store(SELECT, 2);
    store(SOFT, 2);
    assert.equal(load(FIQ_STATUS), 0);
    store(ENABLE, 2);
    assert.equal(load(FIQ_STATUS), 2);
  });
});

describe("the PL011", () => {
  const [DATA, FLAGS, LINE, MASK, RAW] = [0, 0x18, 0x2c, 0x38, 0x3c].map((at) => 0x101f1000 + at);
  beforeEach(startMachine);

  it("is full with one byte, or with sixteen if its FIFO is on", () => {
    assert.equal(load(FLAGS), 0x90);
    sim.send("A");
    assert.equal(load(FLAGS), 0xc0);
    store(LINE, 0x10);
    assert.equal(load(FLAGS), 0x80);
    sim.send("B".repeat(15));
    assert.deepEqual([load(FLAGS), load(DATA), load(FLAGS)], [0xc0, 0x41, 0x80]);
  });

  it("shows a time-out only if that is unmasked", () => {
    sim.send("A");
    assert.equal(load(RAW), 0x10);
    store(MASK, 0x40);
    assert.equal(load(RAW), 0x50);
  });
});

describe("the PL061", () => {
  const PORT = 0x101e5000;
  beforeEach(startMachine);

  it("writes and reads the outputs that an address selects, and interrupts on a level", () => {
    store(PORT + 0x400, 0x3f);
    store(PORT + (0xf3 << 2), 0xff);
    assert.deepEqual([load(PORT + 0x3fc), load(PORT + (0x0f << 2))], [0x33, 0x03]);
    for (const register of [0x40c, 0x404, 0x410]) store(PORT + register, 0x04);
    assert.equal(load(RAW_INTERRUPTS), 0);
    store(PORT + (0x04 << 2), 0xff);
    assert.deepEqual([load(PORT + 0x418), load(RAW_INTERRUPTS)], [0x04, 1 << 7]);
  });
});

describe("the PL031", () => {
  const [DATA, MATCH, LOAD, MASK, CLEAR] = [0, 4, 8, 0x10, 0x1c].map((at) => 0x101e8000 + at);
  beforeEach(startMachine);

  it("counts seconds from the calendar's start or a load, and interrupts at its match", () => {
    assert.equal(load(DATA), Date.UTC(2026, 0, 1) / 1000);
    store(LOAD, 0xffffffff);
    store(MATCH, 0);
    store(MASK, 1);
    sim.runFor(SECOND - 1000);
    assert.deepEqual([load(DATA), load(RAW_INTERRUPTS)], [0xffffffff, 0]);
    sim.runFor(1000);
    assert.deepEqual([load(DATA), load(RAW_INTERRUPTS)], [0, 1 << 10]);
    store(CLEAR, 1);
    assert.equal(load(RAW_INTERRUPTS), 0);
  });
});

import assert from "node:assert/strict";
import { armv4t, BAD_ADDRESS, BufferedUart, GdbStub, Signal, singleThread } from "xs-gdbstub";
import { decodeBody, frame } from "./rsp-client.js";

export const hex = (text) => Buffer.from(text).toString("hex");
export const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");
export const bytesOf = (text) => new Uint8Array(Buffer.from(text, "latin1"));

/**
 * A stub on an in-memory line, with a 4 KiB machine that logs what it is asked to do. Options are
 * those of `GdbStub` and `BufferedUart`, with `target` and `runTarget` to replace single methods,
 * and `extensions` as a function of the harness.
 */
export class StubHarness {
  registers = new Uint32Array(17);
  memory = new Uint8Array(4096);
  log = [];

  constructor({ target, runTarget, extensions = () => [], ...options } = {}) {
    this.uart = new BufferedUart({ reliable: true, transmitCapacity: 65536, ...options });
    this.run = singleThread({
      resume: (signal) => void this.log.push(`resume ${signal}`),
      step: (signal) => {
        this.log.push(`step ${signal}`);
        this.run.stopped(Signal.TRAP);
      },
      interrupt: () => {
        this.log.push("interrupt");
        this.run.stopped(Signal.INT);
      },
      ...runTarget,
    });
    this.stub = new GdbStub({
      uart: this.uart,
      run: this.run,
      extensions: extensions(this),
      target: {
        architecture: armv4t(),
        readRegister: (index, value) => value.setWord(this.registers[index]),
        writeRegister: (index, value) => void (this.registers[index] = value.getWord()),
        readMemory: (address, into) => into.copyFrom(this.memory, address.low),
        writeMemory: (address, data) => {
          this.log.push(`write ${address.low}`);
          if (!data.copyTo(this.memory, address.low)) return BAD_ADDRESS;
        },
        ...target,
      },
      ...options,
    });
  }

  /** Sends raw bytes, and returns all that the stub has sent since the last look. */
  wire(bytes = "") {
    this.uart.receive(bytesOf(bytes));
    const chunk = new Uint8Array(4096);
    let sent = "";
    for (let count; (count = this.uart.transmit(chunk)) > 0;)
      sent += latin1(chunk.subarray(0, count));
    return sent;
  }

  /** Sends a packet, if given, and returns the packets that follow, acknowledging each. */
  packets(request) {
    const received = [];
    let sent = this.wire(request === undefined ? "" : frame(request));
    for (let match; (match = /^\+*\$([^#]*)#..$/.exec(sent)); sent = this.wire("+")) {
      received.push(decodeBody(match[1]));
    }
    assert.match(sent, /^\+?$/);
    return received;
  }

  /** The one reply to a request. */
  ask(request) {
    const received = this.packets(request);
    assert.equal(received.length, 1, `replies to ${request}: ${received}`);
    return received[0];
  }
}

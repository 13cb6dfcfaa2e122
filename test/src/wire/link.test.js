import assert from "node:assert/strict";
import fc from "fast-check";
import { consoleOutput, decodeText, Signal } from "xs-gdbstub";
import { frame } from "../../support/rsp-client.js";
import { bytesOf, StubHarness } from "../../support/stub-harness.js";

const READ = frame("m0,1");
const ZERO = frame("00");

describe("the link", () => {
  it("acks a good packet, in either letter case, and nacks a bad one without acting", () => {
    const harness = new StubHarness();
    assert.equal(harness.wire("$m0,1#FA"), `+${ZERO}`);
    assert.equal(harness.wire("+$M0,1:55#00"), "-");
    assert.deepEqual(harness.log, []);
  });

  it("gives the same result for any split of the input", () => {
    const input = [
      "noise%",
      frame("X0,5:\x03$#}*"),
      "+$half",
      READ,
      "-+$bad#00",
      frame("c"),
      "\x03+",
      frame(`M0,1:${"0".repeat(1100)}`),
      "+",
      frame("m0,6"),
    ].join("");
    const whole = new StubHarness({ packetSize: 1024 }).wire(input);
    assert.match(whole, /^\+\$OK#9a\+(\$03#63){2}-\+\$T02.*\+\$E07#ac\+\$0324237d2a00#..$/);
    const property = fc.property(fc.array(fc.nat(input.length), { maxLength: 80 }), (cuts) => {
      const harness = new StubHarness({ packetSize: 1024 });
      const edges = [0, ...cuts.sort((a, b) => a - b)];
      assert.equal(
        edges.map((start, at) => harness.wire(input.slice(start, edges[at + 1]))).join(""),
        whole,
      );
    });
    fc.assert(property, { seed: 7, numRuns: 200 });
  });

  it("restarts at a $ among the checksum digits", () => {
    assert.equal(new StubHarness().wire(`$g#6${READ}`), `+${ZERO}`);
  });

  it("takes a + among the checksum digits for a new client, and does not nack it", () => {
    assert.equal(new StubHarness().wire(`$g#6+${READ}`), `+${ZERO}`);
  });

  it("acks twice on a noisy line, so that one lost ack repeats no request", () => {
    assert.equal(new StubHarness({ reliable: false }).wire(READ), `++${ZERO}`);
  });

  it("resends a reply only while it is unacknowledged", () => {
    const harness = new StubHarness();
    harness.wire(READ);
    assert.equal(harness.wire("-"), ZERO);
    assert.equal(harness.wire("+-"), "");
  });

  it("answers queued copies of a request once, and again only after a long silence", () => {
    const harness = new StubHarness({ reliable: false });
    const write = frame("M0,1:55");
    assert.equal(harness.wire(write.repeat(4)), "++$OK#9a");
    for (let second = 0; second < 2; second++) harness.uart.quiet();
    assert.equal(harness.wire(write), "", "the answer may only be late");
    harness.uart.quiet();
    assert.equal(harness.wire(write), "+$OK#9a");
    assert.equal(harness.log.length, 1);
    assert.equal(harness.wire(`+${write}`), "++$OK#9a");
    assert.equal(harness.log.length, 2);
  });

  it("delays a reply that does not fit the TX ring, and never cuts it", () => {
    const [roomy, tight] = [new StubHarness(), new StubHarness({ transmitCapacity: 7 })];
    for (const harness of [roomy, tight])
      harness.memory.forEach((_, at) => (harness.memory[at] = at * 7));
    const requests = `${frame("m0,400")}+${frame("g")}`;
    assert.equal(tight.wire(requests), roomy.wire(requests));
  });

  it("counts an RX overrun and nacks", () => {
    const harness = new StubHarness({ transmitCapacity: 2, receiveCapacity: 16 });
    harness.uart.receive(bytesOf(READ));
    assert.equal(harness.wire(`+${frame("M0,8:0102030405060708")}`), `+${ZERO}-`);
    assert.deepEqual([harness.uart.overruns, harness.log], [1, []]);
    assert.equal(harness.ask("m0,2"), "0000");
  });

  it("asks again for a binary write that has lost a NUL, but only once", () => {
    const harness = new StubHarness({ reliable: false });
    assert.equal(harness.wire(frame("X0,3:a\0")), "-");
    assert.equal(harness.ask("X0,3:a\0"), "E16");
  });

  it("shows each packet to the trace hook", () => {
    const seen = [];
    const harness = new StubHarness({
      trace: (kind, body) => seen.push(`${kind} ${decodeText(body)}`),
    });
    harness.wire(`$g#00${frame("m0,4").repeat(2)}`);
    assert.deepEqual(seen, ["damaged g", "request m0,4", "reply 00000000", "repeat m0,4"]);
  });

  describe("with frames that the client does not wait for", () => {
    it("repeats the ack of a resume, and resends its stop during silence, on a noisy line", () => {
      const harness = new StubHarness({ reliable: false });
      assert.equal(harness.wire(frame("c")), "+");
      harness.run.exited(0);
      assert.equal(harness.wire(), `+${frame("W00")}`);
      for (let second = 0; second < 10; second++) harness.uart.quiet();
      assert.equal(harness.wire(), `0${frame("W00")}`.repeat(3));
    });

    it("does not wait for ever for a lost ack", () => {
      const output = consoleOutput();
      const harness = new StubHarness({ reliable: false, extensions: () => [output] });
      harness.wire(frame("c"));
      output.write("a");
      harness.run.stopped(Signal.TRAP);
      assert.equal(harness.wire(), `+${frame("O61")}`);
      for (let second = 0; second < 4; second++) harness.uart.quiet();
      assert.match(harness.wire(), /\$T05/);
    });

    it("hears Ctrl-C after noise that opened a frame", () => {
      const harness = new StubHarness({ reliable: false });
      harness.wire(`${frame("c")}$noise`);
      harness.uart.quiet();
      assert.match(harness.wire("\x03"), /\$T02/);
    });
  });

  describe("in no-ack mode", () => {
    function withoutAcks() {
      const harness = new StubHarness();
      harness.ask("qSupported:swbreak+");
      assert.equal(harness.wire(frame("QStartNoAckMode")), "+$OK#9a");
      return harness;
    }

    it("waits for no last ack, and tolerates one", () => {
      assert.equal(withoutAcks().wire(READ + READ), ZERO + ZERO);
      assert.equal(withoutAcks().wire(`+${READ}-`), ZERO);
    });

    it("still refuses a bad checksum", () => {
      const harness = withoutAcks();
      assert.equal(harness.wire("$M0,1:55#00"), frame("E16"));
      assert.deepEqual(harness.log, []);
    });

    it("is not offered on a noisy line, where packets are also kept short", () => {
      const harness = new StubHarness({ reliable: false });
      assert.match(harness.ask("qSupported"), /^PacketSize=400;(?!.*NoAck)/);
      assert.equal(harness.ask("QStartNoAckMode"), "");
    });

    it("ends with its client, whether or not the line says so", () => {
      const hungUp = withoutAcks();
      hungUp.uart.hangUp();
      assert.equal(hungUp.wire(READ), `+${ZERO}`);
      for (const opening of [`++${frame("qSupported:a+")}`, READ + frame("qSupported:a+")]) {
        assert.match(withoutAcks().wire(opening), /\+\$PacketSize/);
      }
    });

    it("survives LLDB's order of asking", () => {
      const harness = withoutAcks();
      harness.wire(READ);
      assert.equal(harness.wire(`+${frame("QStartNoAckMode")}`), "+$OK#9a");
      assert.match(harness.wire(`+${frame("qSupported:xmlRegisters=arm")}`), /^\$PacketSize/);
      assert.equal(harness.wire(READ), ZERO);
    });
  });
});

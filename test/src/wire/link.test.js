import assert from "node:assert/strict";
import fc from "fast-check";
import { consoleOutput, decodeText, Signal } from "xs-gdbstub";
import { frame } from "../../support/rsp-client.js";
import { bytesOf, Desk } from "../../support/stub-harness.js";

const READ = frame("m0,1");
const ZERO = frame("00");

describe("the link", () => {
  it("acks a good packet, in either letter case, and nacks a bad one without acting", () => {
    const desk = new Desk();
    assert.equal(desk.wire("$m0,1#FA"), `+${ZERO}`);
    assert.equal(desk.wire("+$M0,1:55#00"), "-");
    assert.deepEqual(desk.log, []);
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
    const whole = new Desk({ packetSize: 1024 }).wire(input);
    assert.match(whole, /^\+\$OK#9a\+(\$03#63){2}-\+\$T02.*\+\$E07#ac\+\$0324237d2a00#..$/);
    const property = fc.property(fc.array(fc.nat(input.length), { maxLength: 80 }), (cuts) => {
      const desk = new Desk({ packetSize: 1024 });
      const edges = [0, ...cuts.sort((a, b) => a - b)];
      assert.equal(
        edges.map((start, at) => desk.wire(input.slice(start, edges[at + 1]))).join(""),
        whole,
      );
    });
    fc.assert(property, { seed: 7, numRuns: 200 });
  });

  it("restarts at a $ among the checksum digits", () => {
    assert.equal(new Desk().wire(`$g#6${READ}`), `+${ZERO}`);
  });

  it("takes a + among the checksum digits for a new client, and does not nack it", () => {
    assert.equal(new Desk().wire(`$g#6+${READ}`), `+${ZERO}`);
  });

  it("acks twice on a noisy line, so that one lost ack repeats no request", () => {
    assert.equal(new Desk({ reliable: false }).wire(READ), `++${ZERO}`);
  });

  it("resends a reply only while it is unacknowledged", () => {
    const desk = new Desk();
    desk.wire(READ);
    assert.equal(desk.wire("-"), ZERO);
    assert.equal(desk.wire("+-"), "");
  });

  it("answers queued copies of a request once, and again only after a long silence", () => {
    const desk = new Desk({ reliable: false });
    const write = frame("M0,1:55");
    assert.equal(desk.wire(write.repeat(4)), "++$OK#9a");
    for (let second = 0; second < 2; second++) desk.uart.quiet();
    assert.equal(desk.wire(write), "", "the answer may only be late");
    desk.uart.quiet();
    assert.equal(desk.wire(write), "+$OK#9a");
    assert.equal(desk.log.length, 1);
    assert.equal(desk.wire(`+${write}`), "++$OK#9a");
    assert.equal(desk.log.length, 2);
  });

  it("delays a reply that does not fit the TX ring, and never cuts it", () => {
    const [roomy, tight] = [new Desk(), new Desk({ transmitCapacity: 7 })];
    for (const desk of [roomy, tight]) desk.memory.forEach((_, at) => (desk.memory[at] = at * 7));
    const requests = `${frame("m0,400")}+${frame("g")}`;
    assert.equal(tight.wire(requests), roomy.wire(requests));
  });

  it("counts an RX overrun and nacks", () => {
    const desk = new Desk({ transmitCapacity: 2, receiveCapacity: 16 });
    desk.uart.receive(bytesOf(READ));
    assert.equal(desk.wire(`+${frame("M0,8:0102030405060708")}`), `+${ZERO}-`);
    assert.deepEqual([desk.uart.overruns, desk.log], [1, []]);
    assert.equal(desk.ask("m0,2"), "0000");
  });

  it("asks again for a binary write that has lost a NUL, but only once", () => {
    const desk = new Desk({ reliable: false });
    assert.equal(desk.wire(frame("X0,3:a\0")), "-");
    assert.equal(desk.ask("X0,3:a\0"), "E16");
  });

  it("shows each packet to the trace hook", () => {
    const seen = [];
    const desk = new Desk({ trace: (kind, body) => seen.push(`${kind} ${decodeText(body)}`) });
    desk.wire(`$g#00${frame("m0,4").repeat(2)}`);
    assert.deepEqual(seen, ["damaged g", "request m0,4", "reply 00000000", "repeat m0,4"]);
  });

  describe("with frames that the client does not wait for", () => {
    it("repeats the ack of a resume, and resends its stop during silence, on a noisy line", () => {
      const desk = new Desk({ reliable: false });
      assert.equal(desk.wire(frame("c")), "+");
      desk.run.exited(0);
      assert.equal(desk.wire(), `+${frame("W00")}`);
      for (let second = 0; second < 10; second++) desk.uart.quiet();
      assert.equal(desk.wire(), `0${frame("W00")}`.repeat(3));
    });

    it("does not wait for ever for a lost ack", () => {
      const output = consoleOutput();
      const desk = new Desk({ reliable: false, extensions: () => [output] });
      desk.wire(frame("c"));
      output.write("a");
      desk.run.stopped(Signal.TRAP);
      assert.equal(desk.wire(), `+${frame("O61")}`);
      for (let second = 0; second < 4; second++) desk.uart.quiet();
      assert.match(desk.wire(), /\$T05/);
    });

    it("hears Ctrl-C after noise that opened a frame", () => {
      const desk = new Desk({ reliable: false });
      desk.wire(`${frame("c")}$noise`);
      desk.uart.quiet();
      assert.match(desk.wire("\x03"), /\$T02/);
    });
  });

  describe("in no-ack mode", () => {
    function withoutAcks() {
      const desk = new Desk();
      desk.ask("qSupported:swbreak+");
      assert.equal(desk.wire(frame("QStartNoAckMode")), "+$OK#9a");
      return desk;
    }

    it("waits for no last ack, and tolerates one", () => {
      assert.equal(withoutAcks().wire(READ + READ), ZERO + ZERO);
      assert.equal(withoutAcks().wire(`+${READ}-`), ZERO);
    });

    it("still refuses a bad checksum", () => {
      const desk = withoutAcks();
      assert.equal(desk.wire("$M0,1:55#00"), frame("E16"));
      assert.deepEqual(desk.log, []);
    });

    it("is not offered on a noisy line, where packets are also kept short", () => {
      const desk = new Desk({ reliable: false });
      assert.match(desk.ask("qSupported"), /^PacketSize=400;(?!.*NoAck)/);
      assert.equal(desk.ask("QStartNoAckMode"), "");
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
      const desk = withoutAcks();
      desk.wire(READ);
      assert.equal(desk.wire(`+${frame("QStartNoAckMode")}`), "+$OK#9a");
      assert.match(desk.wire(`+${frame("qSupported:xmlRegisters=arm")}`), /^\$PacketSize/);
      assert.equal(desk.wire(READ), ZERO);
    });
  });
});

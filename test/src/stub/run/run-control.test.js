import assert from "node:assert/strict";
import {
  Address,
  consoleOutput,
  decodeText,
  Failure,
  hardwareBreakpoints,
  monitor,
  Signal,
  softwareBreakpoints,
  watchpoints,
} from "xs-gdbstub";
import { frame } from "../../../support/rsp-client.js";
import { StubHarness, hex } from "../../../support/stub-harness.js";

describe("run control", () => {
  it("answers a resume once, when the target stops, and repeats that for ?", () => {
    const harness = new StubHarness();
    harness.registers[15] = 0x8000;
    assert.deepEqual(harness.packets("vCont;c"), []);
    harness.run.stopped(Signal.SEGV);
    const [stop, ...more] = harness.packets();
    assert.match(stop, /^T0bthread:1;.*0f:00800000;19:00000000;$/);
    assert.deepEqual([more, harness.ask("?")], [[], stop]);
  });

  it("never sends a stop unprompted", () => {
    const harness = new StubHarness();
    harness.run.stopped(Signal.ILL);
    assert.equal(harness.wire(), "");
    assert.match(harness.ask("?"), /^T04/);
  });

  it("passes on signals and addresses, in every spelling", () => {
    const harness = new StubHarness();
    for (const step of ["vCont;s:0001", "vCont;S0b:1;c", "vCont;s:p1.-1", "S1e;40", "s"])
      harness.ask(step);
    harness.packets("vCont;C02:0");
    assert.deepEqual(harness.log, ["step 0", "step 11", "step 0", "step 30", "step 0", "resume 2"]);
    assert.equal(harness.registers[15], 0x40);
  });

  it("refuses a malformed resume before it acts", () => {
    const harness = new StubHarness();
    for (const bad of ["vCont;", "vCont;c;x", "vCont;tx", "vCont;r0,4", "C", "cg"])
      assert.equal(harness.ask(bad), "E16", bad);
    assert.deepEqual([harness.ask("vCont;c:2"), harness.log], ["E03", []]);
  });

  it("does not resume a running target again", () => {
    const harness = new StubHarness({ reliable: false });
    harness.packets("c");
    harness.uart.quiet();
    assert.deepEqual(
      [harness.wire(frame("c")), harness.packets("vCont;c"), harness.log],
      ["+", [], ["resume 0"]],
    );
  });

  it("keeps a Ctrl-C that came while stopped for the next resume, unless it was amid noise", () => {
    const harness = new StubHarness();
    harness.wire("\x03");
    assert.match(harness.ask("c"), /^T02/);
    harness.wire("X0,1:\x03#00");
    assert.deepEqual([harness.packets("c"), harness.log], [[], ["resume 0"]]);
  });

  it("stays halted when the target refuses to resume", () => {
    const harness = new StubHarness({ runTarget: { resume: () => new Failure(16) } });
    assert.equal(harness.ask("c"), "E10");
    assert.match(harness.ask("s"), /^T05/);
  });

  it("resumes on detach, and halts for the next client", () => {
    const harness = new StubHarness();
    assert.equal(harness.ask("D"), "OK");
    harness.ask("qSupported");
    assert.match(harness.ask("?"), /^T02/);
    assert.deepEqual(harness.log, ["resume 0", "interrupt"]);
  });

  it("kills with and without a reply", () => {
    let kills = 0;
    const harness = new StubHarness({ runTarget: { onKill: () => kills++ } });
    assert.deepEqual([harness.packets("vKill;a410"), harness.packets("k"), kills], [["OK"], [], 2]);
  });

  it("tells of an exit, but does not turn the next client away with it", () => {
    const harness = new StubHarness();
    harness.packets("c");
    harness.run.exited(3);
    assert.deepEqual([harness.packets(), harness.ask("qfThreadInfo")], [["W03"], "l"]);
    harness.ask("qSupported");
    assert.match(harness.ask("?"), /^T05/);
  });
});

describe("breakpoints and watchpoints", () => {
  function logging(harness) {
    const log =
      (verb) =>
      (address, ...rest) =>
        void harness.log.push([verb, address.low, ...rest.slice(0, -1)].join(" "));
    return { add: log("add"), remove: log("remove") };
  }
  const all = (harness) => [
    softwareBreakpoints(logging(harness), { capacity: 2 }),
    hardwareBreakpoints(logging(harness)),
    watchpoints(logging(harness)),
  ];

  it("are idempotent, and lose the Thumb bit", () => {
    const harness = new StubHarness({ extensions: all });
    for (const request of ["Z0,21,2", "Z0,20,2", "z0,20,2", "z0,20,2"])
      assert.equal(harness.ask(request), "OK");
    assert.deepEqual(harness.log, ["add 32 2", "remove 32 2"]);
  });

  it("are refused when the table is full or the range wraps", () => {
    const harness = new StubHarness({ extensions: all });
    const replies = ["Z0,0,4", "Z0,4,4", "Z0,8,4", "Z2,fffffffe,4"].map((request) =>
      harness.ask(request),
    );
    assert.deepEqual(replies, ["OK", "OK", "E1c", "E0e"]);
  });

  for (const [how, leave] of Object.entries({
    "hangs up": (harness) => harness.uart.hangUp(),
    "is replaced": (harness) => harness.ask("qSupported"),
    detaches: (harness) => harness.ask("D"),
  })) {
    it(`are removed when the client ${how}`, () => {
      const harness = new StubHarness({ extensions: all });
      for (const request of ["Z0,4,4", "Z1,8,4", "Z3,11,2"]) harness.ask(request);
      leave(harness);
      assert.deepEqual(harness.log.slice(3, 6), ["remove 4 4", "remove 8 4", "remove 17 2 read"]);
    });
  }

  it("give a breakpoint as the reason only to a client that knows it", () => {
    const harness = new StubHarness({ extensions: all });
    const reasonFor = (features, report) => {
      harness.ask(`qSupported:${features}`);
      harness.packets("c");
      report();
      return harness.packets()[0].split("19:00000000;")[1];
    };
    assert.equal(
      reasonFor("swbreak+", () => harness.run.hitBreakpoint("software")),
      "swbreak:;",
    );
    assert.equal(
      reasonFor("swbreak+", () => harness.run.hitBreakpoint("hardware")),
      "",
    );
    assert.equal(
      reasonFor("", () => harness.run.hitWatchpoint("access", new Address(4, 1))),
      "awatch:100000004;",
    );
  });
});

describe("monitor commands", () => {
  const commands = [
    {
      name: "reset",
      help: "Reset",
      run: (args, output) => void output.line(`reset [${decodeText(args)}]`),
    },
    { name: "reset halt", run: (_, output) => void output.line("halted") },
    { name: "fail", run: () => new Failure(5, "It broke") },
    { name: "flood", run: (_, output) => void output.text("x".repeat(5000)) },
  ];

  function type(line) {
    const packets = new StubHarness({ extensions: () => [monitor(commands)] }).packets(
      `qRcmd,${hex(line)}`,
    );
    const result = packets.pop();
    return [
      Buffer.from(packets.map((packet) => packet.slice(1)).join(""), "hex").toString(),
      result,
    ];
  }

  it("take the longest name, and pass the rest as typed", () => {
    assert.deepEqual(type("reset halt"), ["halted\n", "OK"]);
    assert.deepEqual(type(" reset  halte $#}*é "), ["reset [halte $#}*é]\n", "OK"]);
  });

  it("list those that have help", () => {
    assert.deepEqual(type("help"), [
      "reset           Reset\nhelp            List these commands\n",
      "OK",
    ]);
  });

  it("say why they failed or were cut", () => {
    assert.deepEqual(type("resets"), ['Unknown command "resets". Try "monitor help".\n', "E16"]);
    assert.deepEqual(type("fail"), ["It broke\n", "E05"]);
    assert.match(type("flood")[0], /^x{2034}\n\[output cut\]\n$/);
  });
});

describe("console output", () => {
  it("waits for a resume, and goes out ahead of the stop", () => {
    const output = consoleOutput();
    const harness = new StubHarness({ extensions: () => [output] });
    output.write("early");
    assert.equal(harness.ask("m0,1"), "00");
    const [text, stop] = harness.packets("s");
    assert.deepEqual([text, stop.slice(0, 3)], [`O${hex("early")}`, "T05"]);
  });

  it("cannot hold up a stop for ever", () => {
    const output = consoleOutput({ onDrain: () => output.write("more") });
    const harness = new StubHarness({ extensions: () => [output] });
    output.write("first");
    assert.equal(harness.packets("s").length, 2);
  });

  it("says how much was lost", () => {
    const output = consoleOutput({ capacity: 64 });
    const harness = new StubHarness({ extensions: () => [output] });
    assert.equal(output.write("x".repeat(70)), false);
    assert.deepEqual(harness.packets("c"), [
      `O${hex("x".repeat(64))}`,
      `O${hex("\n[6 bytes of output lost]\n")}`,
    ]);
  });
});

import assert from "node:assert/strict";
import { Simulator } from "xs-gdbstub/sim";
import { startServer } from "../../support/cli.js";
import { RspClient } from "../../support/rsp-client.js";
import { build, debug } from "../../support/simulator.js";

describe("what a debugger writes", () => {
  let program;
  before(async () => (program = await build("mistakes")));

  it("is no new program if it is code to call or to jump to", async () => {
    const startsAsBefore = [
      "monitor reset",
      "maint flush register-cache",
      ["print $pc == _start", /= 1\n/],
    ];
    const toMain = ["tbreak main", "continue"];
    const steps = [
      ...[...toMain, "set {int}done = 0xe12fff1e", "print done()", ...startsAsBefore],
      ...[
        ...toMain,
        "set {int[3]}peek = {0xe3a00007, 0xe1a00000, 0xe12fff1e}",
        ["print peek(0)", /= 7\n/],
      ],
      ...[
        "tbreak main",
        ["run", /Temporary breakpoint \d, main/],
        ["print peek(&constant)", /= 1\n/],
      ],
      ...["set {int}poke = 0xe1a00000", "set $pc = poke", "stepi", ...startsAsBefore],
      ...[...toMain, "load", "print done()", ...startsAsBefore],
    ];
    await debug(program, steps, { extended: true });
  });

  it("reaches banked registers, by either name and in a G packet", async () => {
    await debug(program, [
      ...[
        "tbreak main",
        "continue",
        "set $sp_fiq = 0x1234",
        "set $r8_fiq = 8",
        "set $spsr_fiq = 0x10",
      ],
      ...["set $old = $cpsr", "set $cpsr = 0xd1"],
      ["print $sp == 0x1234 && $r8 == 8 && $spsr == 0x10 && $r8_usr != 8", /= 1\n/],
      ...[
        "set remote set-register-packet off",
        "set $cpsr = $old",
        "set $low = $sp - 8",
        "set $sp = $low",
      ],
      ["print $sp_svc == $low && $sp_fiq == 0x1234 && $spsr_svc != 0x10", /= 1\n/],
    ]);
  });

  for (const thumb of [false, true]) {
    it(`is a breakpoint if it is gdb's instruction for one, in ${thumb ? "Thumb" : "ARM"}`, async () => {
      const steps = [
        "set remote software-breakpoint-packet off",
        "break tick",
        ["continue", /Breakpoint 1, tick \(i=0\)/],
        // A handler for undefined instructions must not get it.
        "set {int}4 = 0xeafffffe",
        ["continue", /Breakpoint 1, tick \(i=1\)/],
        "delete",
        ["continue", /exited with code 07/],
      ];
      const { outputs } = await debug(await build("debuggee", { thumb }), steps);
      assert.doesNotMatch(outputs.join(""), /Undefined|SIG/);
    });
  }
});

describe("a watchpoint", () => {
  let program;
  before(async () => (program = await build("mistakes")));

  // In newlib's frames, `reason` is 6 for SYS_READ and 5 for SYS_WRITE.
  it("sees what a semihosting call writes and reads, in both directions", async () => {
    const steps = [
      ...["break done", "continue", "watch buffer[0]"],
      ["reverse-continue", /Old value = 97 'a'\nNew value = 0/, /reason=6/],
      "reverse-finish",
      ["continue", /Old value = 0 '\\000'\nNew value = 97/, /reason=6/],
      ...["delete 2", "rwatch buffer[3]"],
      ["continue", /Value = 100 'd'/, /reason=5/],
    ];
    const { server } = await debug(program, steps, {
      flags: ["--", "read", "write"],
      input: "abcd",
    });
    assert.equal((await server.stop()).stdout, "abcd");
  });

  // Debian's LLDB 14 cannot go backwards, so these are the packets of LLDB 22.
  it("stops LLDB past the access in the direction that it runs, so that it finds each in turn", async () => {
    const debuggee = await build("debuggee");
    const turns = new Simulator(debuggee).addressOf("turns").toString(16);
    const client = await RspClient.connect((await startServer(["serve", debuggee])).target);
    await client.request("QThreadSuffixSupported");
    assert.match(await client.request("qHostInfo"), /watchpoint_exceptions_received:after/);
    assert.equal(await client.request(`Z2,${turns},4`), "OK");
    const seen = [];
    for (const request of [...Array(5).fill("c"), "bc", "bc", "bc"]) {
      assert.match(await client.request(request), /watch:/);
      seen.push(parseInt(await client.request(`m${turns},1`), 16));
    }
    // The first write is the start-up code's.
    assert.deepEqual(seen.slice(-6), [1, 3, 6, 3, 1, 0]);
  });
});

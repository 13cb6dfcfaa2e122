import assert from "node:assert/strict";
import { at, trail } from "../../../support/app-board.js";
import { assertInOrder } from "../../../support/assert-in-order.js";
import { failing } from "../../../support/gdb.js";

const times = (count, command) => Array(count).fill(command);
const runTo = (tag) => [`tbreak ${at(tag)}`, "continue"];

export function controlTests(board) {
  it("breaks on a method by either name, in a getter, and at `debugger`", async () => {
    const output = await board.debug(
      "methods",
      ...["tbreak Counter.add", "continue", "print this.calls", "print calls", "finish"],
      ...["tbreak total", "continue", "backtrace", "finish", "continue"],
    );
    assertInOrder(
      output,
      `Counter.add (this=..., step=2) at ${at("add")}`,
      "$1 = 7\n$2 = 100\n",
      "Value returned is $3 = (Counter &) {calls = 7, total = 4}",
      `#0  Counter.total (this=...) at ${at("getter")}\n#1  methods () at ${at("methods-total")}`,
      "Value returned is $4 = 4",
      `SIGTRAP, Trace/breakpoint trap.\nmethods () at ${at("debugger")}`,
    );
  });

  it("takes a name in a method that is neither a variable nor a field of `this`", async () => {
    const output = await board.debug(
      "methods",
      ...["tbreak Counter.add", "continue", failing("print absent", /No symbol "absent"/)],
      ...[failing("print this.absent", /no member/), "print step"],
    );
    assert.match(output, /\$1 = 2\n/);
  });

  it("prints with dprintf, and takes more breakpoints than a native program", async () => {
    const output = await board.debug(
      "recursion",
      ...[
        "rbreak control.ts:.",
        "rbreak failures.ts:.",
        "rbreak values.ts:.",
        "continue",
        "delete",
      ],
      `dprintf ${at("fib-sum")},"fib(%d) is %g\\n", n, a + b`,
      ...runTo("recursion-log"),
    );
    assert.ok(output.match(/^Breakpoint \d+: /gm).length > 30);
    assert.match(output, /fib\(2\) is 1\nfib\(3\) is 2\nfib\(2\) is 1\nfib\(4\) is 3\n/);
  });

  it("steps over recursion, also that of a one-line function", async () => {
    const output = await board.debug(
      "recursion",
      ...[...runTo("recursion"), "step", ...times(5, "next"), "step", "print n", "next"],
    );
    const stops = "recursion fib fib-a fib-b fib-count fib-sum recursion-depth depth recursion-log";
    assert.equal(trail(output), stops);
    assert.match(output, /\$1 = 3\n/);
  });

  it("steps through callbacks and closures, and sees only what they capture", async () => {
    const output = await board.debug(
      "closures",
      ...[...runTo("callback"), "step", "print sum", "print status", "backtrace", "finish"],
      ...["next", "next", "print sum", "print status"],
    );
    assert.equal(trail(output), "callback arrow callback callback-end closures-log");
    assertInOrder(
      output,
      "$1 = 0\n$2 = <optimized out>",
      /#0 {2}add \(value=1\).*\n#1 {2}<anonymous> \(each=1\).*\n#2 {2}closures \(\).*\n#3 {2}<event loop>/,
      "Value returned is $3 = 1",
      '$4 = 3\n$5 = "local"',
    );
  });

  it("steps through loops, `switch` and `try`, and `until` leaves a loop", async () => {
    const output = await board.debug(
      "branches",
      ...[...runTo("branches"), ...times(3, "next"), "until", ...times(10, "next")],
    );
    const loops = "branches for for-body for for-of skip for-of skip break";
    assert.equal(trail(output), `${loops} switch case try catch finally branches-end`);
    assert.doesNotMatch(output, /SIGTRAP|locations/);
  });

  it("ends `next` and `finish` where a throw is caught", async () => {
    for (const command of ["next", "finish", "step"]) {
      const place = command === "step" ? "refuse" : "check";
      const output = await board.debug("branches", ...runTo(place), command, "print error");
      assert.equal(trail(output), `${place} catch`);
      assert.match(output, /\$1 = \{object = "Error: no"/);
      assert.doesNotMatch(output, /SIGTRAP/);
    }
  });

  it("steps into a generator where it goes on, and over it", async () => {
    const output = await board.debug(
      "generators",
      ...[...runTo("next-1"), ...times(5, "step"), "print count", "step", "next"],
    );
    assert.match(trail(output), /^next-1 generator yield next-2 resumed yield-again next-3 \d+$/);
    assert.match(output, /\$1 = 5\n/);
  });

  it("steps across `await` while other callbacks run", async () => {
    const output = await board.debug(
      "waiting",
      ...[
        ...runTo("await"),
        "next",
        "print first",
        "next",
        "print second",
        "print calls > 100",
        "backtrace",
      ],
    );
    assert.equal(trail(output), "await await-argument awaited");
    assertInOrder(output, "$1 = 8", "$2 = 1", "$3 = true", /#0 {2}main .*\n#1 {2}<event loop>/);
  });

  it("follows an async function to its result", async () => {
    const output = await board.debug(
      "waiting",
      ...runTo("await"),
      "step",
      "next",
      "finish",
      "next",
    );
    // From the event loop, `next` goes to whichever callback is due first.
    assert.match(trail(output), /^await double double-end (await-argument|ticker)$/);
    assert.match(output, /Value returned is \$1 = .*\{number = 8\}/);
  });

  it("goes to a line across `await`, and steps over a call that rejects", async () => {
    const waited = await board.debug(
      "waiting",
      ...runTo("await-argument"),
      `until ${at("awaited")}`,
    );
    assert.equal(trail(waited), "await-argument awaited");
    assert.equal(
      trail(await board.debug("caught", ...runTo("handled"), "next")),
      "handled handled-late",
    );
  });

  it("steps from the end of a one-line callback, which would never leave its line", async () => {
    const output = await board.debug(
      "ticking",
      ...[`break ${at("tick")}`, "continue", "continue", "continue", "delete", "print calls"],
      ...["next", "next", "print calls"],
    );
    assertInOrder(output, "$1 = 101", `${at("tick")}\n`, "$2 = 103");
  });

  it("stops a step or `continue` at the app's end, and waits there for an async command", async () => {
    const output = await board.debug(
      "recursion",
      ...[...runTo("recursion-log"), "next", "next", "continue", "print limits.high"],
      // gdb sends a nack each time that this runs out.
      ...["set remotetimeout 1", "monitor later 1300"],
    );
    const end = /The app has nothing left to wait for\.\n\n.* SIGINT.*\n<event loop> \(\)/;
    assertInOrder(output, end, end, "$1 = 9\nafter 1300\n");
  });

  it("fires a watchpoint on a local, a module's variable, a string, an item and a field", async () => {
    const output = await board.debug(
      "changes",
      ...[...runTo("changes"), "watch local", "watch calls", "watch status", "watch readings[1]"],
      ...["watch counter.total", ...times(6, "continue"), "delete"],
    );
    const changes = [...output.matchAll(/Old value = (.*)\nNew value = (.*)/g)].map(
      ([, old, now]) => `${old} > ${now}`,
    );
    assert.deepEqual(changes, [
      "1 > 2",
      "100 > 5",
      '"idle" > "busy 2"',
      '"busy 2" > "done 2"',
      "2 > 20",
      "0 > 1",
    ]);
    const stops = "change-module change-text change-text-again change-item change-field add-double";
    assert.equal(trail(output), `changes ${stops}`);
  });

  it("refuses to watch a variable ahead of its declaration", async () => {
    const watch = [...runTo("recursion"), "watch result", failing("continue", /aborted/)];
    assert.match(await board.debug("recursion", ...watch), /Could not insert hardware watchpoint/);
  });

  it("refuses a read watchpoint, a call and a jump, and goes on", async () => {
    const output = await board.debug(
      "recursion",
      ...[...runTo("recursion"), "rwatch calls", failing("continue", /aborted/), "delete"],
      failing("print fib(2)", /Could not write register|Cannot access memory/),
      failing(`jump ${at("recursion-log")}`, /Could not write register/),
      "next",
      "print result",
    );
    assertInOrder(output, "Could not insert hardware watchpoint", "$1 = 3");
  });
}

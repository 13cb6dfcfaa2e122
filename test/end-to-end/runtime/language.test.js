// The JavaScript that an app can expect, and the parts of AppBoard that follow its log.
import assert from "node:assert/strict";
import { openTcp } from "../../../hal/node/socket-line.ts";
import { AppBoard } from "../../../host-sim/api/app-board.ts";
import { SimulationError } from "../../../host-sim/api/driver.ts";
import { buildFirmware } from "../../../tools/firmware/firmware.ts";
import { SAMPLES, tryTextCoding } from "../../fixtures/runtime/values.js";
import { fixture } from "../../support/compile.js";
import { BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { runGdb } from "../../support/gdb.js";
import { tempFile } from "../../support/pico.js";
import { runOrThrow } from "../../support/process.js";

const boot = () => AppBoard.boot(fixture("runtime/language.ts"));

describe("an app's JavaScript", function () {
  this.timeout(BUILD_TIMEOUT);
  let board, firstRun;
  const attempt = (name, argument = 0) =>
    JSON.parse(board.monitor(`try ${name} ${JSON.stringify(argument)}`));

  function logOf(name, argument, ms = 50) {
    const start = board.log.length;
    attempt(name, argument);
    board.advance(ms);
    return board.log.slice(start).join("\n");
  }

  function runTopLevel(fresh) {
    fresh.waitForLog("before");
    const start = fresh.now;
    fresh.waitForLog(/^aft/);
    return [start, fresh.now];
  }

  before(async () => (board = await boot()));

  it("awaits at the top level", () => {
    assert.deepEqual([board.now, board.log], [0, []]);
    firstRun = runTopLevel(board);
    assert.ok(firstRun[1] - firstRun[0] >= 29);
  });

  it("prints values as Node does", async () => {
    // Another test's async hooks would show in the promises of this process.
    const script = `import { format } from "node:util";
      import { SAMPLES } from ${JSON.stringify(fixture("runtime/values.js"))};
      console.log(JSON.stringify(SAMPLES.map((sample) => format(...sample()))));`;
    const { stdout } = await runOrThrow(process.execPath, ["--input-type=module"], {
      input: script,
    });
    const printedByNode = JSON.parse(stdout);
    SAMPLES.forEach((_, index) => {
      // Node 22 dropped the brackets around a symbol that is a key.
      const plain = (text) => text.replace(/\[(Symbol\(s\))\]/, "$1");
      assert.equal(plain(logOf("print", index, 0)), plain(printedByNode[index]));
    });
  });

  it("prints errors with their lines, and has debug and assert", () => {
    assert.match(
      logOf("errors"),
      /^RangeError: too hot\n {4}at .*errors \(language.ts:\d+\)\n[^]* \{\n {2}code: 5,\n {2}\[cause\]: 7\n\}\ndebug\nAssertion failed: 0 left\nAssertion failed$/,
    );
  });

  it("passes timers their arguments, and runs every microtask first", () => {
    assert.equal(logOf("order", 0, 100), "first\nsecond\nthird\ntimeout 4 2\nonce undefined");
  });

  it("prints from eight async calls deep", () => {
    assert.equal(logOf("nest", 8, 100), "{ deep: [ true ] }");
  });

  it("names the file and the code that XS cannot compile", () =>
    assert.rejects(
      buildFirmware({ board: "pico", app: tempFile("app.js", "\n/\\p{L}/u.test(Date());") }),
      /unicode property escape not built-in, in .*app\.js at: \/\\p\{L\}\/u\.test/,
    ));

  it("has its globals on globalThis", () => {
    const timers = ["setTimeout", "setInterval", "clearTimeout", "clearInterval", "queueMicrotask"];
    const types = attempt("globals", [...timers, "TextEncoder", "TextDecoder"]);
    assert.deepEqual([types, attempt("isSameConsole")], [Array(7).fill("function"), true]);
  });

  it("encodes and decodes text as Node does", () => {
    assert.deepEqual(attempt("text"), tryTextCoding());
  });

  it("compiles a long regular expression", () => {
    assert.deepEqual(attempt("units", "2.5 Miles"), ["2.5 Miles", "2.5", "Miles"]);
  });

  it("loses none of a log that is far longer than the console", () => {
    const start = board.log.length;
    attempt("flood", 30);
    board.waitForLog(/^29 /);
    const lines = Array.from({ length: 30 }, (_, line) => `${line} ${"é😀".repeat(line * 8)}`);
    assert.deepEqual(board.log.slice(start), lines);
  });

  it("waits for an async command, but not for ever", () => {
    assert.equal(board.monitor("later 200"), "after 200");
    assert.equal(board.log.at(-1), "asked");
    assert.match(board.monitor("later 6000"), /goes on with the app/);
    board.waitForLog("after 6000");
  });

  it("ends a wait at its bound, and says where the app is", () => {
    assert.throws(() => board.waitForPin(3, 1, { timeout: 20 }), {
      reason: "limit",
      message: /pin 3 to be high ran out after 20 ms, while the app waited[^]*\n {2}after 6000$/,
    });
    attempt("spin");
    assert.throws(
      () => board.runUntil(() => false, { timeout: 30 }),
      /ran out after 30 ms, while the app was\n {4}at spin \(language.ts:\d+\)/,
    );
  });

  it("fails at an async command's exception", async () => {
    board = await boot();
    assert.throws(() => board.monitor("later 13"), /Uncaught Error: unlucky\n +at .*language.ts/);
  });

  it("fails at a rejection that nothing handles", async () => {
    board = await boot();
    runTopLevel(board);
    attempt("reject");
    assert.throws(() => board.advance(50), /Uncaught Error: nobody listened\n +at .*language.ts/);
  });

  it("repeats a run exactly, fails it at an exception, and hands that to gdb", async () => {
    board = await boot();
    assert.deepEqual(runTopLevel(board), firstRun);
    attempt("crash");
    const isCrash = (error) =>
      error instanceof SimulationError &&
      error.reason === "crash" &&
      /^Uncaught TypeError: .*\n {4}at limitOf \(language.ts:10\)\n {4}at /.test(error.message);
    assert.throws(() => board.advance(100), isCrash);
    assert.throws(() => board.waitForLog("more"), isCrash);

    const line = await openTcp(0);
    const served = board.debug(line);
    const output = await runGdb(["bt", "print room"], { target: line.address });
    assert.match(
      output,
      /#0 .*limitOf \(room=.*"kitchen"\) at language.ts:10[^]*\$1 = .*"kitchen"/,
    );
    await served;
    assert.throws(() => board.advance(1), /a debugger has had this board/);
  });
});

import assert from "node:assert/strict";
import { at, buildApp, startAppBoard } from "../../support/app-board.js";
import { assertInOrder } from "../../support/assert-in-order.js";
import { fixture } from "../../support/compile.js";
import { BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { failing, runGdb } from "../../support/gdb.js";
import { tempFile } from "../../support/pico.js";
import { controlTests } from "./sessions/control.js";
import { essentialTests } from "./sessions/essentials.js";
import { exceptionTests } from "./sessions/exceptions.js";
import { ideTests } from "./sessions/ide.js";
import { safetyTests } from "./sessions/safety.js";
import { valueTests } from "./sessions/values.js";

/** A board that is started before the tests of the enclosing `describe`. */
function useBoard(options, via) {
  const board = {};
  before(async function () {
    this.timeout(BUILD_TIMEOUT);
    Object.assign(board, await startAppBoard(await buildApp(options), via));
  });
  after(() => board.stop?.());
  return board;
}

describe("gdb on an app", () => {
  describe("on mps2", () => {
    const board = useBoard({ board: "mps2" });
    for (const tests of [
      essentialTests,
      controlTests,
      valueTests,
      safetyTests,
      ideTests,
      exceptionTests,
    ])
      tests(board);
  });

  for (const via of ["usb", "uart"]) {
    describe(`on a Pico's ${via}`, () => essentialTests(useBoard({ board: "pico" }, via)));
  }

  describe("that was built to wait", () => {
    const board = useBoard({
      board: "mps2",
      app: fixture("app/endless.ts"),
      debug: { wait: true },
      programRam: 0,
    });

    it("finds it before its first statement", async () => {
      const output = await board.gdb("monitor log");
      assert.match(output, new RegExp(`^<top level> \\(\\) at ${at("endless")}`));
      assert.doesNotMatch(output, /hello/);
    });
  });

  describe("in a plain image, during an endless loop", () => {
    const board = useBoard({ board: "mps2", app: fixture("app/endless.ts"), debug: undefined });

    it("attaches, is told that the app is busy, and runs a native program beside it", async () => {
      const output = await board.gdb(
        ...["echo ATTACHED\\n", failing("monitor turns", /Protocol error/)],
        // adds r0, #1; b .-2
        ...[
          "set *(int *)0x20000000 = 0xe7fd3001",
          "set $r0 = 0",
          "break *0x20000002 if $r0 == 50",
          "continue",
          "print $r0",
        ],
      );
      assertInOrder(
        output,
        "hello\nThe app is busy",
        "--debug",
        "ATTACHED",
        "cannot run its command",
        "$1 = 50",
      );
    });

    it("is told that an .app.elf is not this image's", async () => {
      const { app } = await buildApp({ board: "mps2" });
      const output = await runGdb([], {
        ...board.options,
        program: tempFile("test.app.elf", app.symbols),
      });
      assert.match(output, /the .app.elf does not match the image/);
    });
  });
});

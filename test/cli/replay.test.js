import assert from "node:assert/strict";
import { mock } from "node:test";
import { openRecording } from "../../cli/replay.ts";
import { CapturingTerminal } from "../../host-sim/host/capturing-terminal.ts";
import { fixture } from "../support/compile.js";

describe("opening a recording", () => {
  /** What it prints while each look at the clock takes that many milliseconds. */
  async function printedAt(pace) {
    const path = fixture("recordings/version-1-mps2.xsrec");
    let now = 0;
    let printed = "";
    mock.method(performance, "now", () => (now += pace));
    mock.method(process.stderr, "write", (text) => Boolean((printed += text)));
    await openRecording(path, [], {}, new CapturingTerminal()).finally(() => mock.restoreAll());
    return printed;
  }

  it("shows progress only when it is slow, and then the report", async () => {
    const slow = await printedAt(6000);
    assert.match(
      slow,
      /Replaying .*: \d%[^]*Replaying .*: \d\d%[^]*SIGSEGV[^]*the tour is over\n$/,
    );
    assert.doesNotMatch(await printedAt(0), /Replaying/);
  });
});

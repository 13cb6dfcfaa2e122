import assert from "node:assert/strict";
import { Rig } from "../../fuzz/rig/rig.js";
import { unusedBy } from "../../fuzz/support/census.js";
import { assertAsWritten, conversations, outputOf } from "../../fuzz/support/conversations.js";

function play(core, chosen) {
  for (const conversation of chosen) {
    const rig = new Rig(core, conversation.setup);
    assertAsWritten(
      conversation,
      conversation.lines.map(({ step }) => outputOf(rig, step)),
    );
  }
}

describe("The allocation test's conversations", () => {
  it("use every extension, every packet handler and every way to report", () => {
    assert.deepEqual(
      unusedBy((core) => play(core, conversations)),
      [],
    );
  });

  it("would be caught leaving some out", () => {
    const fewer = conversations.filter(
      ({ title }) => !/^(Going backwards|The other documents)/.test(title),
    );
    const unused = unusedBy((core) => play(core, fewer)).join("\n");
    for (const name of [/handler of bc:/, /\(\)\.reachedEdge/, /^segmentAddresses$/m])
      assert.match(unused, name);
  });
});

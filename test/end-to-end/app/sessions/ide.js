import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { at } from "../../../support/app-board.js";
import { fixture } from "../../../support/compile.js";
import { DapClient } from "../../../support/dap-client.js";
import { projectRoot } from "../../../support/process.js";

const placeOf = (frame) => `${frame.source.name}:${frame.line}`;

/** The manual's own launch file, pointed at the test's board. */
function launchConfiguration({ program, target }) {
  const manual = readFileSync(join(projectRoot, "docs/app-debugging.md"), "utf8");
  const [configuration] = JSON.parse(/```json\n([^`]+)```/.exec(manual)[1]).configurations;
  return {
    ...configuration,
    program,
    target: { ...configuration.target, port: target.split(":")[1] },
  };
}

export function ideTests(board) {
  it("shows a breakpoint, the stack, variables and steps through a DAP adapter", async () => {
    const ide = new DapClient();
    try {
      const configuration = launchConfiguration(board.options);
      await ide.request("initialize", {
        adapterID: configuration.type,
        linesStartAt1: true,
        pathFormat: "path",
      });
      await Promise.all([
        ide.next("initialized"),
        ide.request(configuration.request, configuration),
      ]);
      const breakAt = async (tag) => {
        const [file, line] = at(tag).split(":");
        const source = { path: fixture(`app/${file}`) };
        const { breakpoints } = await ide.request("setBreakpoints", {
          source,
          breakpoints: [{ line: Number(line) }],
        });
        assert.ok(breakpoints[0].verified);
      };
      await breakAt("ready");
      await breakAt("values");
      await Promise.all([ide.next("stopped"), ide.request("configurationDone")]);
      const [ready] = (await ide.request("stackTrace", { threadId: 1 })).stackFrames;
      assert.equal(placeOf(ready), at("ready"));
      await ide.request("evaluate", {
        expression: ">monitor start values",
        context: "repl",
        frameId: ready.id,
      });

      let frames = await ide.resume("continue");
      assert.deepEqual(
        frames.map(({ name }) => name),
        ["inspect", "values", "<event loop>"],
      );
      assert.equal(placeOf(frames[0]), at("values"));
      const locals = await ide.locals(frames[0]);
      assert.deepEqual([locals.count.value, locals.isOn.value], ["3", "true"]);
      assert.match(locals.title.value, /"hi"$/);
      const nested = await ide.children(locals.nested);
      assert.equal((await ide.children(nested.list))["[0]"].value, "1.5");
      assert.equal((await ide.children(nested.inner)).isDeep.value, "true");
      assert.deepEqual(
        Object.values(await ide.children(locals.bytes)).map(({ value }) => value),
        ["0", "65", "255"],
      );

      // gdb crashes if a value that the IDE has expanded comes to have fewer fields.
      const valuesAlong = async (link) => {
        const { value, next } = await ide.children(link);
        return next.value.includes("null")
          ? [value.value]
          : [value.value, ...(await valuesAlong(next))];
      };
      assert.deepEqual(await valuesAlong(locals.chain), ["1", "2"]);
      for (const [tag, expected] of [
        ["values-tail", "2"],
        ["values-null", "<object is null>"],
      ]) {
        frames = await ide.resume("next");
        assert.equal(placeOf(frames[0]), at(tag));
        assert.deepEqual(await valuesAlong((await ide.locals(frames[0])).chain), [expected]);
      }
      const later = await ide.locals((await ide.resume("next"))[0]);
      assert.equal(later.added.value, "3");
      assert.equal(
        (await ide.children((await ide.children(later.nested)).list))["[1]"].value,
        "2.5",
      );
      assert.equal((await ide.resume("stepOut"))[0].name, "values");
      await ide.request("disconnect");
    } finally {
      await ide.stop();
    }
  });
}

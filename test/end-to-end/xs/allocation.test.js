import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { bundle, nativeKernels } from "../../../tools/firmware/bundle.ts";
import { hoistStrings } from "../../../scripts/hoist-strings.mjs";
import * as core from "../../../src/index.ts";
import { visitStub } from "../../fuzz/fuzzers/packets.js";
import { assertAsWritten, conversations } from "../../fuzz/support/conversations.js";
import { Random } from "../../fuzz/support/random.js";
import { projectRoot } from "../../support/process.js";
import { runOnXs } from "./run-on-xs.js";

const NOTHING = { slots: 0, chunkBytes: 0 };
const session = conversations.find(({ title }) => title.startsWith("A debugging session"));

/** Treats the test's own literals as the build treats the core's, so that they allocate nothing. */
const hoistedStrings = {
  name: "hoisted-strings",
  setup(bundler) {
    bundler.onLoad({ filter: /(rig.\w+|allocation-script)\.js$/ }, ({ path }) => ({
      contents: ts.transpileModule(readFileSync(path, "utf8"), {
        fileName: "/src/stub/rig.js",
        compilerOptions: { target: "es2022" },
        transformers: { before: [hoistStrings] },
      }).outputText,
    }));
  },
};

const BUILDS = [
  {
    name: "The Rollup bundle, unlinked",
    entry: "dist/index.js",
    plugin: hoistedStrings,
    flags: ["--copy-strings"],
    rounds: 1000,
  },
  {
    name: "The core as a board has it, with C kernels",
    entry: "src/index.ts",
    plugin: nativeKernels,
    flags: [],
    rounds: 10,
  },
];

function job(setup, entries, options) {
  const steps = entries.map(({ step: { bytes, event, thread, value } }) =>
    bytes ? { bytes: [...bytes] } : { event, thread, value },
  );
  return { setup, steps, rounds: 1, ...options };
}

for (const { name, entry, plugin, flags, rounds } of BUILDS) {
  describe(`${name}, on XS,`, () => {
    let visits, repeated, control, containers, results;

    before(async function () {
      this.timeout(300_000);
      const script = await bundle(join(projectRoot, "test/end-to-end/xs/allocation-script.js"), {
        alias: { "xs-gdbstub": join(projectRoot, entry) },
        target: "es2022",
        plugins: [plugin],
      });
      visits = Array.from({ length: 10 }, (_, index) =>
        visitStub(core, new Random(rounds + index)),
      );
      [repeated, control, containers, ...results] = await runOnXs(
        script,
        [
          job(session.setup, session.lines, { rounds }),
          job(session.setup, session.lines, { wasteful: true }),
          { containers: true },
          ...conversations.map(({ setup, lines }) => job(setup, lines)),
          ...visits.map(({ setup, record }) => job(setup, record)),
        ],
        flags,
      );
    });

    it(`serves a debugging session ${rounds} times alike, and allocates nothing`, () => {
      assertAsWritten(session, repeated.outputs);
      assert.deepEqual([repeated.sameRounds, repeated.allocated], [rounds, NOTHING]);
    });

    it("is seen to allocate when its target does so on purpose", () => {
      const { slots, chunkBytes } = control.allocated;
      assert.ok(slots > 0 && chunkBytes > 0, `${slots} slots and ${chunkBytes} chunk bytes`);
    });

    it("allocates nothing in a packet cursor, a ring, a view or an address", () => {
      const seen = [2, 26, 69, 1, 0, 4, 3, 4, 0, 4, 8, 1, 0, 0xfedcba98, 4, 0, 0, 0xab];
      assert.deepEqual(containers, { allocated: NOTHING, seen });
    });

    conversations.forEach((conversation, index) => {
      it(`answers as written, and allocates nothing: ${conversation.title}`, () => {
        assertAsWritten(conversation, results[index].outputs);
        assert.deepEqual(results[index].allocated, NOTHING);
      });
    });

    it("answers fuzzed visits as Node does, and allocates nothing", () => {
      visits.forEach(({ record }, index) => {
        const { outputs, allocated } = results[conversations.length + index];
        assert.deepEqual(
          outputs,
          record.map(({ output }) => output),
        );
        assert.deepEqual(allocated, NOTHING);
      });
    });
  });
}

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import fc from "fast-check";
import * as kernels from "../../../src/bytes/kernels.ts";
import { runOnXs } from "../../end-to-end/xs/run-on-xs.js";

const SIZE = 140;
const CASES_PER_KERNEL = 250;

/** Calls a kernel with "A" and "B" standing for two arrays. Runs on Node and, as text, on XS. */
function call(kernels, { name, args, a, b }) {
  // Views into larger buffers, to show a wrong offset or a write past either end.
  const buffers = [a, b].map((bytes) => Uint8Array.from([1, 2, 3, ...bytes, 4, 5, 6]));
  const arrays = { A: buffers[0].subarray(3, -3), B: buffers[1].subarray(3, -3) };
  let result;
  try {
    result = kernels[name](...args.map((arg) => arg?.text ?? arrays[arg] ?? arg));
  } catch (error) {
    result = error.name;
  }
  return JSON.stringify([result, ...buffers.map((bytes) => String.fromCharCode(...bytes))]);
}

async function callInC(cases) {
  const [{ text: bindings }] = buildSync({
    entryPoints: [fileURLToPath(new URL("../../../hal/xs/kernels.ts", import.meta.url))],
    bundle: true,
    globalName: "kernels",
    write: false,
  }).outputFiles;
  return runOnXs(
    `${bindings}; ${call}
    const print = native("xs_print");
    for (const each of JSON.parse(native("xs_input")())) print(call(kernels, each));`,
    cases,
  );
}

const codesOf = (text) => fc.constantFrom(...Buffer.from(text));
const hexDigit = codesOf("0123456789abcdefABCDEF");
const byte = fc.oneof(fc.nat(255), codesOf("#$}*/:@G`g"), hexDigit);
const exactly = (item) => fc.array(item, { minLength: SIZE, maxLength: SIZE });
const run = fc.tuple(byte, fc.oneof(fc.nat(10), fc.nat(120)));
const runs = fc.array(run, { minLength: 6 }).map((pairs) =>
  pairs
    .flatMap(([value, repeats]) => Array(repeats + 1).fill(value))
    .concat(Array(SIZE).fill(0))
    .slice(0, SIZE),
);
const contents = fc.oneof(exactly(byte), exactly(hexDigit), exactly(codesOf("ab")), runs);
const upTo = (longest) =>
  fc.tuple(fc.nat(SIZE - longest), fc.nat(longest)).map(([at, count]) => [at, at + count]);
const range = fc.oneof(upTo(8), upTo(SIZE - 10), fc.constant([0, SIZE]));
const word = fc.oneof(fc.integer(), fc.nat(300), fc.integer({ min: 2 ** 31, max: 2 ** 32 - 1 }));
const textOf = (unit, maxLength) => fc.string({ unit, maxLength }).map((text) => ({ text }));
const character = fc.oneof(
  fc.string({ unit: "binary", minLength: 1, maxLength: 1 }),
  fc.constantFrom("\0", "a", "é", "€", "😀", "\ud83d", "\ude00"),
);
const either = fc.constantFrom("A", "B");

const ARGUMENTS = {
  copy: ["A", upTo(70), either, fc.nat(70)],
  find: ["A", range, byte, byte],
  digest: ["A", range],
  skipHex: ["A", range],
  parseHex: ["A", upTo(8)],
  formatHex: [word, fc.integer({ min: 1, max: 8 }), "A", fc.nat(SIZE - 8)],
  toHex: [
    fc.oneof(
      fc.tuple(upTo(40), fc.nat(60)).map(([from, at]) => ["A", ...from, "B", at]),
      fc.tuple(fc.nat(60), fc.nat(40)).map(([at, count]) => ["A", at, at + count, "A", at]),
    ),
  ],
  fromHex: ["A", range],
  escape: ["A", upTo(60), "B", fc.nat(20)],
  unescape: ["A", range],
  encodeRuns: ["A", range],
  matchText: ["A", upTo(5), textOf(fc.constantFrom("a", "b"), 3)],
  encodeText: [textOf(character, 12), "A", upTo(30)],
  crc32: ["A", range, word],
  search: ["A", range, either, upTo(5)],
};

function randomCases(name) {
  const parts = ARGUMENTS[name].map((part) =>
    typeof part === "string" ? fc.constant(part) : part,
  );
  const args = fc.tuple(...parts).map((values) => values.flat());
  const each = fc.record({ name: fc.constant(name), args, a: contents, b: contents });
  return fc.sample(each, { seed: 3, numRuns: CASES_PER_KERNEL });
}

describe("the C kernels", () => {
  const cases = Object.keys(kernels).flatMap(randomCases);
  let results;
  before(async function () {
    this.timeout(240_000);
    results = await callInC(cases);
  });

  for (const name of Object.keys(kernels)) {
    it(`${name} agrees with TypeScript on random input`, () => {
      for (const [index, each] of cases.entries()) {
        if (each.name !== name) continue;
        assert.deepEqual([each.args, results[index]], [each.args, JSON.parse(call(kernels, each))]);
      }
    });
  }

  it("throw, and write nothing, where a range or a result does not fit", async () => {
    const a = Array(8).fill(0x23);
    const refused = [
      ["RangeError", "copy", "A", 0, 8, "B", 1],
      ["RangeError", "copy", "A", 0, 8, "B", 2 ** 31 - 1],
      ["RangeError", "copy", "A", -1, 4, "B", 0],
      ["RangeError", "digest", "A", 5, 4],
      ["RangeError", "find", "A", 0, 9, 0, 0],
      ["RangeError", "formatHex", 0x100, 1, "A", 6],
      ["RangeError", "toHex", "A", 0, 5, "B", 0],
      ["RangeError", "escape", "A", 0, 5, "B", 0],
      ["RangeError", "encodeText", { text: "text" }, "A", 6, 10],
      ["RangeError", "search", "A", 0, 8, "B", 4, 12],
      ["TypeError", "digest", 7, 0, 0],
      ["TypeError", "digest", "A", 0],
      ["TypeError", "digest", "A", 0, "B"],
      ["TypeError", "matchText", "A", 0, 1, 5],
    ];
    const untouched = String.fromCharCode(1, 2, 3, ...a, 4, 5, 6);
    assert.deepEqual(
      await callInC(refused.map(([, name, ...args]) => ({ name, args, a, b: a }))),
      refused.map(([error]) => [error, untouched, untouched]),
    );
  });
});

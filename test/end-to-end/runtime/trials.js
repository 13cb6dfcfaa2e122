import assert from "node:assert/strict";

/**
 * Drives fixtures/runtime/peripherals.ts through `monitor`, which runs a command and returns its
 * answer. What the app threw comes back as a string.
 */
export function peripheralsOf(monitor) {
  const attempt = (name, argument) =>
    JSON.parse(monitor(`try ${name} ${JSON.stringify(argument)}`));
  const refusal = (kind, options) => attempt("make", [kind, options]);
  function make(kind, options) {
    const index = refusal(kind, options);
    assert.equal(typeof index, "number", index);
    return Object.assign((...call) => attempt("call", [index, ...call]), { index });
  }
  return { attempt, refusal, make };
}

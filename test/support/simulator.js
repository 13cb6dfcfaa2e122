import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { startServer } from "./cli.js";
import { compile, fixture } from "./compile.js";
import { runGdb } from "./gdb.js";
import { projectRoot } from "./process.js";

const MARK = String.raw`echo \036`;

/** Compiles test/fixtures/sim/NAME.c. */
export function build(name, options) {
  return compile(`sim/${name}.c`, options);
}

export function buildExample(path, options) {
  return compile(join(projectRoot, "examples", path), options);
}

export function buildTwoCores() {
  return buildExample("two-cores/counter.c", { flags: ["-Wl,--entry=reset"] });
}

/** The number of the line of a fixture that has the comment `// @mark`. */
export function lineOf(mark, name = "debuggee") {
  const lines = readFileSync(fixture(`sim/${name}.c`), "utf8").split("\n");
  return lines.findIndex((line) => line.endsWith(`// @${mark}`)) + 1 || assert.fail(mark);
}

/** The same line as a location for gdb. */
export function placeOf(mark, name = "debuggee") {
  return `${name}.c:${lineOf(mark, name)}`;
}

/** Matches gdb's display of a marked source line. */
export function at(mark, name) {
  return new RegExp(String.raw`^(0x\w+\t)?${lineOf(mark, name)}\t.*@${mark}$`, "m");
}

/**
 * Runs `steps` in one gdb. Each is a command, or a command and then the patterns that its output
 * must fit. Resolves to the outputs.
 */
export async function converse(steps, options) {
  const list = steps.map((step) => [step].flat());
  const output = await runGdb([MARK, ...list.flatMap(([command]) => [command, MARK])], options);
  const outputs = output.split("\x1e").slice(1, -1);
  list.forEach(([command, ...patterns], index) => {
    for (const pattern of patterns) {
      const context = `step ${index}, "${command}", lacks ${pattern}:\n${output.slice(-6000)}`;
      assert.ok(pattern.test(outputs[index] ?? ""), context);
    }
  });
  return outputs;
}

/** Steps that run `command` with gdb's packet log on. */
export function logged(command, ...patterns) {
  return ["set debug remote 1", [command, ...patterns], "set debug remote 0"];
}

/** How many times the machine was resumed in the outputs of `logged` steps. */
export function resumesIn(outputs) {
  return outputs.join("").match(/Sending packet: \$(vCont;|b[sc]#)/g).length;
}

/** Serves `program`, and has gdb `converse` with it. Resolves to the outputs and the server. */
export async function debug(program, steps, { flags = [], input, ...options } = {}) {
  const server = await startServer(["serve", program, ...flags]);
  if (input) server.write(input);
  return { server, outputs: await converse(steps, { program, target: server.target, ...options }) };
}

/** Firmware whose code is at 0x30000000, and whose data is copied from there to 0x40000000. */
export function buildSplit(flags = []) {
  return build("split", { bare: true, flags: ["-T", fixture("sim/split.ld"), ...flags] });
}

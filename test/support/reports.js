import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { openTcp } from "xs-gdbstub/node";
import { CapturingTerminal } from "../../host-sim/host/capturing-terminal.ts";
import { Computer } from "../../host-sim/platforms/computer.ts";
import { readRecording } from "../../host-sim/recording/recording.ts";
import { replay } from "../../host-sim/recording/replay.ts";
import { loadProgram } from "../../tools/formats/program.ts";
import { tempFolder } from "./cleanup.js";
import { compile, fixture } from "./compile.js";
import { runGdb } from "./gdb.js";
import { runOrThrow } from "./process.js";

/** Options of `compile`: one for each family of cores. */
export const FAMILIES = {
  classic: { cpu: "arm7tdmi" },
  "Cortex-M": { cpu: "cortex-m3", thumb: true },
};

/** Compiles a file of test/fixtures/reports. With `clang`, gcc only links it. */
export async function buildSubject(name, { clang = false, ...options } = {}) {
  const { cpu = "arm7tdmi", thumb = false, optimize = "-O0", flags = [] } = options;
  const source = fixture(`reports/${name}`);
  const language = name.endsWith(".cpp") ? ["-fno-exceptions", "-fno-rtti"] : [];
  if (!clang) return compile(source, { ...options, flags: [...language, ...flags] });
  const [object, program] = ["subject.o", "subject.elf"].map((each) => join(tempFolder(), each));
  const target = [`-mcpu=${cpu}`, thumb ? "-mthumb" : "-marm", "-mfloat-abi=soft"];
  const own = ["--target=arm-none-eabi", "-fshort-enums", "-Wall", "-Wextra", "-Werror", "-g"];
  const args = [...own, ...target, ...language, optimize, ...flags];
  await runOrThrow("clang", [...args, "-c", source, "-o", object]);
  if (options.bare) {
    await runOrThrow("ld.lld", [
      "-emain",
      "--unresolved-symbols=ignore-all",
      object,
      "-o",
      program,
    ]);
  } else {
    await runOrThrow("arm-none-eabi-gcc", [
      ...target,
      "--specs=rdimon.specs",
      object,
      "-o",
      program,
    ]);
  }
  return program;
}

/** The number of the line of such a file that ends in `// @mark`. `nth` counts from 0. */
export function markedLine(name, mark, nth = 0) {
  const lines = readFileSync(fixture(`reports/${name}`), "utf8").split("\n");
  const numbers = lines.flatMap((line, index) => (line.endsWith(`// @${mark}`) ? index + 1 : []));
  return numbers.at(nth) ?? assert.fail(mark);
}

export function computerFor(path, options) {
  return new Computer({
    program: loadProgram(path),
    terminal: new CapturingTerminal(),
    ...options,
  });
}

/** The error with which `action` fails. */
export function failureOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  assert.fail("it did not fail");
}

/** Has gdb run `commands` on a `Simulator` as it is, and resolves to what gdb printed. */
export async function askGdb(sim, program, commands) {
  const line = await openTcp(0);
  const asked = runGdb(commands, { program, target: line.address }).finally(() => line.close());
  return (await Promise.all([asked, sim.debug(line)]))[0];
}

/** The backtraces in our reports or in gdb's output, with each frame as `function file:line`. */
export function backtracesIn(text) {
  const FRAME =
    /^#(\d+) +(?:0x\w+ in )?(.+?)(?: \((?:\.\.\.)?\))?(?: at (\S+))?(?: \([a-z ]+\))?$/gm;
  const backtraces = [];
  for (const [, number, name, place] of text.matchAll(FRAME)) {
    if (number === "0") backtraces.push([]);
    backtraces.at(-1).push(place ? `${name} ${place.replace(/.*\//, "")}` : name);
  }
  return backtraces;
}

/** The computer at the end of a recording, which is given as a path or as bytes. */
export function replayed(file, options) {
  const recording = readRecording(Buffer.isBuffer(file) ? file : readFileSync(file), "FILE");
  return replay(recording, { terminal: new CapturingTerminal(), ...options });
}

// Measures of Cortex-M programs, and of what firmware does besides computing.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { type Build, oneLineProgram, ROUNDS, workload } from "./programs.js";
import { duration, type Measure, multiple, race } from "./rows.js";
import { runToEnd } from "./running.js";
import { geometricMean, interleave, time } from "./sampling.js";
import { qemu } from "./servers.js";

/** By workload. For integers, the compiler gives an M4 nearly the same code as an M3. */
const CORES: Record<string, readonly Build[]> = {
  floats: ["M4", "M4"],
  printf: ["M0+", "M3", "M4"],
  others: ["M0+", "M3"],
};
const LINKER_FLAGS = { flash: "-Wl,-Tdata=0x20000000", RAM: "-Wl,-Ttext-segment=0x20000000" };
/** Each is a name, a workload, its rounds and its compiler's flags. */
const FIRMWARE_WORK = [
  ["Polling a timer's count", "polling", 1000, []],
  ["Polling a UART's status", "polling", 1000, ["-DSTATUS"]],
  ["Critical sections", "critical", 1000, []],
  ["A context switch every 1,000 instructions", "switching", 500, []],
] as const;
const TICKING_SECONDS = 2000;
const SLEEPING_SECONDS = 10;
const STARTS = 15;

/** Each workload runs from flash on one core, and from RAM on another. */
export const computing: Measure = async function* ({ runs, ours }) {
  const ratios: number[] = [];
  for (const [row, [name, rounds]] of Object.entries({ ...ROUNDS, floats: 1200 }).entries()) {
    for (const [column, core] of (CORES[name] ?? CORES.others).entries()) {
      const place = (row + column) % 2 ? "RAM" : "flash";
      const program = workload(name, core, rounds, [LINKER_FLAGS[place]]);
      const times = await interleave(runs, [ours, qemu], (start) => runToEnd(start, program));
      ratios.push(times[1] / times[0]);
      yield race(`Cortex-${core}: ${name}, from ${place}`, times);
    }
  }
  yield { measure: "Cortex-M, geometric mean", outcome: multiple(geometricMean(ratios)) };
};

const titleOf = (build: Build): string =>
  ({ ARM: "ARM7TDMI", M3: "Cortex-M3" })[build as string] ?? build;

export const firmware: Measure = async function* ({ runs, ours }) {
  for (const [title, name, rounds, flags] of FIRMWARE_WORK) {
    for (const build of ["M3", "ARM"] as const) {
      const program = workload(name, build, rounds, flags);
      const times = await interleave(runs, [ours, qemu], (start) => runToEnd(start, program));
      yield race(`${title}, ${titleOf(build)}`, times);
    }
  }
};

/** QEMU keeps to real time in these, so it is not run. */
export const idling: Measure = async function* ({ runs, ours }) {
  const cases = [
    ["Asleep with a 100 Hz tick", "ticking", TICKING_SECONDS, ["M3", "ARM926"]],
    [`\`sleep\` for ${SLEEPING_SECONDS} s`, "sleeping", SLEEPING_SECONDS, ["M3", "ARM"]],
  ] as const;
  for (const [title, name, seconds, builds] of cases) {
    for (const build of builds) {
      const program = workload(name, build, seconds);
      const [taken] = await interleave(runs, [ours], (start) => runToEnd(start, program));
      const outcome = `${multiple(seconds / taken)} real time`;
      yield { measure: `${title}, ${titleOf(build)}`, ours: duration(taken), outcome };
    }
  }
};

export const oneLine: Measure = async function* ({ cli }) {
  for (const build of ["M3", "ARM"] as const) {
    const commands = [
      [cli, "run", oneLineProgram(build).elf],
      ["--eval", ""],
    ];
    const [ours, node] = await interleave(STARTS, commands, async (args) => ({
      value: await time(async () => assert.equal(spawnSync(process.execPath, args).status, 0)),
    }));
    yield {
      measure: `\`run\` of a one-line program, ${titleOf(build)}`,
      ours: duration(ours),
      outcome: `${multiple(ours / node)} Node with no script (${duration(node)})`,
    };
  }
};

// Measures of programs that run at full speed.
import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { debug, PacketClient } from "./clients.js";
import { type InstructionSet, lineWith, type Workload, ROUNDS, workload } from "./programs.js";
import { duration, type Measure, multiple, race, rounded } from "./rows.js";
import { geometricMean, interleave, type Sample, time } from "./sampling.js";
import { qemu, type Starter } from "./servers.js";

const SETS: InstructionSet[] = ["ARM", "Thumb"];
/** The workloads that store the most, for the measures that make stores dearer. */
const STORING: [string, InstructionSet][] = [
  ["sort", "ARM"],
  ["arrays", "Thumb"],
  ["calls", "Thumb"],
];
const ENDLESS = 2 ** 30;
const INTERRUPTS = 20;

/** Times `continue` until the program prints its result. */
export async function runToEnd(
  start: Starter,
  program: Workload,
  ...commands: string[]
): Promise<Sample> {
  const { gdb, server } = await debug(start, program, ...commands);
  let result = "";
  const value = await time(async () => {
    // A watchpoint stops it once, just before the end.
    const stops = commands.some((command) => command.startsWith("watch")) ? 2 : 1;
    const finished = gdb.run(...Array<string>(stops).fill("continue"));
    [result] = await server.child.output.until(/result \w{8}/);
    finished.catch(() => {});
  });
  return { value, result };
}

export const freeRun: Measure = async function* ({ runs, ours }) {
  const ratios: number[] = [];
  for (const [name, rounds] of Object.entries(ROUNDS)) {
    for (const set of SETS) {
      const program = workload(name, set, rounds);
      const times = await interleave(runs, [ours, qemu], (start) => runToEnd(start, program));
      const ratio = times[1] / times[0];
      ratios.push(ratio);
      yield {
        ...race(`Free run: ${name}, ${set}`, times),
        bar: { workload: name, set, ratio },
      };
    }
  }
  yield { measure: "Free run, geometric mean", outcome: multiple(geometricMean(ratios)) };
};

export const unhitBreakpoint: Measure = async function* ({ runs, ours }) {
  const program = workload("sort", "ARM", 1000);
  const command = `break ${lineWith("sort.c", "abort();")}`;
  const times = await interleave(runs, [ours, qemu], (start) => runToEnd(start, program, command));
  yield race("An unhit breakpoint in hot code", times);
};

export const overheads: Measure = async function* ({ runs, ours, oursUnrecorded }) {
  const contenders: [Starter, ...string[]][] = [[ours], [ours, "watch checksum"], [oursUnrecorded]];
  const watched: number[] = [];
  const recorded: number[] = [];
  for (const [name, set] of STORING) {
    const program = workload(name, set, ROUNDS[name]);
    const [plain, watching, unrecorded] = await interleave(
      runs,
      contenders,
      ([start, ...commands]) => runToEnd(start, program, ...commands),
    );
    watched.push(plain / watching);
    recorded.push(plain / unrecorded);
  }
  const measure = "A watchpoint on rarely written data";
  yield { measure, outcome: `${multiple(geometricMean(watched))} our free run` };
  const cost = geometricMean(recorded) - 1;
  yield { measure: "Cost of recording", outcome: `${Math.round(cost * 100)}%` };
};

export const interrupt: Measure = async function* ({ runs, ours }) {
  const program = workload("sort", "Thumb", ENDLESS);
  const times = await interleave(runs, [ours, qemu], async (start) => {
    const client = await PacketClient.connect(await start(program));
    let slowest = 0;
    for (let i = 0; i < INTERRUPTS; i++) {
      client.send("c");
      await setTimeout(i === 0 ? 500 : 40 + i);
      slowest = Math.max(
        slowest,
        await time(async () => assert.match(await client.interrupt(), /^[ST]02/)),
      );
    }
    return { value: slowest };
  });
  const measure = `Ctrl-C at full speed, slowest of ${INTERRUPTS}`;
  yield { measure, ours: duration(times[0]), qemu: duration(times[1]) };
};

export const peakMemory: Measure = async function* ({ ours }) {
  const [short, long] = await interleave(1, [5000, 50_000], async (rounds) => {
    const { server } = await debug(
      ours,
      workload("churn", "ARM", rounds),
      "break exit",
      "continue",
    );
    await server.child.output.until(/result/);
    return { value: server.child.peakMemory };
  });
  yield { measure: "Peak memory, with the history full", ours: `${rounded(short)} MB` };
  yield { measure: "The same on a run ten times as long", ours: `${rounded(long)} MB` };
};

// Measures of what a debugger does.
import assert from "node:assert/strict";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { debug, Gdb, PacketClient } from "./clients.js";
import { BLOB, BUILD, programWithBlob, ROUNDS, steppingProgram, workload } from "./programs.js";
import { duration, type Measure, multiple, race, rounded } from "./rows.js";
import { geometricMean, interleave, type Sample, time } from "./sampling.js";
import { echo, qemu, type Starter } from "./servers.js";

/** QEMU needs minutes for the long loop, so it is stopped after this long. */
const LONGEST_NEXT_SECONDS = 20;
const SMALL_READS = 10_000;
const BACKWARD_STEPS = 10;

/** Times a command in the stepping program. Its result is where that left the program. */
async function timeCommand(start: Starter, before: string[], command: string): Promise<Sample> {
  const { gdb } = await debug(start, steppingProgram(), ...before);
  const value = await time(() => gdb.run(command));
  return { value, result: `${await gdb.value("(unsigned) $pc")} ${await gdb.value("total")}` };
}

async function instructionCount(gdb: Gdb): Promise<number> {
  const [, count] = /instruction ([\d,]+)/.exec(await gdb.run("monitor history"))!;
  return Number(count.replaceAll(",", ""));
}

const stopIn = (place: string): string[] => [`tbreak ${place}`, "continue"];

export const condition: Measure = async function* ({ runs, ours }) {
  const command = "break tick if i == 20000";
  const times = await interleave(runs, [ours, qemu], (start) =>
    timeCommand(start, [...stopIn("ticks"), command], "continue"),
  );
  yield race(`\`${command}\``, times);
};

export const next: Measure = async function* ({ runs, ours }) {
  await interleave(1, [ours, qemu], (start) => timeCommand(start, stopIn("loop"), "next"));
  const before = stopIn("loop if turns == 100000");
  const [ourTime] = await interleave(runs, [ours], (start) => timeCommand(start, before, "next"));
  const [qemuTime] = await interleave(1, [qemu], async (start) => {
    const { gdb } = await debug(start, steppingProgram(), ...before);
    const limit = setTimeout(LONGEST_NEXT_SECONDS * 1000);
    return { value: await time(() => Promise.race([gdb.run("next"), limit])) };
  });
  const row = race("`next` over a loop of 100,000 turns", [ourTime, qemuTime]);
  const wasStopped = qemuTime >= LONGEST_NEXT_SECONDS;
  yield wasStopped
    ? { ...row, qemu: `over ${duration(qemuTime)}`, outcome: `over ${row.outcome}` }
    : row;
};

export const stepi: Measure = async function* ({ runs, ours }) {
  const times = await interleave(runs, [ours, qemu], (start) =>
    timeCommand(start, stopIn("ticks"), "stepi 5000"),
  );
  yield race("`stepi 5000`", times);
};

export const transfer: Measure = async function* ({ runs, ours }) {
  const program = programWithBlob();
  const file = join(BUILD, "dump.bin");
  const dump = `dump binary memory dump.bin &blob (char *) &blob + ${BLOB.length}`;
  for (const [name, command] of Object.entries({ load: "load", dump })) {
    const times = await interleave(runs, [ours, qemu], async (start) => {
      rmSync(file, { force: true });
      // Only a load that works puts this word right again.
      const { gdb } = await debug(
        start,
        program,
        ...(name === "load" ? ["set {int} &blob = 0"] : []),
      );
      const value = await time(() => gdb.run(command));
      if (name === "load") await gdb.run(dump);
      assert.ok(readFileSync(file).equals(BLOB), `${name} changed the data`);
      return { value };
    });
    yield race(`\`${name}\` of 4 MiB`, times);
  }
};

export const startUp: Measure = async function* ({ runs, ours }) {
  const program = steppingProgram();
  const times = await interleave(3 * runs, [ours, qemu], async (start) => ({
    value: await time(() => debug(start, program)),
  }));
  yield race("Start of machine and gdb to attached", times);
};

export const smallReads: Measure = async function* ({ runs, ours }) {
  const [ourRate, qemuRate, echoRate] = await interleave(
    runs,
    [ours, qemu, echo],
    async (start) => {
      const client = await PacketClient.connect(await start(steppingProgram()));
      let result = "";
      const readAll = async (): Promise<void> => {
        for (let i = 0; i < SMALL_READS; i++) {
          client.send("m8000,4");
          result = await client.reply();
        }
      };
      await readAll();
      return {
        value: SMALL_READS / (await time(readAll)),
        result: start === echo ? undefined : result,
      };
    },
  );
  const rates = { ours: rounded(ourRate), qemu: rounded(qemuRate) };
  yield {
    measure: "Small reads a second",
    ...rates,
    outcome: `${multiple(ourRate / echoRate)} an echo server`,
  };
};

export const reverseStep: Measure = async function* ({ runs, ours }) {
  const times = await interleave(runs, [ours], async (start) => {
    const { gdb } = await debug(
      start,
      workload("sort", "ARM", 1100),
      "watch checksum",
      "continue",
      "delete",
    );
    const count = await instructionCount(gdb);
    assert.ok(count >= 1e9);
    let slowest = 0;
    for (let i = 0; i < BACKWARD_STEPS; i++)
      slowest = Math.max(slowest, await time(() => gdb.run("reverse-stepi")));
    assert.equal(await instructionCount(gdb), count - BACKWARD_STEPS);
    return { value: slowest };
  });
  const measure = `\`reverse-stepi\` a billion instructions in, slowest of ${BACKWARD_STEPS}`;
  yield { measure, ours: duration(times[0]) };
};

/** Range stepping is always interpreted, so a range over all memory runs the interpreter alone. */
export const interpreter: Measure = async function* ({ runs, oursUnrecorded }) {
  const programs = Object.keys(ROUNDS).map((name, i) =>
    workload(name, i % 2 ? "ARM" : "Thumb", 80),
  );
  const rates: number[] = [];
  for (const program of programs) {
    const [rate] = await interleave(runs, [oursUnrecorded], async (start) => {
      const { gdb } = await debug(start, program);
      const end = Number(await gdb.value("(unsigned) &exit")) & ~1;
      await gdb.run(`maint packet Z0,${end.toString(16)},2`);
      const seconds = await time(() => gdb.run("maint packet vCont;r0,ffffffff"));
      return { value: (await instructionCount(gdb)) / seconds / 1e6 };
    });
    rates.push(rate);
  }
  const mips = geometricMean(rates);
  yield { measure: "The interpreter alone", ours: `${rounded(mips, 2)} MIPS` };
};

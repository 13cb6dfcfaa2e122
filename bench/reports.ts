// What recordings, coverage and profiles cost, in CPU time. See docs/failed-runs.md.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { BLOB, BUILD, ROOT, type Workload, workload } from "./simulator/programs.js";
import { duration, multiple, rounded } from "./simulator/rows.js";
import { geometricMean, interleave, type Sample } from "./simulator/sampling.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "3" },
    scale: { type: "string", default: "1" },
    cli: { type: "string", default: join(ROOT, "dist/cli.cjs") },
  },
});

/** Loaded into each process, so that it counts V8's compiler threads too. */
const REPORT_CPU_TIME = `data:text/javascript,${encodeURIComponent(`
  process.on("exit", () => {
    const { user, system } = process.cpuUsage();
    console.error("cpu", (user + system) / 1e6);
  });`)}`;
const TIMEOUT_MS = 180_000;
const RECORDING = join(BUILD, "run.xsrec");
const COVERAGE = join(BUILD, "lcov.info");
const PROFILE = join(BUILD, "run.cpuprofile");
/** A round is about a million instructions, but one of `reading` takes in 4 MiB of noise. */
const WORKLOADS: Record<string, number> = { sort: 1000, calls: 1000, printf: 1000, reading: 6 };
const CORES = [
  ["ARM7TDMI", "Thumb"],
  ["Cortex-M3", "M3"],
] as const;

function cpuTimeOf(args: readonly string[]): Sample {
  const command = ["--import", REPORT_CPU_TIME, resolve(values.cli), ...args];
  const options = {
    cwd: BUILD,
    encoding: "utf8",
    input: "",
    timeout: TIMEOUT_MS,
    killSignal: "SIGKILL",
  } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, command, options);
  assert.equal(status, 0, stderr);
  return { value: Number(/^cpu (.*)$/m.exec(stderr)?.[1]), result: stdout || undefined };
}

/** The time of a plain run, and then the others as multiples of it. */
async function measure({ elf, args }: Workload): Promise<number[]> {
  const run = (...flags: string[]): string[] => ["run", elf, ...flags, "--", ...args];
  const commands = [
    run(),
    run("--record", RECORDING),
    ["serve", RECORDING, "--stdio"],
    run("--coverage", COVERAGE),
    run("--profile", PROFILE),
  ];
  rmSync(COVERAGE, { force: true });
  const [plain, ...others] = await interleave(Number(values.runs), commands, async (command) =>
    cpuTimeOf(command),
  );
  return [plain, ...others.map((time) => time / plain)];
}

function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

mkdirSync(BUILD, { recursive: true });
writeFileSync(join(BUILD, "blob.bin"), BLOB);
printRow(
  "Workload",
  "Plain run",
  "`--record`",
  "Opening it",
  "`--coverage`",
  "`--profile`",
  "Recording",
);
printRow("---", ...Array<string>(6).fill("--:"));
const rows: number[][] = [];
for (const name of positionals.length > 0 ? positionals : Object.keys(WORKLOADS)) {
  for (const [core, build] of CORES) {
    const rounds = WORKLOADS[name] * Number(values.scale);
    const [plain, ...ratios] = await measure(workload(name, build, rounds));
    rows.push(ratios);
    const size = `${rounded(statSync(RECORDING).size / 1000)} kB`;
    printRow(`${name}, ${core}`, duration(plain), ...ratios.map(multiple), size);
  }
}
const means = rows[0].map((_, column) => geometricMean(rows.map((row) => row[column])));
printRow("Geometric mean", "", ...means.map(multiple), "");

// Runs the same programs and gdb commands on the simulator and on QEMU. See docs/performance.md.
import { join, resolve } from "node:path";
import { Argument, InvalidArgumentError, program } from "commander";
import * as debugging from "./debugging.js";
import * as firmware from "./firmware.js";
import { ROOT } from "./programs.js";
import { TABLE_HEAD, tableLine, writeDocs } from "./report.js";
import type { Measure, Row } from "./rows.js";
import * as running from "./running.js";
import { simulator } from "./servers.js";

const MEASURES: Record<string, Measure> = {
  free: running.freeRun,
  cortex: firmware.computing,
  firmware: firmware.firmware,
  idle: firmware.idling,
  run: firmware.oneLine,
  breakpoint: running.unhitBreakpoint,
  overheads: running.overheads,
  condition: debugging.condition,
  next: debugging.next,
  stepi: debugging.stepi,
  transfer: debugging.transfer,
  start: debugging.startUp,
  reads: debugging.smallReads,
  reverse: debugging.reverseStep,
  interrupt: running.interrupt,
  memory: running.peakMemory,
  interpreter: debugging.interpreter,
};

interface Flags {
  readonly runs: number;
  readonly cli: string;
  readonly write?: boolean;
}

function parseRuns(text: string): number {
  if (!/^\d*[13579]$/.test(text)) throw new InvalidArgumentError("A median needs an odd number.");
  return Number(text);
}

async function bench(names: string[], { runs, cli, write }: Flags): Promise<void> {
  if (write && names.length > 0) program.error("--write needs every measure. Name none.");
  const path = resolve(cli);
  const setup = {
    runs,
    cli: path,
    ours: simulator(path),
    oursUnrecorded: simulator(path, "--history", "0"),
  };
  const rows: Row[] = [];
  console.log(TABLE_HEAD);
  for (const name of names.length > 0 ? names : Object.keys(MEASURES)) {
    for await (const row of MEASURES[name](setup)) {
      rows.push(row);
      console.log(tableLine(row));
    }
  }
  if (write) await writeDocs(rows, runs);
}

await program
  .name("npm run bench --")
  .addArgument(new Argument("[measures...]", "all by default").choices(Object.keys(MEASURES)))
  .option("--runs <count>", "how many runs each median is of", parseRuns, 3)
  .option("--cli <file>", "the build to measure", join(ROOT, "dist/cli.cjs"))
  .option("--write", "put the table and the chart into docs/")
  .action(bench)
  .parseAsync();

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { format } from "prettier";
import { drawChart } from "./chart.js";
import { ROOT } from "./programs.js";
import type { Row } from "./rows.js";

const PAGE = join(ROOT, "docs/performance.md");
const CHART = join(ROOT, "docs/performance.svg");
const GENERATED = /(?<=<!-- bench -->\n)[^]*(?=<!-- \/bench -->)/;

export const TABLE_HEAD = "| Measure | xs-gdbstub | QEMU | Result |\n| --- | --: | --: | --: |";

export function tableLine({ measure, ours = "", qemu = "", outcome = "" }: Row): string {
  return `| ${[measure, ours, qemu, outcome].join(" | ")} |`;
}

function versionOf(command: string): string {
  return /\d+\.\d+/.exec(execFileSync(command, ["--version"], { encoding: "utf8" }))![0];
}

/** Puts the table into the manual's page, and draws its chart. */
export async function writeDocs(rows: readonly Row[], runs: number): Promise<void> {
  const tools = `Node ${process.versions.node}, QEMU ${versionOf("qemu-system-arm")} and gdb ${versionOf("gdb-multiarch")}`;
  const caption = `${runs === 1 ? "One run" : `Medians of ${runs} runs`} on ${cpus().length} cores of an ${cpus()[0].model.trim()}, with ${tools}.`;
  const table = [TABLE_HEAD, ...rows.map(tableLine)].join("\n");
  const page = readFileSync(PAGE, "utf8").replace(GENERATED, () => `\n${table}\n\n${caption}\n\n`);
  writeFileSync(PAGE, await format(page, { filepath: PAGE }));
  writeFileSync(CHART, drawChart(rows));
}

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BUILD = join(ROOT, "build/bench");
const SOURCES = join(ROOT, "bench/programs");

export type InstructionSet = "ARM" | "Thumb";

const CORTEX_M = ["-mthumb", "-Wl,--section-start=.vectors=0", join(SOURCES, "cortex-m.c")];
const VERSATILE = ["-M", "versatilepb", "-cpu"];

/** For each kind of build: the compiler's flags, and QEMU's. It has no Cortex-M0+, and an M3 stands in. */
const BUILDS = {
  ARM: [
    ["-mcpu=arm7tdmi", "-marm"],
    [...VERSATILE, "ti925t"],
  ],
  Thumb: [
    ["-mcpu=arm7tdmi", "-mthumb"],
    [...VERSATILE, "ti925t"],
  ],
  ARM926: [
    ["-mcpu=arm926ej-s", "-marm"],
    [...VERSATILE, "arm926"],
  ],
  "M0+": [
    ["-mcpu=cortex-m0plus", ...CORTEX_M],
    ["-M", "mps2-an385"],
  ],
  M3: [
    ["-mcpu=cortex-m3", ...CORTEX_M],
    ["-M", "mps2-an385"],
  ],
  M4: [
    ["-mcpu=cortex-m4", "-mfloat-abi=hard", ...CORTEX_M],
    ["-M", "mps2-an386"],
  ],
};

export type Build = keyof typeof BUILDS;

export interface Workload {
  readonly elf: string;
  readonly qemuMachine: readonly string[];
  readonly args: readonly string[];
}

/** The workloads, with enough rounds for a second or more on either machine. */
export const ROUNDS: Record<string, number> = {
  bits: 6000,
  sort: 2200,
  arrays: 3000,
  calls: 2200,
  dispatch: 1600,
  printf: 3600,
  footprint: 700,
};

/** Bytes that run-length encoding cannot shorten. */
export const BLOB = createHash("shake128", { outputLength: 4 << 20 }).digest();

const built = new Set<string>();

function compile(build: Build, sources: readonly string[], flags: readonly string[]): Workload {
  const [forCpu, qemuMachine] = BUILDS[build];
  const elf = join(
    BUILD,
    `${[sources.at(-1), build, ...flags].join("").replace(/[^\w+]+/g, "-")}.elf`,
  );
  if (!built.has(elf)) {
    mkdirSync(BUILD, { recursive: true });
    const common = ["-g", "-Wall", "-Wextra", "-Werror", "--specs=rdimon.specs"];
    const paths = sources.map((source) => join(SOURCES, source));
    const args = [...common, ...forCpu, ...flags, ...paths, "-lm", "-o", elf];
    execFileSync("arm-none-eabi-gcc", args, { cwd: BUILD });
    built.add(elf);
  }
  return { elf, qemuMachine, args: [] };
}

/** A round of computing is about a million instructions. */
export function workload(
  name: string,
  build: Build,
  rounds: number,
  flags: readonly string[] = [],
): Workload {
  return { ...compile(build, ["main.c", `${name}.c`], ["-O2", ...flags]), args: [String(rounds)] };
}

export function oneLineProgram(build: Build): Workload {
  return compile(build, ["one-line.c"], ["-O2"]);
}

export function steppingProgram(): Workload {
  return compile("ARM", ["stepping.c"], ["-O0"]);
}

export function programWithBlob(): Workload {
  mkdirSync(BUILD, { recursive: true });
  writeFileSync(join(BUILD, "blob.bin"), BLOB);
  return compile("ARM", ["stepping.c", "blob.S"], ["-O0"]);
}

/** The `file:line` of the first line of a source that has some text. */
export function lineWith(source: string, text: string): string {
  const lines = readFileSync(join(SOURCES, source), "utf8").split("\n");
  return `${source}:${lines.findIndex((line) => line.includes(text)) + 1}`;
}

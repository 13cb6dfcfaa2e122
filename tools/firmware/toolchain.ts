import { readdir, writeFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { packageRoot } from "../../hal/node/package-root.js";
import { patchedSource } from "./engine-hooks.js";
import { engineSource } from "./engine-source.js";
import { cachedObjects } from "./object-cache.js";
import { runTool, type Tool } from "./run-tool.js";

export const PORT_FOLDER = join(packageRoot, "hal", "xs");

/** A C compiler and the flags that choose its CPU. */
export interface Compiler extends Tool {
  readonly name: string;
  readonly flags: readonly string[];
  /** The optimisation level for the engine apart from the interpreter's loop and the collector. */
  readonly engineOptimization: string;
  /** More flags for the interpreter's loop. */
  readonly interpreterFlags: readonly string[];
  /** Whether the interpreter calls the hooks of hal/xs/hooks.h. */
  readonly hasHooks: boolean;
  /** The flags that list every file that `object` is made from, in make rules named `*.d`. */
  dependencyFlags(object: string): string[];
}

export const hostCompiler: Compiler = {
  name: "host",
  command: process.env.CC || "cc",
  remedy: "install a C compiler for this computer (Debian: gcc), or name one in CC",
  flags: [],
  engineOptimization: "-O0",
  interpreterFlags: [],
  hasHooks: false,
  dependencyFlags: () => ["-MD"],
};

export const armCompiler: Compiler = {
  name: "ARMv6-M",
  command: "arm-none-eabi-gcc",
  remedy: "install it with newlib (Debian: gcc-arm-none-eabi libnewlib-arm-none-eabi)",
  flags: [
    "-mcpu=cortex-m0plus",
    "-mthumb",
    "--specs=nano.specs",
    "-ffunction-sections",
    "-fdata-sections",
  ],
  engineOptimization: "-Os",
  interpreterFlags: [
    "-DTUNED_INTERPRETER",
    "-fira-region=one",
    "-fno-ira-share-spill-slots",
    "-fira-algorithm=priority",
  ],
  hasHooks: true,
  // Only the assembler knows what `.include` and `.incbin` read.
  dependencyFlags: (object) => ["-MD", "-Xassembler", "--MD", "-Xassembler", `${object}.d`],
};

const INTERPRETER = "xsRun.c";
const COLLECTOR = "xsMemory.c";
const UNUSED_ENGINE_FILES = ["xsPlatforms.c", "xsSnapshot.c", "xsProfile.c", "xsmc.c"];
const WARNINGS = ["-Wall", "-Wextra", "-Werror", "-Wno-unused-parameter"];

async function filesIn(folder: string, pattern: RegExp): Promise<string[]> {
  const names = (await readdir(folder)).filter((name) => pattern.test(name));
  return names.sort().map((name) => join(folder, name));
}

/** The C and assembly files in a folder. */
export function sourcesIn(folder: string): Promise<string[]> {
  return filesIn(folder, /\.[cS]$/);
}

/** The paths of the headers in a folder and below it. */
async function headersUnder(folder: string): Promise<string[]> {
  // The compiler reports a folder that it needs and cannot read.
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const headers: string[] = [];
  for (const entry of entries.filter(({ name }) => !/^(\.|node_modules$)/.test(name))) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) headers.push(...(await headersUnder(path)));
    else if (path.endsWith(".h")) headers.push(path);
  }
  return headers.sort();
}

/** Compiles XS, and C that uses it, for one CPU. Objects come from the cache where they can. */
export class Toolchain {
  readonly #compiler: Compiler;
  readonly #version: string;
  readonly #engine: string;
  readonly #onProgress: (line: string) => void;

  constructor(
    compiler: Compiler,
    version: string,
    engine: string,
    onProgress: (line: string) => void,
  ) {
    this.#compiler = compiler;
    this.#version = version;
    this.#engine = engine;
    this.#onProgress = onProgress;
  }

  static async open(compiler: Compiler, onProgress: (line: string) => void): Promise<Toolchain> {
    const version = await runTool(compiler, ["--version"]);
    return new Toolchain(compiler, version, await engineSource(onProgress), onProgress);
  }

  get #flags(): string[] {
    return [
      ...this.#compiler.flags,
      "-std=gnu11",
      "-fno-strict-aliasing",
      "-DINCLUDE_XSPLATFORM",
      '-DXSPLATFORM="platform.h"',
      ...["sources", "platforms"].flatMap((folder) => ["-isystem", join(this.#engine, folder)]),
      `-I${PORT_FOLDER}`,
    ];
  }

  /** The objects of the XS engine. */
  async engineObjects(): Promise<string[]> {
    const sources = (await sourcesIn(join(this.#engine, "sources"))).filter(
      (source) => !UNUSED_ENGINE_FILES.includes(basename(source)),
    );
    const { engineOptimization, interpreterFlags, hasHooks } = this.#compiler;
    const paths = await Promise.all(sources.map((source) => patchedSource(source, hasHooks)));
    const tuned: Record<string, string[]> = { [INTERPRETER]: ["-O2", ...interpreterFlags] };
    if (hasHooks) tuned[COLLECTOR] = ["-O2"];
    const jobs = paths.map((source) => [
      source,
      "-w",
      ...(tuned[basename(source)] ?? [engineOptimization]),
    ]);
    return this.#compile("XS", jobs);
  }

  /** The objects of our own C, which may include the headers beside it and in `headerFolders`. */
  async objects(
    name: string,
    sources: string[],
    flags: string[] = [],
    headerFolders: string[] = [],
  ): Promise<string[]> {
    const folders = [...new Set([PORT_FOLDER, ...headerFolders, ...sources.map(dirname)])];
    const options = ["-O2", "-g", ...WARNINGS, ...flags];
    const includes = folders.map((folder) => `-I${folder}`);
    const jobs = sources.map((source) => [source, ...options, ...includes]);
    // A new header is in no list of dependencies, yet it may hide one that is.
    const headers = await Promise.all(folders.map(headersUnder));
    return this.#compile(name, jobs, headers.flat());
  }

  async #compile(name: string, jobs: string[][], headers: string[] = []): Promise<string[]> {
    const compiler = this.#compiler;
    const flags = this.#flags;
    const entry = `${name}-${compiler.name}`.toLowerCase();
    const command = [this.#version, ...flags, ...jobs.flat(), ...headers];
    const folder = await cachedObjects(entry, command, async (cwd) => {
      this.#onProgress(`Compiling ${name} for ${compiler.name} (${jobs.length} files)`);
      const waiting = jobs.entries();
      const work = async (): Promise<void> => {
        for (const [index, job] of waiting) {
          const object = `${index}-${basename(job[0])}.o`;
          const output = ["-c", "-o", object, ...compiler.dependencyFlags(object)];
          await runTool(compiler, [...flags, ...job, ...output], { cwd });
        }
      };
      // Every worker must have ended before a failure removes the folder.
      const results = await Promise.allSettled(
        Array.from({ length: availableParallelism() }, work),
      );
      for (const result of results) if (result.status === "rejected") throw result.reason;
    });
    return filesIn(folder, /\.o$/);
  }

  /** Links `inputs` (objects and flags) and a compiled script to the file `output`. */
  async link(output: string, script: string, inputs: readonly string[]): Promise<void> {
    const source = `${output}.c`;
    await writeFile(source, script);
    const args = [...this.#flags, source, ...inputs, "-lm", "-o", output];
    await runTool(this.#compiler, args);
  }
}

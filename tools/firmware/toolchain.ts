import { readFile, readdir, writeFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { packageRoot } from "../../hal/node/package-root.js";
import { cached } from "./cache.js";
import { engineSource } from "./engine-source.js";
import { runTool, type Tool } from "./run-tool.js";

export const PORT_FOLDER = join(packageRoot, "hal", "xs");

/** A C compiler and the flags that choose its CPU. */
export interface Compiler extends Tool {
  readonly name: string;
  readonly flags: readonly string[];
  /** The optimisation level for the engine apart from the interpreter's loop. */
  readonly coldLevel: string;
  /** More flags for the interpreter's loop. */
  readonly interpreterFlags: readonly string[];
}

export const hostCompiler: Compiler = {
  name: "host",
  command: process.env.CC || "cc",
  remedy: "install a C compiler for this computer (Debian: gcc), or name one in CC",
  flags: [],
  coldLevel: "-O0",
  interpreterFlags: [],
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
  coldLevel: "-Os",
  interpreterFlags: [
    "-DTUNED_INTERPRETER",
    "-fira-region=one",
    "-fno-ira-share-spill-slots",
    "-fira-algorithm=priority",
  ],
};

const INTERPRETER = "xsRun.c";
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

/** Compiles XS, and C that uses it, for one CPU. Objects come from the cache where they can. */
export class Toolchain {
  private constructor(
    private readonly compiler: Compiler,
    private readonly version: string,
    private readonly engine: string,
    private readonly onProgress: (line: string) => void,
  ) {}

  static async open(compiler: Compiler, onProgress: (line: string) => void): Promise<Toolchain> {
    const version = await runTool(compiler, ["--version"]);
    return new Toolchain(compiler, version, await engineSource(onProgress), onProgress);
  }

  private get flags(): string[] {
    return [
      ...this.compiler.flags,
      "-std=gnu11",
      "-fno-strict-aliasing",
      "-DINCLUDE_XSPLATFORM",
      '-DXSPLATFORM="platform.h"',
      ...["sources", "platforms"].flatMap((folder) => ["-isystem", join(this.engine, folder)]),
    ];
  }

  /** The objects of the XS engine. */
  async engineObjects(): Promise<string[]> {
    const sources = (await sourcesIn(join(this.engine, "sources"))).filter(
      (source) => !UNUSED_ENGINE_FILES.includes(basename(source)),
    );
    const { coldLevel, interpreterFlags } = this.compiler;
    const jobs = sources.map((source) => [
      source,
      "-w",
      ...(basename(source) === INTERPRETER ? ["-O2", ...interpreterFlags] : [coldLevel]),
    ]);
    const platform = await readFile(join(PORT_FOLDER, "platform.h"), "utf8");
    return this.compile("XS", jobs, [jobs, platform]);
  }

  /** The objects of our own C, which may include the headers beside it and in `headerFolders`. */
  async objects(
    name: string,
    sources: string[],
    flags: string[] = [],
    headerFolders: string[] = [],
  ): Promise<string[]> {
    const folders = [...new Set([PORT_FOLDER, ...headerFolders, ...sources.map(dirname)])];
    const headers = await Promise.all(folders.map((folder) => filesIn(folder, /\.h$/)));
    const texts = [...sources, ...headers.flat()].map((file) => readFile(file, "utf8"));
    const options = ["-O2", "-g", ...WARNINGS, ...flags];
    const includes = folders.map((folder) => `-I${folder}`);
    const jobs = sources.map((source) => [source, ...options, ...includes]);
    return this.compile(name, jobs, [options, await Promise.all(texts)]);
  }

  private async compile(name: string, jobs: string[][], inputs: unknown): Promise<string[]> {
    const { compiler, flags } = this;
    const entry = `${name}-${compiler.name}`.toLowerCase();
    const folder = await cached(entry, [this.version, flags, inputs], async (cwd) => {
      this.onProgress(`Compiling ${name} for ${compiler.name} (${jobs.length} files)`);
      const waiting = jobs.entries();
      const work = async (): Promise<void> => {
        for (const [index, job] of waiting) {
          const output = ["-c", "-o", `${index}-${basename(job[0])}.o`];
          await runTool(compiler, [...flags, `-I${PORT_FOLDER}`, ...job, ...output], { cwd });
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
    const args = [...this.flags, `-I${PORT_FOLDER}`, source, ...inputs, "-lm", "-o", output];
    await runTool(this.compiler, args);
  }
}

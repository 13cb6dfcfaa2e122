import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Board, LinkedFirmware } from "../../hal/cortex-m/board.js";
import { InputError } from "../../hal/node/input-error.js";
import { packageRoot } from "../../hal/node/package-root.js";
import type { DebugBuild, DebugOptions } from "./app/debug-build.js";
import {
  findBoardFolder,
  imageWriterOf,
  loadBoard,
  onlyRegion,
  withProgramRam,
} from "./board-folder.js";
import { bundleApp, bundleRuntime } from "./bundle.js";
import { withScratchFolder } from "./cache.js";
import { compileScript } from "./bytecode.js";
import { runTool, ToolError } from "./run-tool.js";
import { armCompiler, hostCompiler, PORT_FOLDER, sourcesIn, Toolchain } from "./toolchain.js";

export interface FirmwareOptions {
  /** The name of one of our boards, or the path of a board's folder. */
  board: string;
  /** The path of a TypeScript or JavaScript file. */
  app?: string;
  baud?: number;
  /** Lets gdb debug the app. */
  debug?: DebugOptions;
  /** The bytes of RAM for the native program, if fewer than the board's own figure. */
  programRam?: number;
  onProgress?(line: string): void;
}

export interface Firmware {
  readonly image: Uint8Array;
  readonly imageExtension: string;
  readonly elf: Uint8Array;
  /** For a debug image: its .app.elf, and the id that ties the two together. */
  readonly app?: Pick<DebugBuild, "symbols" | "buildId">;
  readonly flashBytes: number;
  /** The runtime's C stack and data. The rest of its RAM is the XS heap. */
  readonly ramBytes: number;
  readonly heapBytes: number;
  readonly programBytes: number;
}

const DEFAULT_BAUD = 115_200;
const CORTEX_M_FOLDER = join(packageRoot, "hal", "cortex-m");
const BARE_FOLDER = join(CORTEX_M_FOLDER, "bare");
const DEBUG_FOLDER = join(CORTEX_M_FOLDER, "debug");
/** The linker gets this much flash, so that an image that is too large can be measured. */
const UNLIMITED_FLASH = 0x0800_0000;

function binutil(name: string): typeof armCompiler {
  return { ...armCompiler, command: `arm-none-eabi-${name}` };
}

async function linkerScript(board: Board): Promise<string> {
  const regions = (["flash", "runtime", "program"] as const).map((kind) => {
    const { start, size } = onlyRegion(board, kind);
    const length = kind === "flash" ? UNLIMITED_FLASH : size;
    return `  ${kind.toUpperCase()} : ORIGIN = ${start}, LENGTH = ${length}\n`;
  });
  const sections = await readFile(join(BARE_FOLDER, "sections.ld"), "utf8");
  return `MEMORY {\n${regions.join("")}}\n${sections}`;
}

/** Has the linker send each use of `name` to `__wrap_name`, wherever the objects define that. */
async function wrapFlags(objects: string[]): Promise<string[]> {
  const symbols = await runTool(binutil("nm"), ["--extern-only", "--defined-only", ...objects]);
  return (symbols.match(/(?<= __wrap_)\w+/g) ?? []).map((name) => `-Wl,--wrap=${name}`);
}

/** The objects of XS, of the runtime and of the board in `folder`, and the flags that they need. */
async function linkerInputs(
  arm: Toolchain,
  folder: string,
  baud: number,
  isForDebugging: boolean,
): Promise<string[]> {
  const port = ["port.c", "natives.c", "kernels.c"].map((name) => join(PORT_FOLDER, name));
  const shared = [
    ...port,
    ...(await sourcesIn(CORTEX_M_FOLDER)),
    ...(await sourcesIn(BARE_FOLDER)),
  ];
  const boardFlags = [`-DLINE_BAUD=${baud}`];
  const engine = await arm.engineObjects();
  const runtime = await arm.objects("runtime", shared);
  if (isForDebugging) {
    const sources = await sourcesIn(DEBUG_FOLDER);
    runtime.push(...(await arm.objects("debugger", sources, [], [CORTEX_M_FOLDER, BARE_FOLDER])));
  }
  const drivers = await arm.objects("drivers", await sourcesIn(folder), boardFlags, [
    CORTEX_M_FOLDER,
  ]);
  return [...engine, ...runtime, ...drivers, ...(await wrapFlags(runtime))];
}

function compileScripts(
  host: Toolchain,
  scripts: string[],
  { app, debug }: FirmwareOptions,
): Promise<string> {
  return compileScript(host, scripts.join("\n"), debug ? ["--marks"] : []).catch(
    (error: unknown) => {
      if (!(error instanceof ToolError) || app === undefined) throw error;
      throw new InputError(`XS cannot compile ${app}: ${error.message.replace(/^line \d+: /, "")}`);
    },
  );
}

function link(
  arm: Toolchain,
  board: Board,
  script: string,
  inputs: string[],
): Promise<LinkedFirmware & { heapStart: number }> {
  return withScratchFolder(async (folder) => {
    const [layout, elf, flash] = ["layout.ld", "image.elf", "flash.bin"].map((name) =>
      join(folder, name),
    );
    await writeFile(layout, await linkerScript(board));
    const flags = ["-nostartfiles", "--specs=nosys.specs", "-Wl,--gc-sections", "-T", layout];
    await arm.link(elf, script, [...inputs, ...flags, `-I${DEBUG_FOLDER}`]);
    await runTool(binutil("objcopy"), ["-O", "binary", elf, flash]);
    const symbols = await runTool(binutil("nm"), ["--extern-only", elf]);
    const heapStart = parseInt(/^(\w+) \w xs_heap_start\b/m.exec(symbols)![1], 16);
    return { elf: await readFile(elf), flash: await readFile(flash), heapStart };
  });
}

async function buildForDebugging(
  board: Board,
  { app, debug }: FirmwareOptions,
): Promise<DebugBuild | undefined> {
  if (!debug) return undefined;
  if (app === undefined)
    throw new InputError("a debug image is for debugging an app. Add --app FILE.");
  // TypeScript's compiler is slow to load.
  return (await import("./app/debug-build.js")).buildForDebugging(board, app, debug);
}

async function build(options: FirmwareOptions): Promise<Firmware> {
  const { app, baud = DEFAULT_BAUD, onProgress = () => {} } = options;
  const folder = findBoardFolder(options.board);
  const board = withProgramRam(await loadBoard(folder), options.programRam);
  const writer = imageWriterOf(board);
  // Bundling comes first, because it finds the user's mistakes and takes no time.
  const debug = await buildForDebugging(board, options);
  const scripts = [
    await bundleRuntime(board, debug !== undefined),
    debug?.script ?? (app === undefined ? "" : await bundleApp(board, app)),
  ];
  const arm = await Toolchain.open(armCompiler, onProgress);
  const script = await compileScripts(
    await Toolchain.open(hostCompiler, onProgress),
    scripts,
    options,
  );
  const inputs = await linkerInputs(arm, folder, baud, debug !== undefined);
  onProgress("Linking");
  const linked = await link(arm, board, script + (debug?.tables ?? ""), inputs);

  const flashBytes = linked.flash.length;
  const flashSize = onlyRegion(board, "flash").size;
  if (flashBytes > flashSize) {
    throw new InputError(
      `the image needs ${flashBytes} bytes of flash, and the board has ${flashSize}. Make the app smaller.`,
    );
  }
  const ram = onlyRegion(board, "runtime");
  const ramBytes = linked.heapStart - ram.start;
  return {
    image: writer.makeImage(linked),
    imageExtension: writer.imageExtension,
    elf: linked.elf,
    app: debug,
    flashBytes,
    ramBytes,
    heapBytes: ram.size - ramBytes,
    programBytes: onlyRegion(board, "program").size,
  };
}

/** Builds a board's image: XS, the stub and the app, if there is one. */
export function buildFirmware(options: FirmwareOptions): Promise<Firmware> {
  return build(options).catch((error: unknown) => {
    if (!(error instanceof ToolError)) throw error;
    const lines = error.message.split("\n");
    const cause = lines.find((line) => /error|undefined|overflowed/.test(line)) ?? lines[0];
    const lacksNewlib =
      /\.specs|\.h: No such file/.test(cause) && error.command === armCompiler.command;
    const remedy = lacksNewlib ? ` (if newlib is missing, ${armCompiler.remedy})` : "";
    throw new InputError(`${error.command} failed: ${cause}${remedy}`);
  });
}

import { existsSync } from "node:fs";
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
import { type AppSetting, bundleApp, bundleRuntime } from "./bundle.js";
import { cached, withScratchFolder } from "./cache.js";
import { bytecodeCompiler, explainRefusal, runBytecodeCompiler } from "./bytecode.js";
import { runTool, ToolError } from "./run-tool.js";
import { armCompiler, hostCompiler, PORT_FOLDER, sourcesIn, Toolchain } from "./toolchain.js";
import { fitTopLevel } from "./top-level.js";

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
  onSource?: AppSetting["onSource"];
  /** Give builds that differ only in their app's source one map, and each reuses the others' work. */
  shared?: Map<string, unknown>;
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
  /** The part of the heap that the app's top-level names take before it starts. */
  readonly topLevelBytes: number;
  /** The same for images whose runtime takes the same of the heap. */
  readonly runtimeKey: unknown;
}

const DEFAULT_BAUD = 115_200;
const CORTEX_M_FOLDER = join(packageRoot, "hal", "cortex-m");
const BARE_FOLDER = join(CORTEX_M_FOLDER, "bare");
const DEBUG_FOLDER = join(CORTEX_M_FOLDER, "debug");
/** The linker gets this much flash, so that an image that is too large can be measured. */
const UNLIMITED_FLASH = 0x0800_0000;
const SLOT_BYTES = 16;
/** With less RAM than this, the runtime might not start. */
const RUNTIME_RAM = 188 * 1024;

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
  const entry = await cached("symbols", objects, async (folder) => {
    const args = ["--extern-only", "--defined-only", ...objects];
    await writeFile(join(folder, "symbols.txt"), await runTool(binutil("nm"), args));
  });
  const symbols = await readFile(join(entry, "symbols.txt"), "utf8");
  return (symbols.match(/(?<= __wrap_)\w+/g) ?? []).map((name) => `-Wl,--wrap=${name}`);
}

/** The objects of XS, of the runtime and of the board in `folder`, and the flags that they need. */
async function linkerInputs(
  arm: Toolchain,
  folder: string,
  baud: number,
  isForDebugging: boolean,
  hasIo: boolean,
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
  if (hasIo) {
    const sources = await sourcesIn(join(folder, "io"));
    drivers.push(...(await arm.objects("peripherals", sources, [], [CORTEX_M_FOLDER])));
  }
  return [...engine, ...runtime, ...drivers, ...(await wrapFlags(runtime))];
}

function compileScripts(
  compiler: string,
  scripts: string[],
  { app, debug }: FirmwareOptions,
): Promise<string> {
  const script = scripts.join("\n");
  return runBytecodeCompiler(compiler, script, debug ? ["--marks"] : []).catch((error: unknown) => {
    if (!(error instanceof ToolError) || app === undefined) throw error;
    throw new InputError(`XS cannot compile ${app}: ${explainRefusal(script, error.message)}`);
  });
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
    // The heap follows .bss.
    const sections = await runTool(binutil("size"), ["-A", "-d", elf]);
    const [, size, start] = /^\.bss +(\d+) +(\d+)/m.exec(sections)!;
    const heapStart = Number(start) + Number(size);
    return { elf: await readFile(elf), flash: await readFile(flash), heapStart };
  });
}

async function buildForDebugging(
  setting: AppSetting,
  { app, debug }: FirmwareOptions,
): Promise<DebugBuild | undefined> {
  if (!debug) return undefined;
  if (app === undefined)
    throw new InputError("a debug image is for debugging an app. Add --app FILE.");
  // TypeScript's compiler is slow to load.
  return (await import("./app/debug-build.js")).buildForDebugging(setting, app, debug);
}

function checkTopLevel(board: Board, slots: number): void {
  const room = Math.max(0, onlyRegion(board, "runtime").size - RUNTIME_RAM);
  if (slots * SLOT_BYTES <= room) return;
  const remedy = onlyRegion(board, "program").size > 0 ? "Add --program-ram 0, or put" : "Put";
  throw new InputError(
    `the app's top-level names need ${slots * SLOT_BYTES} bytes of RAM, and the board has ${room} for them. ${remedy} data in arrays.`,
  );
}

async function build(options: FirmwareOptions): Promise<Firmware> {
  const { app, baud = DEFAULT_BAUD, onProgress = () => {} } = options;
  const { shared = new Map<string, unknown>() } = options;
  async function once<Result>(step: string, make: () => Promise<Result>): Promise<Result> {
    if (!shared.has(step)) shared.set(step, await make());
    return shared.get(step) as Result;
  }
  const folder = findBoardFolder(options.board);
  const board = withProgramRam(await once("board", () => loadBoard(folder)), options.programRam);
  const writer = imageWriterOf(board);
  // Bundling comes first, because it finds the user's mistakes and takes no time.
  const setting = { board, boardFolder: folder, onSource: options.onSource };
  const debug = await buildForDebugging(setting, options);
  const { script: appScript, extraSlots } =
    app === undefined
      ? { script: "", extraSlots: 0 }
      : fitTopLevel(debug?.script ?? (await bundleApp(setting, app)));
  checkTopLevel(board, extraSlots);
  const runtime = await once("runtime", () => bundleRuntime(board, debug !== undefined));
  const arm = await once("arm", () => Toolchain.open(armCompiler, onProgress));
  const compiler = await once("compiler", async () =>
    bytecodeCompiler(await Toolchain.open(hostCompiler, onProgress)),
  );
  const script = await compileScripts(compiler, [runtime, appScript], options);
  const hasIo = script.includes("xs_io_") && existsSync(join(folder, "io"));
  const inputs = await once(`inputs ${hasIo}`, () =>
    linkerInputs(arm, folder, baud, debug !== undefined, hasIo),
  );
  onProgress("Linking");
  // Copying the runtime's own DWARF is much of the linker's time.
  const stripping = options.debug?.linesOnly ? ["-Wl,--strip-debug"] : [];
  const settings = `const int app_top_level_slots = ${extraSlots};\n`;
  const linked = await link(arm, board, script + settings + (debug?.tables ?? ""), [
    ...inputs,
    ...stripping,
  ]);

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
    topLevelBytes: extraSlots * SLOT_BYTES,
    runtimeKey: [runtime, inputs.filter((input) => /[\\/](xs|runtime|debugger)-arm/.test(input))],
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

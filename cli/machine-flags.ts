import { type Command, InvalidArgumentError } from "commander";
import type { Line } from "../hal/node/line.js";
import type { Computer } from "../host-sim/platforms/computer.js";
import type { DebuggeeOptions } from "../host-sim/debug/debuggee.js";
import type { Terminal } from "../host-sim/host/console.js";
import type { MemoryRegion } from "../host-sim/platforms/memory-map.js";
import { isSdkProgram } from "../host-sim/platforms/pico/sdk-program.js";

/** The values of the flags that `addMachineFlags` defines. */
export interface MachineFlags {
  readonly ram?: readonly MemoryRegion[];
  readonly rom?: readonly MemoryRegion[];
  readonly flash?: readonly MemoryRegion[];
  readonly loadAddress?: number;
  readonly machine?: string;
  readonly bootrom?: string;
  readonly cpu?: string;
  readonly cores?: number;
  readonly strict?: boolean;
  readonly root?: string;
  readonly history?: number;
}

/** Such as 4096, 0x1000, 64K, 2MiB or 1G. Anything else gives NaN. */
function sizeOf(text: string): number {
  const [, digits, unit = ""] = /^(0x[\da-f]+|\d+)(?:([kmg])(?:i?b)?)?$/i.exec(text.trim()) ?? [];
  return Number(digits) * 1024 ** ["", "k", "m", "g"].indexOf(unit.toLowerCase());
}

function parseAddress(text: string): number {
  if (sizeOf(text) < 2 ** 32) return sizeOf(text);
  throw new InvalidArgumentError("Give a 32-bit address, such as 0x8000.");
}

export function parseSize(text: string): number {
  if (Number.isSafeInteger(sizeOf(text))) return sizeOf(text);
  throw new InvalidArgumentError("Give a size in bytes, such as 64M, or 0.");
}

/** Parses a whole number above 0, which may be written like 1e9. */
export function parseCount(text: string): number {
  const count = Number(text);
  if (Number.isSafeInteger(count) && count > 0) return count;
  throw new InvalidArgumentError("Give a whole number above 0.");
}

function regionParser(kind: MemoryRegion["kind"], example: string) {
  return (text: string, earlier: readonly MemoryRegion[] = []): MemoryRegion[] => {
    const numbers = text.split(":").map(sizeOf);
    if (numbers.length !== example.split(":").length || numbers.some(Number.isNaN)) {
      throw new InvalidArgumentError(`Write it like ${example}.`);
    }
    const [start, size, blockSize] = numbers;
    return [...earlier, { kind, start, size, blockSize }];
  };
}

/** Adds the flags that describe the simulated machine. */
export function addMachineFlags(command: Command): Command {
  return command
    .option(
      "--ram <addr:size>",
      "map RAM; any --ram, --rom or --flash replaces the machine's own memory",
      regionParser("ram", "0x20000000:64K"),
    )
    .option("--rom <addr:size>", "map read-only memory", regionParser("rom", "0:256K"))
    .option(
      "--flash <addr:size:block>",
      "map flash that gdb's `load` erases in blocks",
      regionParser("flash", "0:2M:4K"),
    )
    .option("--load-address <addr>", "load a raw image here, and start it here", parseAddress)
    .option("--machine <name>", "versatilepb, mps2 or pico (default: the one for the program)")
    .option("--bootrom <file>", "the RP2040's boot ROM, for a pico-sdk program on pico")
    .option(
      "--cpu <name>",
      "arm7tdmi, arm926ej-s, cortex-m0, cortex-m0plus, cortex-m3 or cortex-m4 (default: what an ELF file is built for, or arm7tdmi)",
    )
    .option("--strict", "fault at a null read or write, and at a write to a read-only segment")
    .option("--cores <n>", "run this many cores on shared memory (default: 1)", parseCount)
    .option("--root <dir>", "the only folder that the program and gdb can reach (default: .)");
}

/** Adds the flag for reverse execution. */
export function addHistoryFlag(command: Command): Command {
  return command.option(
    "--history <size>",
    "memory for running backwards; 0 turns that off (default: 96M)",
    parseSize,
  );
}

/** Builds the machine that the flags describe, with the program loaded. */
export async function buildComputer(
  path: string | undefined,
  args: readonly string[],
  flags: MachineFlags,
  terminal: Terminal,
): Promise<Computer> {
  const [{ Computer }, { loadProgram }] = await Promise.all([
    import("../host-sim/platforms/computer.js"),
    import("../tools/formats/program.js"),
  ]);
  const regions = [flags.ram, flags.rom, flags.flash].flatMap((each) => each ?? []);
  const program = path === undefined ? undefined : loadProgram(path, flags.loadAddress);
  const isForPico = flags.machine === undefined ? isSdkProgram(program) : flags.machine === "pico";
  const isPico = isForPico || flags.bootrom !== undefined;
  return new Computer({
    program,
    args,
    memory: regions.length > 0 ? regions : undefined,
    machine: flags.machine,
    cpu: flags.cpu,
    cores: flags.cores,
    strict: flags.strict,
    history: flags.history,
    root: flags.root,
    terminal,
    ...(isPico && (await import("./pico-machine.js")).picoOptions(program, flags)),
  });
}

/** Serves a machine until the line closes. */
type Server = (line: Line, options: DebuggeeOptions) => Promise<void>;

/** Loads the stub. That takes a while, which is best spent as the debugger starts. */
export async function loadServer(computer: Computer): Promise<Server> {
  const { serve } = await import("../host-sim/debug/serve.js");
  return (line, options) => serve(computer, line, options);
}

import { type Command, Option } from "commander";
import { MEMORY } from "../hal/boards/pico/memory-map.js";
import { InputError } from "../hal/node/input-error.js";
import { readInputFile } from "../hal/node/input-file.js";
import { DEFAULT_BAUD, usableDevice } from "../hal/node/serial-line.js";
import { openTcp } from "../hal/node/socket-line.js";
import { ProcessTerminal } from "../host-sim/host/process-terminal.js";
import { checkProgramFits } from "../tools/board/program-fit.js";
import { type MappedRange, BoardError, StubClient } from "../tools/board/stub-client.js";
import { type AppFlags, checkFlagsFor, isApp, programRamOption } from "./app-flags.js";
import { defineCommand } from "./command.js";
import { parseBaud } from "./line-flags.js";
import { addHistoryFlag, addMachineFlags, buildComputer, loadServer } from "./machine-flags.js";
import type { MachineFlags } from "./machine-flags.js";
import { openRecording } from "./replay.js";

interface DebugFlags extends MachineFlags, AppFlags {
  readonly serial?: string;
  readonly baud?: number;
  readonly gdb?: string;
}

type GdbStarter = (commands: string[], symbols?: string) => Promise<number>;

async function debugSimulated(path: string, flags: DebugFlags, gdb: GdbStarter): Promise<number> {
  const terminal = new ProcessTerminal({ stdin: false, stdout: true });
  const replayed = await openRecording(path, [], flags, terminal);
  const computer = replayed ?? (await buildComputer(path, [], flags, terminal));
  const line = await openTcp(0);
  // gdb fetches a recording's ELF file from the stub.
  const symbols = computer.program?.format === "elf" && !replayed ? path : undefined;
  const ended = gdb([`target extended-remote ${line.address}`], symbols).finally(() =>
    line.close(),
  );
  const served = loadServer(computer).then((serve) => {
    return serve(line, { launched: true, readsFromGdb: true });
  });
  return (await Promise.all([ended, served]))[0];
}

/** What gdb can write to on the board. A silent one is left for gdb to report, and taken for ours. */
async function writableRanges(device: string, baud: number): Promise<MappedRange[]> {
  const client = new StubClient(device, baud);
  try {
    await client.open();
    await client.attach();
    return await client.writableRanges();
  } catch (error) {
    if (!(error instanceof BoardError || error instanceof InputError)) throw error;
    return MEMORY.filter(({ kind }) => kind === "program");
  } finally {
    await client.close();
  }
}

async function debugBoard(path: string, flags: DebugFlags, gdb: GdbStarter): Promise<number> {
  const { readElf } = await import("../tools/formats/elf.js");
  const elf = readElf(readInputFile(path), path);
  const { cpu } = elf;
  if (cpu && !cpu.cortexM) {
    throw new InputError(
      `${path} is built for ${cpu.architecture}, and a board has a Cortex-M. Compile it with -mcpu=cortex-m0plus.`,
    );
  }
  const device = flags.serial as string;
  const baud = flags.baud ?? DEFAULT_BAUD;
  const target = `target remote ${usableDevice(device)}`;
  checkProgramFits(elf, path, await writableRanges(device, baud));
  return gdb([`set serial baud ${baud}`, target, "load"], path);
}

async function debug(path: string, gdbArgs: string[], flags: DebugFlags): Promise<void> {
  checkFlagsFor(path, debugCommand, machineOptions);
  if (flags.baud !== undefined && flags.serial === undefined) {
    throw new InputError("--baud sets the speed of a serial port. Add --serial DEVICE.");
  }
  if (isApp(path)) {
    process.exitCode = await (await import("./debug-app.js")).debugApp(path, gdbArgs, flags);
    return;
  }
  const { runGdb } = await import("./gdb-process.js");
  const gdb: GdbStarter = (commands, symbols) => {
    const file = symbols === undefined ? [] : [`--se=${symbols}`];
    const attach = commands.flatMap((command) => ["-ex", command]);
    return runGdb(["-q", ...file, ...attach, ...gdbArgs], flags.gdb);
  };
  process.exitCode = await (flags.serial === undefined ? debugSimulated : debugBoard)(
    path,
    flags,
    gdb,
  );
}

export const debugCommand: Command = defineCommand(
  "debug",
  "Start gdb on a program or an app, attached to the simulator or to a board.",
  {
    "Debug a TypeScript app on the virtual Pico": "app.ts",
    "Flash it to a real Pico, and debug it there": "app.ts --serial /dev/ttyACM0",
    "Debug a program in the simulator": "hello.elf",
    "Open the recording of a failed run at its end": "tests.xsrec",
    "Go straight to main": "hello.elf -- -ex 'break main' -ex continue",
    "Load a program into a board and debug it there": "blink.elf --serial /dev/ttyACM0",
  },
)
  .usage("<program> [options] [-- gdb args...]")
  .argument(
    "<program>",
    "a .ts or .js app, an ELF file or, for the simulator, a recording or an Intel HEX, S-record or raw file",
  )
  .argument("[gdb args...]", "more arguments for gdb")
  .action(debug);

const machineOptions = [...addHistoryFlag(addMachineFlags(debugCommand)).options];
debugCommand
  .addOption(
    new Option("--serial <device>", "load the program into the board on this port").conflicts(
      machineOptions.map((option) => option.attributeName()),
    ),
  )
  .option("--baud <rate>", `the speed of --serial (default: ${DEFAULT_BAUD})`, parseBaud)
  .addOption(programRamOption("0"))
  .option("--gdb <path>", "the gdb to start (default: gdb-multiarch, arm-none-eabi-gdb or gdb)");

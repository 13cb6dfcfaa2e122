import { type Command, InvalidArgumentError } from "commander";
import { ProcessTerminal } from "../host-sim/host/process-terminal.js";
import type { Limits } from "../host-sim/api/run-to-end.js";
import type { OutputFlags } from "./run-outputs.js";
import { defineCommand } from "./command.js";
import { addMachineFlags, buildComputer, type MachineFlags, parseCount } from "./machine-flags.js";
import { addAppFlags, runIfApp } from "./run-app/flags.js";

/** How a terminal and a CI server end a process. */
const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const UNUSABLE_OUTPUT = 2;

function parseSeconds(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give the seconds as a number above 0, such as 10 or 0.5.");
}

async function run(
  path: string,
  args: string[],
  flags: MachineFlags & Limits & OutputFlags,
): Promise<void> {
  if (await runIfApp(path, args, runCommand)) return;
  const terminal = new ProcessTerminal({ stdin: true, stdout: true });
  const computer = await buildComputer(path, args, { ...flags, history: 0 }, terminal);
  const { runToEnd } = await import("../host-sim/api/run-to-end.js");
  const hasOutputs = (flags.record ?? flags.coverage ?? flags.profile) !== undefined;
  const outputs = hasOutputs
    ? new (await import("./run-outputs.js")).RunOutputs(computer, path, flags)
    : undefined;
  const interruption = new AbortController();
  const interrupt = (signal: NodeJS.Signals): void => interruption.abort(signal);
  if (outputs) for (const signal of ENDING_SIGNALS) process.on(signal, interrupt);

  const { status, report } = await runToEnd(computer, flags, interruption.signal);
  terminal.close();
  if (report || outputs) terminal.endLine();
  if (report) console.error(`xs-gdbstub: ${report}`);
  const areWritten = outputs?.write(report ?? `It exited with code ${status}.`) ?? true;
  process.exitCode = status || (areWritten ? 0 : UNUSABLE_OUTPUT);

  // A shell tells a process that a signal has ended from one that exits, and stops its script.
  for (const signal of ENDING_SIGNALS) process.off(signal, interrupt);
  if (interruption.signal.aborted) process.kill(process.pid, interruption.signal.reason);
}

export const runCommand: Command = addMachineFlags(
  defineCommand(
    "run",
    "Run a Cortex-M, ARM7TDMI or ARM926 program to its end. Exits with its code, with 124 at a limit, or with 128 plus the signal at a fault.",
    {
      "Run a TypeScript app on the virtual Pico, again on each save": "app.ts --watch",
      "Run a program, with arguments": "hello.elf -- one two",
      "Bound a test in CI": "tests.elf --timeout 60 --max-instructions 1e9",
      "Keep a failure for `debug`, and add up coverage":
        "tests.elf --record tests.xsrec --coverage lcov.info",
      "Run a raw image from ROM": "boot.bin --load-address 0 --rom 0:256K --ram 0x40000000:64K",
    },
  ),
)
  .usage("<program> [options] [-- args...]")
  .argument("<program>", "a .ts or .js app, or an ELF, Intel HEX, S-record or raw file")
  .argument("[args...]", "the program's arguments")
  .option("--timeout <seconds>", "stop after this much real time", parseSeconds)
  .option("--max-instructions <n>", "stop after this many instructions", parseCount)
  .option("--record <file>", "save the run, for `debug` and `serve` to replay")
  .option("--coverage <file>", "add the lines and functions that run to an lcov file")
  .option("--profile <file>", "write a .cpuprofile of where simulated time goes")
  .action(run);
addAppFlags(runCommand);

import { type Command, InvalidArgumentError } from "commander";
import { ProcessTerminal } from "../host-sim/host/process-terminal.js";
import type { Limits } from "../host-sim/api/run-to-end.js";
import { defineCommand } from "./command.js";
import { addMachineFlags, buildComputer, type MachineFlags, parseCount } from "./machine-flags.js";

function parseSeconds(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give the seconds as a number above 0, such as 10 or 0.5.");
}

async function run(path: string, args: string[], flags: MachineFlags & Limits): Promise<void> {
  const terminal = new ProcessTerminal({ stdin: true, stdout: true });
  const computer = await buildComputer(path, args, { ...flags, history: 0 }, terminal);
  const { runToEnd } = await import("../host-sim/api/run-to-end.js");
  const { status, report } = await runToEnd(computer, flags);
  terminal.close();
  if (report) console.error(`xs-gdbstub: ${report}`);
  process.exitCode = status;
}

export const runCommand: Command = addMachineFlags(
  defineCommand(
    "run",
    "Run an ARM7TDMI or ARM926 program to its end. Exits with its code, with 124 at a limit, or with 128 plus the signal at a fault.",
    {
      "Run a program, with arguments": "hello.elf -- one two",
      "Bound a test in CI": "tests.elf --timeout 60 --max-instructions 1e9",
      "Run a raw image from ROM": "boot.bin --load-address 0 --rom 0:256K --ram 0x40000000:64K",
    },
  ),
)
  .usage("<program> [options] [-- args...]")
  .argument("<program>", "an ELF, Intel HEX, S-record or raw file")
  .argument("[args...]", "the program's arguments")
  .option("--timeout <seconds>", "stop after this much real time", parseSeconds)
  .option("--max-instructions <n>", "stop after this many instructions", parseCount)
  .action(run);

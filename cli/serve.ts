import type { Command } from "commander";
import { InputError } from "../hal/node/input-error.js";
import { ProcessTerminal } from "../host-sim/host/process-terminal.js";
import { type AppFlags, checkFlagsFor, isApp, programRamOption } from "./app-flags.js";
import { defineCommand } from "./command.js";
import { addLineFlags, announce, type LineFlags, openLine } from "./line-flags.js";
import { addHistoryFlag, addMachineFlags, buildComputer, loadServer } from "./machine-flags.js";
import type { MachineFlags } from "./machine-flags.js";
import { openRecording } from "./replay.js";

async function serveMachine(
  path: string | undefined,
  args: string[],
  flags: MachineFlags & LineFlags & AppFlags,
): Promise<void> {
  checkFlagsFor(path, serveCommand, machineOptions);
  if (isApp(path)) {
    if (args.length > 0) throw new InputError("an app takes no arguments. Leave them out.");
    return (await import("./debug-app.js")).serveApp(path, flags);
  }
  const terminal = new ProcessTerminal({ stdin: !flags.stdio, stdout: !flags.stdio });
  const replayed = path ? await openRecording(path, args, flags, terminal) : undefined;
  const computer = replayed ?? (await buildComputer(path, args, flags, terminal));
  // Stdin may bring its packets, and its end, at once.
  const loaded = flags.stdio ? await loadServer(computer) : undefined;
  const line = await openLine(flags);
  announce(line, path ?? "An empty machine");
  const serve = loaded ?? (await loadServer(computer));
  await serve(line, { readsFromGdb: flags.stdio });
  terminal.close();
}

export const serveCommand: Command = defineCommand(
  "serve",
  "Simulate a Cortex-M, ARM7TDMI or ARM926 machine, halted at the program's entry, for a debugger to attach to.",
  {
    "Wait for gdb on 127.0.0.1:1234": "hello.elf",
    "Offer a TypeScript app on the virtual Pico to an IDE": "app.ts",
    "Two cores, on a free port, with arguments": "lock.elf --cores 2 --listen 0 -- one two",
    "An empty machine with flash, for gdb's `load`": "--flash 0:256K:4K --ram 0x20000000:64K",
  },
)
  .usage("[program] [options] [-- args...]")
  .argument(
    "[program]",
    "a .ts or .js app, a recording, or an ELF, Intel HEX, S-record or raw file",
  )
  .argument("[args...]", "the program's arguments")
  .action(serveMachine);

const machineOptions = [...addHistoryFlag(addMachineFlags(serveCommand)).options];
addLineFlags(serveCommand).addOption(programRamOption("0"));

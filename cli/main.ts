#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { InputError } from "../hal/node/input-error.js";
import { boardCommand } from "./board.js";
import { checkCommand } from "./check.js";
import { decodeCommand } from "./decode.js";
import { firmwareCommand } from "./firmware.js";
import { flashCommand } from "./flash.js";
import { portsCommand } from "./ports.js";
import { debugCommand } from "./debug.js";
import { relayCommand } from "./relay.js";
import { runCommand } from "./run.js";
import { serveCommand } from "./serve.js";

const UNUSABLE_INPUT = 2;
/** As a shell reports a program that SIGPIPE ended. */
const BROKEN_PIPE = 141;

// Each command imports what is heavy only when it runs, so that all of them start quickly.
const commands: Command[] = [
  runCommand,
  serveCommand,
  debugCommand,
  firmwareCommand,
  boardCommand,
  flashCommand,
  portsCommand,
  checkCommand,
  relayCommand,
  decodeCommand,
];

const EXAMPLES = `
Examples:
  xs-gdbstub run hello.elf        run an ARM program to its end
  xs-gdbstub debug hello.elf      open gdb on it
  xs-gdbstub firmware pico        build the image for a Raspberry Pi Pico
  xs-gdbstub help serve           show a command's flags and examples`;

function createProgram(): Command {
  const { version } = createRequire(import.meta.url)("xs-gdbstub/package.json");
  const program = new Command("xs-gdbstub")
    .description("Debug ARM programs with gdb, in a simulator or on a board with no probe.")
    .version(version)
    .addHelpText("after", EXAMPLES)
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  for (const command of commands) program.addCommand(command.copyInheritedSettings(program));
  return program;
}

function refuse(message: string): never {
  console.error(`xs-gdbstub: ${message.trim().replace(/\s*\n\s*/g, " ")}`);
  process.exit(UNUSABLE_INPUT);
}

function reportUsage(error: CommanderError): void {
  if (error.exitCode === 0) return;
  // With no command at all, the help has been printed.
  if (error.code === "commander.help") process.exit(UNUSABLE_INPUT);
  const command = commands.find((each) => each.name() === process.argv[2]);
  const help = command ? `xs-gdbstub ${command.name()} --help` : "xs-gdbstub --help";
  const cause = error.message.replace(/^error: /, "").replace(/(?<![.)])$/, ".");
  refuse(`${cause} See '${help}'.`);
}

// A reader such as `head` may leave early.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") process.exit(BROKEN_PIPE);
    if (stream === process.stderr) process.exit(UNUSABLE_INPUT);
    refuse(`cannot write the output: ${error.message}.`);
  });
}

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) reportUsage(error);
  else if (error instanceof InputError) refuse(error.message);
  else throw error;
}

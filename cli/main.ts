import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { InputError } from "../hal/node/input-error.js";

const UNUSABLE_INPUT = 2;
/** As a shell reports a program that SIGPIPE ended. */
const BROKEN_PIPE = 141;

const LOADERS: Record<string, () => Promise<Command>> = {
  run: async () => (await import("./run.js")).runCommand,
  serve: async () => (await import("./serve.js")).serveCommand,
  debug: async () => (await import("./debug.js")).debugCommand,
  firmware: async () => (await import("./firmware.js")).firmwareCommand,
  board: async () => (await import("./board.js")).boardCommand,
  flash: async () => (await import("./flash.js")).flashCommand,
  ports: async () => (await import("./ports.js")).portsCommand,
  check: async () => (await import("./check.js")).checkCommand,
  relay: async () => (await import("./relay.js")).relayCommand,
  decode: async () => (await import("./decode.js")).decodeCommand,
};

/** Only the command that is named is loaded, and it imports what is heavy only when it runs. */
function loadCommands(): Promise<Command[]> {
  const names = Object.hasOwn(LOADERS, process.argv[2]) ? [process.argv[2]] : Object.keys(LOADERS);
  return Promise.all(names.map((name) => LOADERS[name]()));
}

const EXAMPLES = `
Examples:
  xs-gdbstub run hello.elf        run an ARM program to its end
  xs-gdbstub debug hello.elf      open gdb on it
  xs-gdbstub firmware pico        build the image for a Raspberry Pi Pico
  xs-gdbstub help serve           show a command's flags and examples`;

function createProgram(commands: readonly Command[]): Command {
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
  const name = process.argv[2];
  const help = Object.hasOwn(LOADERS, name) ? `xs-gdbstub ${name} --help` : "xs-gdbstub --help";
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

loadCommands()
  .then((commands) => createProgram(commands).parseAsync())
  .catch((error: unknown) => {
    if (error instanceof CommanderError) reportUsage(error);
    else if (error instanceof InputError) refuse(error.message);
    else throw error;
  });

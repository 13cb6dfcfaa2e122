// `npm start [-- app]`: opens gdb on the example program or app or, with no terminal, plays a tour.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";

interface Example {
  /** Returns the file to debug. */
  prepare(): string;
  readonly firstCommands: string[];
  readonly suggestions: string;
  readonly tour: string;
}

const SOURCE = "examples/hello/hello.c";
const PROGRAM = "build/hello.elf";
const FLAGS = ["-mcpu=arm7tdmi", "-g", "-O0", "-Wall", "-Werror", "--specs=rdimon.specs"];

const program: Example = {
  prepare() {
    mkdirSync("build", { recursive: true });
    console.log(`Compiling ${SOURCE} to ${PROGRAM}.`);
    execFileSync("arm-none-eabi-gcc", [...FLAGS, SOURCE, "-o", PROGRAM], { stdio: "inherit" });
    return PROGRAM;
  },
  firstCommands: ["tbreak main", "continue"],
  suggestions: "next, step, print longest, watch longest.steps, continue, reverse-step",
  tour: "examples/hello/tour.gdb",
};

const app: Example = {
  prepare: () => "examples/app/app.ts",
  firstCommands: [],
  suggestions: "break fib if n == 2, continue, backtrace, print points[1], next, step, finish",
  tour: "examples/app/tour.gdb",
};

const choice = process.argv.slice(2).join(" ");
if (choice !== "" && choice !== "app") {
  console.error(`There is no example '${choice}'. Type 'npm start' or 'npm start -- app'.`);
  process.exit(2);
}
const example = choice === "app" ? app : program;
const first = example.firstCommands.flatMap((command) => ["-ex", command]);
const gdbArgs =
  process.stdin.isTTY && process.stdout.isTTY
    ? [...first, "-ex", `echo \\nTry: ${example.suggestions}.\\n`]
    : ["-batch", "-nx", ...first, "-x", example.tour];

// Ctrl-C is meant for gdb.
process.on("SIGINT", () => {});
const debug = ["--import=tsx", "cli/main.ts", "debug", example.prepare(), "--", ...gdbArgs];
process.exitCode = spawnSync(process.execPath, debug, { stdio: "inherit" }).status ?? 1;

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "./cleanup.js";
import { Child } from "./process.js";

// The last keeps `run` and `attach` off this machine if a connection is lost.
const SETTINGS = [
  "confirm off",
  "width 0",
  "height 0",
  "debuginfod enabled off",
  "auto-connect-native-target off",
];

// gdb prints errors, warnings and the target's output alike, but it marks an error in a script. So
// each command goes in a script of its own.
const SCRIPT_ERROR = /(\/\S+\/command\.gdb):1: Error in sourced command file:\n(?=(.*))/g;

class Failing {
  constructor(command, pattern) {
    this.command = command;
    this.pattern = pattern;
  }

  toString() {
    return this.command;
  }
}

/** A command that must fail, with a message that fits `pattern`. Any other error fails the test. */
export function failing(command, pattern) {
  return new Failing(command, pattern);
}

/** The command that runs `command` from a script. */
function sourced(command) {
  const script = join(tempFolder(), "command.gdb");
  writeFileSync(script, `${command}\n`);
  return `source ${script}`;
}

function asArguments(commands) {
  return commands.flatMap((command) => ["-ex", sourced(command)]);
}

/** Asserts that just the `failing` ones of `commands` failed. Returns `output` without the marks. */
function checkErrors(output, commands) {
  const plain = output.replace(SCRIPT_ERROR, "");
  const context = `:\n${plain.slice(-6000)}`;
  const expected = commands.filter((command) => command instanceof Failing);
  for (const [, script, message] of output.matchAll(SCRIPT_ERROR)) {
    const command = readFileSync(script, "utf8").slice(0, -1);
    const next = expected.shift();
    const wasExpected = next?.command === command && next.pattern.test(message);
    assert.ok(wasExpected, `gdb's "${command}" failed with "${message}"${context}`);
  }
  assert.equal(expected.length, 0, `gdb's "${expected[0]}" did not fail${context}`);
  return plain;
}

// One pipe for stdout and stderr keeps gdb's errors in order with the rest.
function spawnGdb(args, { gdb = "gdb-multiarch", program, ...options }) {
  const settings = SETTINGS.flatMap((setting) => ["-iex", `set ${setting}`]);
  const all = ["-nx", "-q", ...settings, ...args, ...(program ? [program] : [])];
  return new Child("sh", ["-c", 'exec "$@" 2>&1', "sh", gdb, ...all], options);
}

function withConnection(commands, { target, extended }) {
  if (target === undefined) return commands;
  return [`target ${extended ? "extended-remote" : "remote"} ${target}`, ...commands];
}

/**
 * Runs gdb in batch mode and resolves to all it printed. It rejects if a command fails, unless that
 * command is wrapped in `failing`.
 * Options: `program` (an ELF), `target` (connected to first), `extended`, `gdb`, `cwd`, `env`, `timeout`.
 */
export async function runGdb(commands, options = {}) {
  const args = asArguments(withConnection(commands, options));
  const { output } = await spawnGdb(["-batch", ...args], options).finish(options);
  return checkErrors(output, commands);
}

/** An interactive gdb. Its commands are checked as those of `runGdb` are. */
class GdbSession {
  /** Sent since the last prompt that was awaited. */
  #unanswered = [];

  constructor(child) {
    this.child = child;
  }

  /** Waits for the prompt and resolves to what was printed before it. */
  async prompt(timeout) {
    const { before } = await this.child.waitFor(/\(gdb\) /, timeout);
    return checkErrors(before, this.#unanswered.splice(0));
  }

  /** Types a command without waiting for it. Follow it with `prompt` or `interrupt`. */
  send(command) {
    this.#unanswered.push(command);
    this.type(sourced(command));
  }

  /** Types a line that is no command, such as the program's input. */
  type(line) {
    this.child.write(`${line}\n`);
  }

  /** Types a command and resolves to its output. */
  command(command, timeout) {
    this.send(command);
    return this.prompt(timeout);
  }

  /** Types a resume and resolves once the target runs, so that `interrupt` cannot come early. */
  async resume(command = "continue") {
    await this.command("set debug remote 1");
    await this.command("set debug infrun 1");
    this.send(command);
    await this.waitFor(
      /Sending packet: \$(vCont;[^#]*[cC][^#]*|b?c)#[^]*?(proceed|fetch_inferior_event): exit/,
    );
  }

  /** Presses Ctrl-C and resolves to what gdb printed up to its next prompt. */
  async interrupt() {
    this.child.process.kill("SIGINT");
    const output = await this.prompt();
    await this.command("set debug remote 0");
    await this.command("set debug infrun 0");
    return output.replace(/ *\[(remote|infrun)\] .*\n/g, "");
  }

  async waitFor(pattern, timeout) {
    const match = await this.child.waitFor(pattern, timeout);
    checkErrors(match.before + match[0], []);
    return match;
  }

  quit() {
    return this.child.finish({ input: "quit\n" });
  }

  /** Ends gdb with no chance to say goodbye to the stub. */
  kill() {
    return this.child.stop("SIGKILL");
  }
}

/** Starts an interactive gdb with the options of `runGdb`. `banner` holds its first output. */
export async function startGdb(options = {}) {
  const session = new GdbSession(spawnGdb(asArguments(withConnection([], options)), options));
  session.banner = await session.prompt();
  return session;
}

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { onExit } from "signal-exit";
import { InputError } from "../../hal/node/input-error.js";

/** A program that the build runs. */
export interface Tool {
  readonly command: string;
  /** What to do if it is missing. */
  readonly remedy: string;
  /** True for a script that Windows can start only through its shell. */
  readonly isScript?: boolean;
}

/** A tool ran and failed. The message is what it printed. */
export class ToolError extends Error {
  constructor(
    readonly command: string,
    message: string,
  ) {
    super(message);
  }
}

const IS_WINDOWS = process.platform === "win32";

/** gcc passes no signal on to the compiler and assembler that it starts, so the group gets it. */
function terminate({ pid }: ChildProcess): void {
  if (pid === undefined) return;
  try {
    process.kill(IS_WINDOWS ? pid : -pid);
  } catch {
    // It has just ended by itself.
  }
}

/** Runs a tool to its end and returns its standard output. It never outlives this process. */
export async function runTool(
  { command, remedy, isScript }: Tool,
  args: readonly string[],
  { cwd, input }: { cwd?: string; input?: string } = {},
): Promise<string> {
  let child: ChildProcess | undefined = undefined;
  // First, so that no signal can come between the tool's start and this.
  const cancelCleanup = onExit(() => child && terminate(child));
  try {
    child = spawn(command, args, { cwd, shell: isScript && IS_WINDOWS, detached: !IS_WINDOWS });
    // A tool that ends before reading its input reports the reason itself.
    child.stdin?.on("error", () => {}).end(input);
    const [[status, signal], output, errors] = await Promise.all([
      once(child, "close"),
      child.stdout ? text(child.stdout) : "",
      child.stderr ? text(child.stderr) : "",
    ]);
    if (status === 0) return output;
    throw new ToolError(command, errors.trim() || `it ended with ${signal ?? `status ${status}`}`);
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall?.startsWith("spawn")) throw error;
    const cause = code === "ENOENT" ? "not found" : `cannot be started (${code})`;
    throw new InputError(`${command} ${cause}: ${remedy}`);
  } finally {
    cancelCleanup();
  }
}

import { execFile } from "node:child_process";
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

/** Runs a tool to its end and returns its standard output. */
export function runTool(
  { command, remedy, isScript }: Tool,
  args: readonly string[],
  { cwd, input }: { cwd?: string; input?: string } = {},
): Promise<string> {
  const shell = isScript && process.platform === "win32";
  return new Promise((resolve, reject) => {
    const child = execFile(
      command,
      args,
      { cwd, shell, maxBuffer: Infinity },
      (error, out, err) => {
        if (!error) resolve(out);
        else if (error.code === "ENOENT") reject(new InputError(`${command} not found: ${remedy}`));
        else reject(new ToolError(command, err.trim() || error.message));
      },
    );
    // A tool that ends before reading its input reports the reason itself.
    child.stdin?.on("error", () => {}).end(input);
  });
}

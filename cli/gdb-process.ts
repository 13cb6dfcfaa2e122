import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { fileError } from "../hal/node/file-error.js";
import { InputError } from "../hal/node/input-error.js";

/** In the order of how likely each is to know ARM. */
const GDB_NAMES = ["gdb-multiarch", "arm-none-eabi-gdb", "gdb"];
const SIGNAL_STATUS = 128;

/** Runs gdb on this process's terminal, and resolves to the status to exit with. */
export async function runGdb(args: readonly string[], chosen?: string): Promise<number> {
  for (const name of chosen === undefined ? GDB_NAMES : [chosen]) {
    const gdb = spawn(name, args, { stdio: "inherit" });
    // A Ctrl-C reaches gdb from the terminal, and is meant for it alone.
    const ignore = (): void => {};
    const passOn = (signal: NodeJS.Signals): void => void gdb.kill(signal);
    process.on("SIGINT", ignore).on("SIGTERM", passOn).on("SIGHUP", passOn);
    try {
      const [code, signal] = await once(gdb, "exit");
      return code ?? SIGNAL_STATUS + constants.signals[signal as NodeJS.Signals];
    } catch (error) {
      const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
      if (!missing || chosen !== undefined) throw fileError(error, `start ${name}`);
    } finally {
      process.off("SIGINT", ignore).off("SIGTERM", passOn).off("SIGHUP", passOn);
    }
  }
  throw new InputError(
    "gdb is not on the PATH. Install gdb-multiarch or arm-none-eabi-gdb, or name yours with --gdb.",
  );
}

/** Whether the gdb that `runGdb` would start has a Python that works. */
export async function hasPython(chosen?: string): Promise<boolean> {
  for (const name of chosen === undefined ? GDB_NAMES : [chosen]) {
    const error = await new Promise<{ code?: unknown } | null>((resolve) => {
      const probe = ["-nx", "-batch", "-ex", "python import gdb.xmethod"];
      execFile(name, probe, resolve).stdin?.end();
    });
    if (error?.code !== "ENOENT") return error === null;
  }
  return false;
}

import { randomUUID } from "node:crypto";
import { accessSync, closeSync, constants, existsSync, fsyncSync, openSync } from "node:fs";
import { realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileError } from "../../hal/node/file-error.js";
import { InputError } from "../../hal/node/input-error.js";

const LOCK = { pollMs: 5, staleAfterMs: 10_000 };

/** Runs `act`, and reports a failure of the system as one to write `path`. */
function writing<Result>(path: string, act: () => Result): Result {
  try {
    return act();
  } catch (error) {
    throw fileError(error, `write ${path}`);
  }
}

/** The regular file that a path is, or will be. A pipe or a device gives `undefined`. */
function regularFileAt(path: string): string | undefined {
  if (path === "") throw new InputError("a file to write has an empty name; give it one");
  if (!existsSync(path)) return path;
  const status = statSync(path);
  if (status.isDirectory())
    throw new InputError(`cannot write ${path}: it is a folder. Name a file.`);
  return status.isFile() ? realpathSync(path) : undefined;
}

/** Throws what `writeWhole` would, as far as that can be known before a long run. */
export function checkWritable(path: string): void {
  writing(path, () => {
    const file = regularFileAt(path);
    const folder = file?.endsWith("/") ? file : `${dirname(file ?? path)}/`;
    accessSync(file === undefined ? path : folder, constants.W_OK);
  });
}

function writeAll(path: string, pieces: readonly (Uint8Array | string)[], syncs: boolean): void {
  const descriptor = openSync(path, "w");
  try {
    for (const piece of pieces) writeFileSync(descriptor, piece);
    if (syncs) fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Replaces a file in one step, so that it is never seen half written. */
export function writeWhole(path: string, pieces: readonly (Uint8Array | string)[]): void {
  writing(path, () => {
    const file = regularFileAt(path);
    if (file === undefined) return writeAll(path, pieces, false);
    const unfinished = join(dirname(file), `.xs-gdbstub-${randomUUID()}`);
    try {
      writeAll(unfinished, pieces, true);
      renameSync(unfinished, file);
    } finally {
      rmSync(unfinished, { force: true });
    }
  });
}

function tryLock(lock: string): boolean {
  try {
    closeSync(openSync(lock, "wx"));
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    // A process that was killed leaves its lock behind.
    const made = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - made) > LOCK.staleAfterMs) rmSync(lock, { force: true });
    return false;
  }
}

/** Runs `update` while no other process does so for the same file. */
export function exclusively<Result>(path: string, update: () => Result): Result {
  const file = writing(path, () => regularFileAt(path));
  if (file === undefined) return update();
  const lock = `${file}.lock`;
  const never = new Int32Array(new SharedArrayBuffer(4));
  while (!writing(path, () => tryLock(lock))) Atomics.wait(never, 0, 0, LOCK.pollMs);
  try {
    return update();
  } finally {
    rmSync(lock, { force: true });
  }
}

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { rename } from "node:fs/promises";
import { join } from "node:path";
import { onExit } from "signal-exit";
import { cacheFolder } from "../../hal/node/cache-folder.js";
import { InputError } from "../../hal/node/input-error.js";

const SCRATCH_PREFIX = "unfinished-";
/** No build lasts this long, so an older scratch folder was left by SIGKILL or a power cut. */
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

function removeFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

function removeAbandonedFolders(cache: string): void {
  for (const name of readdirSync(cache).filter((each) => each.startsWith(SCRATCH_PREFIX))) {
    const folder = join(cache, name);
    try {
      if (Date.now() - statSync(folder).mtimeMs > ABANDONED_AFTER_MS) removeFolder(folder);
    } catch {
      // It is another user's, or another build has removed it.
    }
  }
}

function createScratchFolder(): string {
  const cache = cacheFolder();
  try {
    mkdirSync(cache, { recursive: true });
    removeAbandonedFolders(cache);
    return mkdtempSync(join(cache, SCRATCH_PREFIX));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(
      `cannot write to the build cache ${cache} (${code}): set XS_GDBSTUB_CACHE to another folder`,
    );
  }
}

/**
 * Lends `use` an empty folder on the cache's file system. It is removed afterwards, or when a
 * signal ends the process.
 */
export async function withScratchFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  let folder: string | undefined;
  const cleanUp = (): void => {
    if (folder !== undefined) removeFolder(folder);
  };
  // Last, because the tools that write there must be ended first.
  const cancelCleanup = onExit(cleanUp, { alwaysLast: true });
  try {
    folder = createScratchFolder();
    return await use(folder);
  } finally {
    cleanUp();
    cancelCleanup();
  }
}

/** Where the cache keeps what is made from `inputs`. */
export function entryPath(name: string, inputs: unknown): string {
  const hash = createHash("sha256").update(JSON.stringify(inputs)).digest("hex");
  return join(cacheFolder(), `${name}-${hash.slice(0, 16)}`);
}

/** Makes a scratch folder an entry by one rename, so that no build ever sees half of it. */
export async function publish(folder: string, entry: string): Promise<string> {
  await rename(folder, entry).catch((error: unknown) => {
    if (!existsSync(entry)) throw error;
  });
  return entry;
}

const inProgress = new Map<string, Promise<string>>();

/** Runs `make` in a scratch folder, unless this process is already making `entry`. */
export function makeOnce(
  entry: string,
  make: (folder: string) => Promise<string>,
): Promise<string> {
  const making =
    inProgress.get(entry) ?? withScratchFolder(make).finally(() => inProgress.delete(entry));
  inProgress.set(entry, making);
  return making;
}

/** The folder that `fill` makes from `inputs`, made only if the cache lacks it. */
export async function cached(
  name: string,
  inputs: unknown,
  fill: (folder: string) => Promise<unknown>,
): Promise<string> {
  const entry = entryPath(name, inputs);
  if (existsSync(entry)) return entry;
  return makeOnce(entry, async (folder) => {
    await fill(folder);
    return publish(folder, entry);
  });
}

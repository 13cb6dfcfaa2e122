import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../../hal/node/input-error.js";

function cacheFolder(): string {
  const { XS_GDBSTUB_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(
    XS_GDBSTUB_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "xs-gdbstub"),
  );
}

/** Lends `use` an empty folder on the cache's file system, and removes it afterwards. */
export async function withScratchFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const cache = cacheFolder();
  let folder: string;
  try {
    await mkdir(cache, { recursive: true });
    folder = await mkdtemp(join(cache, "unfinished-"));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(
      `cannot write to the build cache ${cache} (${code}): set XS_GDBSTUB_CACHE to another folder`,
    );
  }
  try {
    return await use(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

const underWay = new Map<string, Promise<void>>();

/**
 * The folder that `fill` makes from `inputs`, made only if the cache lacks it. It appears by one
 * rename, so an interrupted or concurrent build never leaves half of it.
 */
export async function cached(
  name: string,
  inputs: unknown,
  fill: (folder: string) => Promise<unknown>,
): Promise<string> {
  const hash = createHash("sha256").update(JSON.stringify(inputs)).digest("hex");
  const entry = join(cacheFolder(), `${name}-${hash.slice(0, 16)}`);
  if (existsSync(entry)) return entry;
  const making =
    underWay.get(entry) ??
    withScratchFolder(async (folder) => {
      await fill(folder);
      await rename(folder, entry).catch((error: unknown) => {
        if (!existsSync(entry)) throw error;
      });
    }).finally(() => underWay.delete(entry));
  underWay.set(entry, making);
  await making;
  return entry;
}

import { homedir } from "node:os";
import { join, resolve } from "node:path";

/** Where we keep what can be made again. */
export function cacheFolder(): string {
  const { XS_GDBSTUB_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(
    XS_GDBSTUB_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "xs-gdbstub"),
  );
}

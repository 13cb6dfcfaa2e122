// Builds the images that an app's tests run, each once for as long as its files stay the same.

import { statSync } from "node:fs";
import { basename, extname, resolve } from "node:path";
import { entryPath } from "../../tools/firmware/cache.js";
import { buildFirmware, type Firmware } from "../../tools/firmware/firmware.js";

export interface AppImage {
  readonly firmware: Firmware;
  /** Where gdb will look for the app's symbols, which are not yet written. */
  readonly symbolsPath: string;
}

const builds = new Map<string, { image: Promise<AppImage>; sources: Map<string, unknown> }>();

function versionOf(path: string): unknown {
  return statSync(path, { throwIfNoEntry: false })?.ctimeMs;
}

export function imageOfApp(app: string, programRam: number): Promise<AppImage> {
  const key = JSON.stringify([resolve(app), programRam]);
  const last = builds.get(key);
  if (last && [...last.sources].every(([path, version]) => versionOf(path) === version)) {
    return last.image;
  }
  const sources = new Map<string, unknown>();
  const symbolsPath = `${entryPath("symbols", key)}-${basename(app, extname(app))}.app.elf`;
  const image = buildFirmware({
    board: "pico",
    app,
    programRam,
    debug: { wait: true, symbolsPath },
    onSource: (path) => sources.set(path, versionOf(path)),
  }).then((firmware) => ({ firmware, symbolsPath }));
  builds.set(key, { image, sources });
  image.catch(() => builds.delete(key));
  return image;
}

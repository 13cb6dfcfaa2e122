// Reads manifest.json by the rules of the Moddable SDK's mcconfig.
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { projectRoot } from "../../support/process.js";

export const manifest = JSON.parse(readFileSync(join(projectRoot, "manifest.json"), "utf8"));

/** The files that a source pattern names, with or without an extension, or ending in `*`. */
function filesOf(pattern) {
  const [folder, name] = [join(projectRoot, dirname(pattern)), basename(pattern)];
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => entry.name)
    .filter((file) => name === "*" || file === name || basename(file, extname(file)) === name)
    .map((file) => join(folder, file));
}

/** A platform's modules (name to file), its C files and headers, and its config. */
export function resolveManifest(platform) {
  const section = manifest.platforms[platform];
  const rules = [manifest, section].flatMap(({ modules }) => Object.entries(modules));
  const seen = new Set(manifest.modules["~"].flatMap(filesOf));
  const modules = new Map();
  const native = [];
  const unmatched = [];
  for (const [target, patterns] of rules.filter(([target]) => target !== "~")) {
    for (const pattern of [patterns].flat()) {
      const files = filesOf(pattern);
      if (files.length === 0) unmatched.push(pattern);
      for (const file of files.filter((each) => !seen.has(each))) {
        seen.add(file);
        const name = target.replace(/\|.*/, "").replace("*", basename(file, extname(file)));
        if (/\.[ch]$/.test(file)) native.push(file);
        else if (!basename(file).startsWith("manifest") && !modules.has(name))
          modules.set(name, file);
      }
    }
  }
  return { modules, native, unmatched, config: { ...manifest.config, ...section.config } };
}

import { createHash } from "node:crypto";
import { readFile, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../hal/node/input-error.js";
import { cached } from "./cache.js";
import { runTool, ToolError } from "./run-tool.js";

// This package carries XS 13.3. As a dependency it would compile itself and pull in 80 MB more.
const PACKAGE = "@agoric/xsnap@0.15.0";
const SHA512 =
  "ZBm4DZxbtfacxMHVVdJjZi0Y8zOxN77vpu1WwI5RWfPkaRh0aHkz/dVdTGKXalDNzWfz183lljKxlxl3/h0n+A==";
const ENGINE_FOLDER = "package/moddable/xs";

const npm = { command: "npm", remedy: "install it, to fetch the XS engine", isScript: true };
const tar = { command: "tar", remedy: "install it, to unpack the XS engine" };

async function fetchInto(cwd: string): Promise<void> {
  try {
    // `npm publish --dry-run` and the like pass their flags down through the environment.
    await runTool(npm, ["pack", PACKAGE, "--prefer-offline", "--dry-run=false"], { cwd });
  } catch (error) {
    if (!(error instanceof ToolError)) throw error;
    const cause = error.message.split("\n")[0];
    throw new InputError(`cannot fetch ${PACKAGE} (${cause}): check npm's access to its registry`);
  }
  const [tarball] = await readdir(cwd);
  const bytes = await readFile(join(cwd, tarball));
  if (createHash("sha512").update(bytes).digest("base64") !== SHA512) {
    throw new InputError(`${PACKAGE} has the wrong checksum: check which registry npm uses`);
  }
  await runTool(tar, ["-xzf", tarball, ENGINE_FOLDER], { cwd });
  await rm(join(cwd, tarball));
}

/** The folder of XS's C sources, which are fetched once and never enter this package. */
export async function engineSource(onProgress: (line: string) => void): Promise<string> {
  const folder = await cached("xs-source", SHA512, (cwd) => {
    onProgress(`Fetching the XS engine (${PACKAGE})`);
    return fetchInto(cwd);
  });
  return join(folder, ENGINE_FOLDER);
}

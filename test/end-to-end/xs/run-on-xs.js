import { execFile } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { withScratchFolder } from "../../../tools/firmware/cache.ts";
import { compileScript } from "../../../tools/firmware/bytecode.ts";
import { hostCompiler, PORT_FOLDER, Toolchain } from "../../../tools/firmware/toolchain.ts";

const SOURCES = [
  fileURLToPath(new URL("runner.c", import.meta.url)),
  ...["port.c", "natives.c", "kernels.c"].map((name) => join(PORT_FOLDER, name)),
];

// XS would need anything else as CESU-8.
function asciiJson(value) {
  const escape = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[^ -~]/g, escape);
}

/**
 * Runs a script on real XS and returns the lines that it printed, each parsed as JSON. The script
 * can bind the C kernels and runner.c's `xs_print` and `xs_allocated_by` with `native(name)`.
 * `xs_input` returns `input` as JSON.
 */
export async function runOnXs(script, input = null, compilerFlags = []) {
  const host = await Toolchain.open(hostCompiler, () => {});
  const objects = [...(await host.engineObjects()), ...(await host.objects("runner", SOURCES))];
  const compiled = await compileScript(host, script, compilerFlags);
  return withScratchFolder(async (folder) => {
    const program = join(folder, "runner");
    await host.link(program, compiled, objects);
    const running = promisify(execFile)(program, { timeout: 200_000, maxBuffer: Infinity });
    running.child.stdin.on("error", () => {}).end(asciiJson(input));
    const { stdout } = await running;
    return stdout.match(/[^\n]+/g).map((line) => JSON.parse(line));
  });
}

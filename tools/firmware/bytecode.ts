import { join } from "node:path";
import { cached } from "./cache.js";
import { runTool } from "./run-tool.js";
import { PORT_FOLDER, type Toolchain } from "./toolchain.js";

const QUOTED_LENGTH = 100;

// The compiler links with the port, as all of the engine does, but never makes a machine.
const NO_SCRIPT = `
#include "port.h"
const txSlot *const script_keys[1], *const script_name_buckets[NAME_BUCKETS];
const int script_key_count, script_code_size;
const unsigned char script_code[1];
const Native script_natives[1];
void port_uncaught(txMachine *the) {}
`;

/** The path of the program that compiles scripts, which is built if need be. */
export async function bytecodeCompiler(host: Toolchain): Promise<string> {
  const sources = ["compiler.c", "port.c"].map((name) => join(PORT_FOLDER, name));
  const objects = [...(await host.engineObjects()), ...(await host.objects("compiler", sources))];
  const name = process.platform === "win32" ? "compiler.exe" : "compiler";
  const link = (folder: string): Promise<void> => host.link(join(folder, name), NO_SCRIPT, objects);
  return join(await cached("compiler", [objects, NO_SCRIPT], link), name);
}

function nativeTable(script: string): string {
  const names = [...new Set(script.match(/(?<=\bnative\(["'])xs_\w+(?=["']\))/g))];
  const declarations = names.map((name) => `void ${name}(txMachine *);\n`).join("");
  const entries = names.map((name) => `{"${name}", {${name}}},\n`).join("");
  return `${declarations}const Native script_natives[] = {\n${entries}{0}};\n`;
}

/** Compiles a script to the C that port.h declares: bytecode, keys and the natives that it binds. */
export async function compileScript(
  host: Toolchain,
  script: string,
  flags: string[] = [],
): Promise<string> {
  return runBytecodeCompiler(await bytecodeCompiler(host), script, flags);
}

/** The same, with the result of `bytecodeCompiler`. */
export async function runBytecodeCompiler(
  command: string,
  script: string,
  flags: string[],
): Promise<string> {
  const remedy = "delete the build cache and build again";
  const bytecode = await runTool({ command, remedy }, flags, { input: script });
  return `#include "port.h"\n${bytecode}${nativeTable(script)}`;
}

/** The compiler's message, with the line of the bundle that it is about, and that line's file. */
export function explainRefusal(bundle: string, message: string): string {
  const [, number, cause] = /^line (\d+): (.*)/.exec(message) ?? [];
  if (cause === undefined) return message;
  const lines = bundle.split("\n").slice(0, Number(number));
  // esbuild starts each module with a comment that names it.
  const file = lines.findLast((line) => /^ *\/\/ .*\.[cm]?[jt]sx?$/.test(line));
  const text = lines.at(-1)?.trim().slice(0, QUOTED_LENGTH);
  return file ? `${cause}, in ${file.trim().slice("// ".length)} at: ${text}` : cause;
}

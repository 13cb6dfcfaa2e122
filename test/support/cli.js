import assert from "node:assert/strict";
import { join } from "node:path";
import { Child, projectRoot } from "./process.js";

const withTsx = ["--import", import.meta.resolve("tsx")];

/** Node's arguments for our command line: the build under `npm test`, and otherwise the sources. */
export const cliArgs = process.env.XS_GDBSTUB_TEST_BUILD
  ? [join(projectRoot, "dist/cli.cjs")]
  : [...withTsx, join(projectRoot, "cli/main.ts")];

function spawnNode(args, options = {}) {
  const env = { TSX_TSCONFIG_PATH: join(projectRoot, "tsconfig.json"), ...options.env };
  return new Child(process.execPath, args, { ...options, env });
}

/** Starts `xs-gdbstub ARGS` and returns its `Child`. */
export function spawnCli(args, options) {
  return spawnNode([...cliArgs, ...args], options);
}

/** Starts a TypeScript file of the project, such as `examples/toy-cpu.ts`. */
export function spawnScript(path, args = [], options) {
  return spawnNode([...withTsx, join(projectRoot, path), ...args], options);
}

/** Runs `xs-gdbstub ARGS` to its end. Options: `cwd`, `env`, `input`, `timeout`. */
export function runCli(args, options) {
  return spawnCli(args, options).finish(options);
}

/** Waits for a child's `target remote ADDRESS` line and sets its `target` to that address. */
export async function whenReady(child, timeout) {
  child.target = (await child.waitFor(/target remote (.+)\n/, timeout))[1];
  return child;
}

/** Starts `serve` or `board` and waits until it is ready. With no line flag it takes a free port. */
export function startServer([command, ...args], options = {}) {
  const hasLine = args.some((arg) => /^--(listen|unix|pty|serial)\b/.test(arg));
  const line = hasLine ? [] : ["--listen", "0"];
  return whenReady(spawnCli([command, ...line, ...args], options), options.timeout);
}

/** Asserts that the command line refuses `args` with status 2 and one line that fits `pattern`. */
export async function assertRefused(args, pattern, options) {
  const { code, stderr } = await runCli(args, options);
  assert.match(stderr, /^xs-gdbstub: [^\n]+\n$/);
  assert.match(stderr, pattern);
  assert.equal(code, 2);
}

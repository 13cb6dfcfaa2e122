import { join } from "node:path";
import { Kernel } from "../../../examples/tiny-os/kernel.ts";
import { defaultLaunch } from "../../../examples/tiny-os/launcher.ts";
import { stubOptions } from "../../../examples/tiny-os/stub.ts";
import { onCleanup } from "../../support/cleanup.js";
import { runGdb, startGdb } from "../../support/gdb.js";
import { Transcript } from "../../support/transcript.js";
import { buildExamples } from "./programs.js";
import { serveStub } from "./serve.js";

const PROGRAMS = ["show", "family", "workers", "signals", "plugin"];

export function buildOsPrograms() {
  return buildExamples(...PROGRAMS.map((name) => `tiny-os/programs/${name}.c`));
}

/** Boots the example operating system in this process, with the programs in `folder`. */
export async function bootOs(folder, firstId) {
  const screen = new Transcript();
  const kernel = new Kernel((text) => screen.append(Buffer.from(text).toString()), firstId);
  onCleanup(() => kernel.removeThreads(() => true));
  const { target, packets } = await serveStub(stubOptions(kernel));
  const path = (name) => join(folder, `${name}.elf`);
  const choose = (name) => [
    `file ${path(name)}`,
    `set remote exec-file ${path(name)}`,
    `set cwd ${folder}`,
  ];
  const connect = ["set sysroot", `target extended-remote ${target}`];

  return {
    kernel,
    screen,
    target,
    packets,
    path,
    choose,
    connect,
    /** Starts a program with no debugger. */
    start: (name) => kernel.start({ ...defaultLaunch([path(name)]), directory: folder }),
    /** Runs gdb's commands with this program chosen for `run`. */
    debug: (name, commands, settings = []) =>
      runGdb([...settings, ...connect, ...choose(name), ...commands]),
    /** The same, but returns an interactive gdb. */
    async open(name, settings = []) {
      const gdb = await startGdb();
      for (const command of [...settings, ...connect, ...choose(name)]) await gdb.command(command);
      return gdb;
    },
  };
}

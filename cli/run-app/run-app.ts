// `run APP`.

import { resolve } from "node:path";
import { InputError } from "../../hal/node/input-error.js";
import { readInputFile } from "../../hal/node/input-file.js";
import { usableDevice } from "../../hal/node/serial-line.js";
import { BoardFailure } from "../../host-sim/platforms/board-failure.js";
import { BoardError } from "../../tools/board/stub-client.js";
import { buildFirmware } from "../../tools/firmware/firmware.js";
import type { AppFlags } from "../app-flags.js";
import { Display } from "./display.js";
import { SourceWatcher } from "./source-watcher.js";
import type { AppEnding, StartedApp } from "./started-app.js";
import type { VirtualApp } from "./virtual-app.js";

export interface RunAppFlags extends AppFlags {
  readonly serial?: string;
  readonly watch?: boolean;
  readonly fast?: boolean;
  /** In seconds of the host's time, from the app's first statement. */
  readonly timeout?: number;
}

/** As `timeout` of coreutils exits. */
const LIMIT_STATUS = 124;
const BOARD_FAILURE_STATUS = 1;

class AppCommand {
  readonly #app: string;
  readonly #flags: RunAppFlags;
  readonly #display = new Display();
  readonly #sharedByBuilds = new Map<string, unknown>();
  /** A board may come back from flashing under another name. */
  #port: string | undefined;
  #virtualApp: VirtualApp | undefined;

  constructor(app: string, flags: RunAppFlags) {
    this.#app = app;
    this.#flags = flags;
    this.#port = flags.serial;
  }

  /** Builds the app and runs it to its ending, or until `watcher` sees a save. */
  async runOnce(watcher?: SourceWatcher): Promise<AppEnding | undefined> {
    try {
      const started = await this.#start(watcher);
      const free = `${Math.floor(started.freeBytes / 1024)} KiB of heap free`;
      console.error(`Running ${this.#app} on ${started.boardName}, with ${free}`);
      return await this.#follow(started, watcher).finally(() => started.close());
    } catch (error) {
      if (!(error instanceof BoardFailure || error instanceof BoardError)) throw error;
      return { status: BOARD_FAILURE_STATUS, report: `xs-gdbstub: ${error.message}` };
    } finally {
      this.#display.finish();
    }
  }

  async #start(watcher?: SourceWatcher): Promise<StartedApp> {
    const { programRam = 0, fast = false } = this.#flags;
    const building = buildFirmware({
      board: "pico",
      app: this.#app,
      programRam,
      shared: this.#sharedByBuilds,
      debug: { wait: this.#port === undefined, linesOnly: true },
      // Only a first build has steps that are slow enough to name.
      onProgress: (line) => line !== "Linking" && console.error(line),
      onSource: (path) => watcher?.add(path),
    });
    if (this.#port === undefined) {
      const [firmware, { startVirtualApp }] = await Promise.all([
        building,
        import("./virtual-app.js"),
      ]);
      this.#virtualApp = startVirtualApp(firmware, this.#display, fast, this.#virtualApp);
      return this.#virtualApp;
    }
    const firmware = await building;
    const { prepareBoard } = await import("../prepare-board.js");
    const { startSerialApp } = await import("./serial-app.js");
    this.#port = await prepareBoard(this.#port, { programRam }, firmware);
    return startSerialApp(this.#port, this.#display);
  }

  async #follow(started: StartedApp, watcher?: SourceWatcher): Promise<AppEnding | undefined> {
    const { timeout = Infinity } = this.#flags;
    const deadline = performance.now() + timeout * 1000;
    while (!watcher?.hasChanged) {
      const ending = await started.advance();
      if (ending) return ending;
      if (performance.now() < deadline) continue;
      const report = `xs-gdbstub: stopped at the limit of ${timeout} s, ${await started.describePlace()}`;
      return { status: LIMIT_STATUS, report };
    }
    return undefined;
  }
}

async function runOnEachSave(command: AppCommand, app: string): Promise<never> {
  for (;;) {
    const watcher = new SourceWatcher();
    watcher.add(resolve(app));
    try {
      const ending = await command.runOnce(watcher);
      if (ending?.report) console.error(ending.report);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      console.error(`xs-gdbstub: ${error.message}`);
      watcher.takesAnySource = true;
    }
    if (!watcher.hasChanged) console.error("Waiting for a save. Ctrl-C leaves.");
    await watcher.nextSave();
  }
}

/** Resolves to the status to exit with. */
export async function runApp(app: string, flags: RunAppFlags): Promise<number> {
  if (flags.serial !== undefined) {
    if (flags.fast) throw new InputError("a real board cannot skip time. Leave out --fast.");
    usableDevice(flags.serial);
  }
  // Even --watch has nothing to wait for if the name is wrong.
  readInputFile(app);
  const command = new AppCommand(app, flags);
  if (flags.watch) return runOnEachSave(command, app);
  const { status, report } = (await command.runOnce())!;
  if (report) console.error(report);
  return status;
}

// How a plain image treats its app. A debug build puts ../debug/app-support.ts in this file's place.

import type { TextBuffer } from "../../../src/bytes/text-buffer.js";
import type { MonitorCommand } from "../../../src/ext/monitor.js";
import { Errno, Failure } from "../../../src/stub/failure.js";
import type { AppFacts } from "../../../src/targets/native/attach-notices.js";
import type { ChipDebuggerOptions } from "../../../src/targets/native/debugger.js";

declare function native(name: string): never;

/** What the runtime does for this file. */
export interface AppHost {
  /** Tells the user of an uncaught exception. */
  report(error: unknown): void;
  /** Drops the app's timers and commands. */
  onRestart(): void;
}

export interface AppSupport extends AppFacts, Pick<ChipDebuggerOptions, "debuggee"> {
  /** The bytes to keep for the report of an exception. */
  readonly longestReport: number;
  readonly commands: readonly MonitorCommand[];
  /** Whether the client asks for uncaught exceptions, and wants only the app's text on its console. */
  isFollowed(): boolean;
  /** Whether the user has already been told of this uncaught exception. */
  isReported(error: unknown): boolean;
  describe(error: unknown, text: TextBuffer): void;
  /** Makes one of the app's `monitor` commands safe to type at any time. */
  guard(command: MonitorCommand): MonitorCommand;
  /** The stub is ready, and the app is about to start. */
  onStart(): void;
  /** The app has stopped for the debugger. */
  onStop(): void;
}

const isBusy: () => boolean = native("xs_runtime_is_below_app");
const BUSY = new Failure(Errno.EBUSY, "The app is busy, and cannot run its command.");

function describeError(error: unknown): string {
  try {
    if (typeof error === "string") return error;
    const lines = String((error as Error)?.stack ?? error).split("\n");
    // The outer frames, which this call shares, are the runtime's.
    const ours = new Error().stack!.split("\n");
    while (lines.length > 1 && lines.at(-1) === ours.pop()) lines.pop();
    return lines.filter((line) => line !== " at ()").join("\n");
  } catch {
    return "exception";
  }
}

function doNothing(): void {}
function never(): boolean {
  return false;
}

export function createAppSupport(_host: AppHost): AppSupport {
  return {
    buildId: 0,
    isBusy,
    longestReport: 320,
    commands: [],
    isFollowed: never,
    isReported: never,
    describe: (error, text) => void text.text(describeError(error)),
    guard: ({ name, help, run }) => ({
      name,
      help,
      run: (args, output) => (isBusy() ? BUSY : run(args, output)),
    }),
    onStart: doNothing,
    onStop: doNothing,
  };
}

// How a debug image treats its app: as a thread for gdb, through the C in this folder.

import type { ByteView } from "../../../src/bytes/byte-view.js";
import type { TextBuffer, TextWriter } from "../../../src/bytes/text-buffer.js";
import { appDebuggee } from "../../../src/targets/app/debuggee.js";
import { type AppEngine, AppStop } from "../../../src/targets/app/engine.js";
import type { AppThreads } from "../../../src/targets/app/threads.js";
import type { AppHost, AppSupport } from "../bare/app-support.js";

declare function native(name: string): never;

const engine: AppEngine = {
  read: native("xs_app_read"),
  register: native("xs_app_register"),
  resume: native("xs_app_resume"),
  stopReason: native("xs_app_stop_reason"),
  setBreakpoint: native("xs_app_set_breakpoint"),
  setWatchpoint: native("xs_app_set_watchpoint"),
  watchAddress: native("xs_app_watch_address"),
  write: native("xs_app_write"),
  release: native("xs_app_release"),
  requestStop: native("xs_app_request_stop"),
  restart: native("xs_app_restart"),
  buildId: native("xs_app_build_id"),
  symbolsPath: native("xs_app_symbols_path"),
};

const exception: () => unknown = native("xs_app_exception");
const setInCommand: (isInCommand: boolean) => void = native("xs_app_set_in_command");
const describeException: (error: unknown, into: Uint8Array, start: number, end: number) => number =
  native("xs_app_describe_exception");

const isFollowed: () => boolean = native("xs_app_is_followed");
/** Tells our own tools a command's answer from the log that comes before it. */
const ANSWER_MARK = 0xff;
const describePlace: (into: Uint8Array, start: number, end: number) => number =
  native("xs_app_describe_place");

function showPlace(_args: ByteView, output: TextWriter): void {
  const text = output as TextBuffer;
  text.end = describePlace(text.bytes, text.end, text.bytes.length);
}

export function createAppSupport({ report, onRestart }: AppHost): AppSupport {
  let threads: AppThreads;
  return {
    buildId: engine.buildId(),
    isBusy: () => false,
    debuggee(parts) {
      const debuggee = appDebuggee(engine, parts, onRestart);
      threads = debuggee.control;
      return debuggee;
    },
    longestReport: 640,
    // These are for our own tools, and `monitor help` leaves them out.
    commands: [
      { name: "xs-gdbstub follow", run: native("xs_app_follow") },
      { name: "xs-gdbstub follow-to-end", run: native("xs_app_follow_to_end") },
      { name: "xs-gdbstub where", run: showPlace },
    ],
    isFollowed,
    isReported: native("xs_app_is_reported"),
    describe(error, text) {
      text.end = describeException(error, text.bytes, text.end, text.bytes.length);
    },
    guard: ({ name, help, run }) => ({
      name,
      help,
      run(args, output) {
        if (isFollowed()) (output as TextBuffer).byte(ANSWER_MARK);
        setInCommand(true);
        try {
          return run(args, output);
        } finally {
          setInCommand(false);
        }
      },
    }),
    onStart: () => threads.run.started(),
    onStop() {
      if (engine.stopReason() === AppStop.Exception) report(exception());
      threads.onAppStop();
    },
  };
}

// How a debug image treats its app: as a thread for gdb, through the C in this folder.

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
    isReported: native("xs_app_is_reported"),
    describe(error, text) {
      text.end = describeException(error, text.bytes, text.end, text.bytes.length);
    },
    guard: ({ name, help, run }) => ({
      name,
      help,
      run(args, output) {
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

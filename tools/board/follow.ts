// What `run APP` and the tests of an app say to a debug image: hal/cortex-m/debug/follow.c.

/** `monitor` commands. */
export const enum Follow {
  /** Keeps uncaught exceptions out of the console, and puts a mark before a command's answer. */
  Start = "xs-gdbstub follow",
  /** The same, and stops the app with SIGTRAP when it has nothing left to wait for. */
  StartToEnd = "xs-gdbstub follow-to-end",
  /** Prints the stopped app's frames. With none it prints `PENDING_JOBS`, or else nothing. */
  Where = "xs-gdbstub where",
}

export const PENDING_JOBS = "jobs";
/** No text holds this byte. */
export const ANSWER_MARK = 0xff;
/** Steps the app's thread. */
export const STEP_APP = "vCont;s:2";

export const enum StopSignal {
  Trap = "05",
  UncaughtException = "06",
}

export function signalOf(stopReply: string): string {
  return stopReply.slice(1, 3);
}

/** A report of the board's, with its frames indented as Node's are. */
export function indentFrames(text: string): string {
  return text.trimEnd().replace(/^ at /gm, "    at ");
}

/** The end of a sentence on where a stopped app is. `frames` is absent if it would not stop. */
export function describePlace(frames: string | undefined): string {
  if (frames === undefined) return "in a built-in function or a driver";
  if (frames === "" || frames === PENDING_JOBS) return "while the app waited for a timer or a pin";
  return `while the app was${indentFrames(frames)}`;
}

/** The free bytes in what `monitor heap` prints. */
export function freeBytesIn(heapReport: string): number {
  return Number(/(\d+) of \d+ bytes free/.exec(heapReport)?.[1]);
}

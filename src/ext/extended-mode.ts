import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { skipHex } from "../bytes/kernels.js";
import { extension, type Extension } from "../stub/extension.js";
import { failureIn, MALFORMED, NO_REPLY, type Outcome } from "../stub/failure.js";
import type { Request } from "../stub/request.js";
import { runnerOf } from "../stub/run/runner.js";

/** The arguments of a `run`, which can be read until that method returns. */
export interface RunArguments {
  /** The next argument, in a reused view, or `undefined` after the last. */
  next(): ByteView | undefined;
}

/**
 * A target that can start programs. Each method leaves the process halted and reports that to run
 * control: in non-stop mode, once for each of its threads.
 */
export interface ExtendedModeTarget {
  /** Starts a program. An empty name stands for the default one. */
  run(program: ByteView, args: RunArguments): Outcome;
  /** Starts the last program again. */
  restart(): void;
  /** Takes hold of a running process. */
  attach(process: number): Outcome;
}

function isHexList(request: Request): boolean {
  for (let start = request.start; ; start++) {
    const end = skipHex(request.bytes, start, request.end);
    if ((end - start) & 1) return false;
    if (end === request.end) return true;
    if (request.bytes[end] !== Char.Semicolon) return false;
    start = end;
  }
}

/** `target extended-remote`, with `run`, `attach` and `kill`, and a connection that outlives them. */
export function extendedMode(target: ExtendedModeTarget): Extension {
  return extension((session) => {
    const runner = runnerOf(session);
    const request = session.request;
    const program = new ByteView(request.bytes);
    const argument = new ByteView(request.bytes);
    const args: RunArguments = {
      next: () => (request.take(Char.Semicolon) ? request.takeHex(argument) : undefined),
    };
    let process = 0;

    function run(): Outcome {
      runner.beginLaunch();
      return target.run(request.takeHex(program), args);
    }

    function attach(): Outcome {
      const failure = failureIn(target.attach(process));
      if (!failure) runner.markAttached();
      return failure;
    }

    session.on("!", () => runner.enterExtendedMode(), false);
    session.on("vRun;", () => (isHexList(request) ? runner.mode.awaitStop(run) : MALFORMED));

    session.on("vAttach;", () => {
      process = request.number();
      if (request.failed()) return MALFORMED;
      return runner.isAllStop ? runner.mode.awaitStop(attach) : attach();
    });

    session.on("R", () => {
      request.number();
      if (request.failed()) return MALFORMED;
      runner.allStop.cancelWait();
      runner.beginLaunch();
      target.restart();
      return NO_REPLY;
    });
  });
}

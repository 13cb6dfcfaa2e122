import { Char } from "../bytes/char.js";
import { type Extension } from "../stub/extension.js";
import { MALFORMED } from "../stub/failure.js";
import { runnerOf, type Runner } from "../stub/run/runner.js";
import { StopKind } from "../stub/run/stop.js";
import { Signal } from "../stub/signal.js";

/** Where a target asks about system calls and reports them. */
export interface SyscallCatchpoints extends Extension {
  /** Whether to stop on the way into and out of this call. */
  catches(number: number): boolean;
  /** The thread has stopped on its way in. */
  entered(number: number, thread?: number): void;
  /** The thread has stopped on its way out. */
  returned(number: number, thread?: number): void;
}

/** `catch syscall`. */
export function syscallCatchpoints(): SyscallCatchpoints {
  const numbers = new Uint32Array(64);
  let count = 0;
  let all = false;
  let runner: Runner | undefined;

  function report(reason: string, number: number, thread: number): void {
    if (!runner) return;
    runner.report(runner.newStop(StopKind.Signal, Signal.TRAP, thread, reason).withValue(number));
  }

  function catchNone(): void {
    count = 0;
    all = false;
  }

  return {
    catches: (number) => all || (count > 0 && numbers.lastIndexOf(number, count - 1) >= 0),
    entered: (number, thread = 1) => report("syscall_entry:", number, thread),
    returned: (number, thread = 1) => report("syscall_return:", number, thread),
    role: "extension",
    install(session) {
      runner = runnerOf(session);
      session.onDisconnect(catchNone);
      session.advertise("QCatchSyscalls+");
      session.on("QCatchSyscalls:", (request) => {
        const on = request.takeFlag();
        for (count = 0; on && request.take(Char.Semicolon); count++) {
          numbers[Math.min(count, numbers.length - 1)] = request.number();
        }
        // gdb filters again, so a list too long to keep can stand for all calls.
        all = on && (count === 0 || count > numbers.length);
        if (!request.failed()) return;
        catchNone();
        return MALFORMED;
      });
    },
  };
}

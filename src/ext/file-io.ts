import { Char } from "../bytes/char.js";
import { TextBuffer } from "../bytes/text-buffer.js";
import type { Address } from "../stub/address.js";
import type { Extension } from "../stub/extension.js";
import { EMPTY_REPLY, Errno, MALFORMED, NO_REPLY } from "../stub/failure.js";
import type { Request } from "../stub/request.js";
import { runnerOf, type Runner } from "../stub/run/runner.js";

/** The calls that gdb carries out. The GDB manual's File-I/O section gives their arguments. */
export type FileIoCall =
  | "open"
  | "close"
  | "read"
  | "write"
  | "lseek"
  | "rename"
  | "unlink"
  | "stat"
  | "fstat"
  | "gettimeofday"
  | "isatty"
  | "system";

/** A target that has the debugger make system calls for it. */
export interface FileIoTarget {
  /**
   * The call is over: carry on with the resume. A result of -1 comes with an `Errno`, and `EINTR`
   * means that the call was never made. If `interrupted`, stop and report `Signal.INT` instead.
   */
  finished(result: number, errno: number, interrupted: boolean): void;
}

/** One call being put together. Its arguments go in the order that the call takes them. */
export interface FileIoRequest {
  /** A signed integer, exact to 53 bits. */
  number(value: number): this;
  /** The address of a buffer in the target's memory. */
  pointer(address: Address): this;
  /** A string in the target's memory. `size` counts its final NUL. */
  string(address: Address, size: number): this;
  /** Hands the call over. The target waits for `finished`, while the debugger reads its memory. */
  send(): void;
}

/** Where a target starts its calls. */
export interface FileIo extends Extension {
  /** Whether a call can be made: a debugger waits for an all-stop resume, and none is under way. */
  readonly available: boolean;
  /** Starts a call. If none can be made, `send` finishes it at once with `ENOSYS`. */
  request(call: FileIoCall): FileIoRequest;
}

const enum CallState {
  None,
  Unsent,
  AwaitingResult,
}

function takeSigned(request: Request, scratch: Address): number {
  const negative = request.take(Char.Minus);
  const { low, high } = request.address(scratch);
  return (negative ? -1 : 1) * (high * 2 ** 32 + low);
}

/** File-I/O: the target uses gdb's files and console. LLDB does not have it. */
export function fileIo(target: FileIoTarget): FileIo {
  const text = new TextBuffer(128);
  let runner: Runner | undefined;
  let state = CallState.None;

  function available(): boolean {
    if (!runner || state !== CallState.None) return false;
    return runner.allStop.isAwaitingStop && runner.outbox.takesOutput;
  }

  const request: FileIoRequest = {
    number(value) {
      text.text(value < 0 ? ",-" : ",");
      text.wideHex(Math.floor(Math.abs(value) / 2 ** 32), Math.abs(value) % 2 ** 32);
      return request;
    },
    pointer(address) {
      text.text(",").wideHex(address.high, address.low);
      return request;
    },
    string(address, size) {
      request.pointer(address);
      text.text("/").hex(size);
      return request;
    },
    send() {
      if (!available()) return target.finished(-1, Errno.ENOSYS, false);
      state = CallState.Unsent;
      runner?.outbox.wake();
    },
  };

  return {
    get available() {
      return available();
    },
    request(call) {
      text.clear().text("F").text(call);
      return request;
    },
    role: "extension",
    install(session) {
      runner = runnerOf(session);
      const outbox = runner.outbox;

      outbox.addSender(() => {
        if (state !== CallState.Unsent) return false;
        session.reply.clear().binary(text.bytes, 0, text.end);
        session.answer(undefined, true);
        state = CallState.AwaitingResult;
        outbox.beginCall();
        return true;
      });

      // `F result[,errno[,C]][;attachment]`, where `C` means that the user pressed Ctrl-C.
      session.on("F", (answer) => {
        if (state !== CallState.AwaitingResult) return EMPTY_REPLY;
        const result = takeSigned(answer, session.address);
        const errno = answer.take(Char.Comma) ? answer.number() : 0;
        const interrupted = answer.takeText(",C");
        if (answer.malformed || (answer.length > 0 && !answer.take(Char.Semicolon)))
          return MALFORMED;
        // This has no reply. Without an ack now, the client would send it again.
        session.link.acknowledge();
        state = CallState.None;
        outbox.endCall();
        target.finished(result, errno, interrupted);
        return NO_REPLY;
      });

      outbox.setCancelListener(() => {
        if (state === CallState.None) return;
        state = CallState.None;
        target.finished(-1, Errno.EINTR, true);
      });
    },
  };
}

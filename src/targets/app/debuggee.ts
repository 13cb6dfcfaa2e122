import { Char } from "../../bytes/char.js";
import { encodeText } from "../../bytes/kernels.js";
import { min } from "../../bytes/math.js";
import { extension, type Extension } from "../../stub/extension.js";
import { Errno, Failure, MALFORMED, NOT_MINE, type Outcome } from "../../stub/failure.js";
import { takeRange } from "../../stub/memory.js";
import { runnerOf } from "../../stub/run/runner.js";
import type { Target } from "../../stub/target.js";
import { Reg } from "../native/chip.js";
import type { ChipDebuggee, DebuggeeParts } from "../native/debuggee.js";
import { AppAddress, type AppEngine, isAppAddress } from "./engine.js";
import { AppThreads, Thread } from "./threads.js";

const NOT_CHANGEABLE = new Failure(Errno.EROFS, "Only a number or boolean of the app can be set");
const NO_JUMPS = new Failure(Errno.EPERM, "gdb cannot call, jump or return in the app");
const NOT_SETTABLE = new Failure(Errno.EPERM, "The app cannot stop there");
const STALE = new Failure(Errno.EPERM, "The .app.elf does not match the image");
/** The `m` that takes the place of `l` if more of a document follows. */
const MORE = 0x6d;

/** The app's registers and variables, in front of the native program's and the board's memory. */
function appTarget(engine: AppEngine, threads: AppThreads, parts: DebuggeeParts): Target {
  const { target: chip, space, notices } = parts;
  /** gdb's `load` writes the build's id, and then sets the pc. */
  let isLoading = false;

  return {
    readRegister(index, value, thread) {
      if (thread !== Thread.App) return chip.readRegister(index, value, thread);
      value.setWord(engine.register(index));
    },

    readMemory(address, into, thread) {
      if (!isAppAddress(address.low)) return chip.readMemory(address, into, thread);
      if (address.low >= AppAddress.Variables && notices.symbolsAreStale) return STALE;
      return engine.read(address.low, into.bytes, into.start, into.end);
    },

    writeMemory(address, data, thread) {
      if (!isAppAddress(address.low)) return chip.writeMemory(address, data, thread);
      if (address.low === AppAddress.BuildId) notices.checkSymbols(data.getWord());
      if (notices.symbolsAreStale) return STALE;
      if (address.low === AppAddress.BuildId) {
        isLoading = true;
        threads.restartApp(true);
      } else if (!engine.write(address.low, data.bytes, data.start, data.end))
        return NOT_CHANGEABLE;
    },

    writeRegister(index, value, thread) {
      // A native program's `load` ends by setting the pc of whichever thread is selected.
      const startsProgram = index === Reg.Pc && space.inRam(value.getWord());
      if (startsProgram) threads.hasProgram = true;
      if (startsProgram || thread !== Thread.App) return chip.writeRegister(index, value, thread);
      const endsLoad = isLoading && index === Reg.Pc;
      isLoading = false;
      if (!endsLoad && value.getWord() !== engine.register(index) >>> 0) return NO_JUMPS;
    },

    architecture: chip.architecture,
  };
}

/** Takes the breakpoints and watchpoints at the app's addresses, which need no room in a table. */
function appTraps(engine: AppEngine, { notices }: DebuggeeParts): Extension {
  return extension((session) => {
    const { request, address } = session;

    function serve(isSet: boolean): Outcome {
      const type = request.number();
      request.expect(Char.Comma);
      const length = takeRange(session);
      if (request.malformed || !isAppAddress(address.low)) return NOT_MINE;
      // A condition or `dprintf` may follow. gdb does those itself when it is told of the hit.
      if (isSet && notices.symbolsAreStale) return STALE;
      if (type <= 1 && engine.setBreakpoint(address.low, isSet)) return;
      if (type !== 2 || !engine.setWatchpoint(address.low, length, isSet)) return NOT_SETTABLE;
    }

    session.on("Z", () => serve(true));
    session.on("z", () => serve(false));
    runnerOf(session).onCleanUp(engine.release);
  });
}

/**
 * The list of threads, and the path of the app's symbols. They share a handler and are made in the
 * request's buffer, since anything of their own would be taken from the app's heap.
 */
function appDocuments(engine: AppEngine, threads: AppThreads): Extension {
  return extension((session) => {
    session.advertise("qXfer:threads:read+");
    if (engine.symbolsPath() !== "") session.advertise("qXfer:exec-file:read+");
    session.on("qXfer:", (request, reply) => {
      let document: string;
      if (request.takeText("threads:read::")) {
        document = threads.hasProgram
          ? '<threads><thread id="1" name="app"/><thread id="2" name="native"/></threads>'
          : '<threads><thread id="1" name="app"/></threads>';
      } else if (request.takeText("exec-file:read:")) {
        document = engine.symbolsPath();
        if (document === "") return NOT_MINE;
        request.takeField(Char.Colon, session.viewOf(request.bytes, 0, 0));
      } else return NOT_MINE;
      const offset = request.number();
      const length = request.expect(Char.Comma).number();
      if (request.failed() || length === 0) return MALFORMED;
      const { bytes } = request;
      const end = min(encodeText(document, bytes, 0, bytes.length), bytes.length);
      const start = min(offset, end);
      const reached = reply.text("l").binary(bytes, start, min(start + length, end));
      if (reached < end) reply.bytes[reply.start] = MORE;
    });
  });
}

/** The app and the native program together. `onRestart` drops what refers to the app's last run. */
export function appDebuggee(
  engine: AppEngine,
  parts: DebuggeeParts,
  onRestart: () => void,
): ChipDebuggee & { readonly control: AppThreads } {
  const threads = new AppThreads(engine, parts.program, parts.console, onRestart);
  return {
    run: threads.run,
    target: appTarget(engine, threads, parts),
    control: threads,
    regions: [{ kind: "ram", start: AppAddress.Start, size: AppAddress.End - AppAddress.Start }],
    extensions: [appTraps(engine, parts), appDocuments(engine, threads)],
  };
}

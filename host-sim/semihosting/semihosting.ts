import { systemError, systemErrorCode } from "../host/root.js";
import { CALENDAR_START, INSTRUCTIONS_PER_SECOND } from "../machine/clock.js";
import type { Machine } from "../machine/machine.js";
import { covers } from "../memory/span.js";
import type { GuestFiles } from "./guest-files.js";

const enum Call {
  Open = 0x01,
  Close = 0x02,
  WriteCharacter = 0x03,
  WriteString = 0x04,
  Write = 0x05,
  Read = 0x06,
  ReadCharacter = 0x07,
  IsError = 0x08,
  IsTty = 0x09,
  Seek = 0x0a,
  FileLength = 0x0c,
  TemporaryName = 0x0d,
  Remove = 0x0e,
  Rename = 0x0f,
  Clock = 0x10,
  Time = 0x11,
  System = 0x12,
  Errno = 0x13,
  CommandLine = 0x15,
  HeapInfo = 0x16,
  Exit = 0x18,
  ExitExtended = 0x20,
  Elapsed = 0x30,
  TickFrequency = 0x31,
}

const STOPPED_BY_RUN_TIME_ERROR = 0x20023;
const STOPPED_BY_EXIT = 0x20026;
const LONGEST_PATH = 4096;

/** How long the answer to each call that only reads the time stays the same. */
const CLOCK_PERIODS: Partial<Record<number, number>> = {
  [Call.Clock]: INSTRUCTIONS_PER_SECOND / 100,
  [Call.Time]: INSTRUCTIONS_PER_SECOND,
};

/** Newlib's numbers, which are not the host's. */
const ERRNO: Readonly<Record<string, number>> = {
  ...{ EPERM: 1, ENOENT: 2, EIO: 5, EBADF: 9, EACCES: 13, EFAULT: 14, EBUSY: 16, EEXIST: 17 },
  ...{
    EXDEV: 18,
    ENOTDIR: 20,
    EISDIR: 21,
    EINVAL: 22,
    ENFILE: 23,
    EMFILE: 24,
    ENOTTY: 25,
    EFBIG: 27,
  },
  ...{ ENOSPC: 28, ESPIPE: 29, EROFS: 30, ENOSYS: 88, ENOTEMPTY: 90, ENAMETOOLONG: 91, ELOOP: 92 },
};

/** What a program is told about its surroundings. */
export interface ProcessInfo {
  readonly commandLine: string;
  readonly heapStart: number;
  readonly stackTop: number;
}

type CallResult = number | "blocked" | "exit";

/**
 * Arm semihosting. A call's parameter mostly points at a block of arguments. Watchpoints see its
 * accesses, and stop the run by a throw, so it checks all its memory before it has any effect.
 */
export class Semihosting {
  state = { errno: 0 };
  process: ProcessInfo = { commandLine: "", heapStart: 0, stackTop: 0 };
  /** After an "exit": its code, or `undefined` if the program aborted. */
  exitCode: number | undefined;
  readonly #machine: Machine;
  readonly #files: GuestFiles;

  constructor(machine: Machine, files: GuestFiles) {
    this.#machine = machine;
    this.#files = files;
  }

  serve(call: number, parameter: number): CallResult {
    const { bus, clock } = this.#machine;
    const period = CLOCK_PERIODS[call];
    bus.observer?.noteAnswer(period ? clock.now - (clock.now % period) + period : 0);
    return this.#attempt(() => this.#call(call, parameter), -1);
  }

  #attempt(act: () => CallResult, onFailure: number): CallResult {
    try {
      return act();
    } catch (error) {
      this.state.errno = ERRNO[systemErrorCode(error)] ?? ERRNO.EIO;
      return onFailure;
    }
  }

  #call(call: Call, block: number): CallResult {
    const files = this.#files;
    const { now } = this.#machine.clock;
    const argument = (index: number): number => this.#read(block + index * 4, 4).readUInt32LE();
    switch (call) {
      case Call.Open:
        return files.open(this.#path(argument(0), argument(2)), argument(1));
      case Call.Close:
        files.close(argument(0));
        return 0;
      case Call.WriteCharacter:
        files.writeConsole("stdout", this.#read(block, 1));
        return 0;
      case Call.WriteString:
        files.writeConsole("stdout", this.#readString(block));
        return 0;
      // These two return how many bytes they did not move, even when they fail.
      case Call.Write:
      case Call.Read: {
        const [handle, address, length] = [0, 1, 2].map(argument);
        const move = call === Call.Read ? this.#readFile : this.#writeFile;
        return this.#attempt(() => move.call(this, handle, address, length), length);
      }
      case Call.ReadCharacter: {
        const bytes = files.readConsole(1);
        return bytes ? (bytes[0] ?? -1) : "blocked";
      }
      case Call.IsError:
        return argument(0) >>> 31;
      case Call.IsTty:
        if (files.isTerminal(argument(0))) return 1;
        this.state.errno = ERRNO.ENOTTY;
        return 0;
      case Call.Seek:
        if (argument(1) >>> 31) throw systemError("EINVAL");
        files.seek(argument(0), argument(1));
        return 0;
      case Call.FileLength:
        return files.length(argument(0));
      case Call.TemporaryName:
        this.#writeString(argument(0), argument(2), `semihosting-${argument(1) & 0xff}.tmp`);
        return 0;
      case Call.Remove:
        files.remove(this.#path(argument(0), argument(1)));
        return 0;
      case Call.Rename:
        files.rename(this.#path(argument(0), argument(1)), this.#path(argument(2), argument(3)));
        return 0;
      case Call.Clock:
        return Math.floor(now / (INSTRUCTIONS_PER_SECOND / 100));
      case Call.Time:
        return CALENDAR_START + Math.floor(now / INSTRUCTIONS_PER_SECOND);
      case Call.System:
        throw systemError("EPERM");
      case Call.Errno:
        return this.state.errno;
      case Call.CommandLine: {
        this.#check(block + 4, 4, true);
        const length = this.#writeString(argument(0), argument(1), this.process.commandLine);
        return this.#writeWords(block + 4, [length]);
      }
      case Call.HeapInfo: {
        // The heap grows up and the stack down, in the same space.
        const { heapStart, stackTop } = this.process;
        return this.#writeWords(argument(0), [heapStart, stackTop, stackTop, heapStart]);
      }
      case Call.Exit:
        return this.#exit(block, 0);
      case Call.ExitExtended:
        return this.#exit(argument(0), argument(1));
      case Call.Elapsed:
        return this.#writeWords(block, [now, now / 2 ** 32]);
      case Call.TickFrequency:
        return INSTRUCTIONS_PER_SECOND;
      default:
        throw systemError("ENOSYS");
    }
  }

  #exit(reason: number, code: number): CallResult {
    if (reason === STOPPED_BY_RUN_TIME_ERROR) this.exitCode = undefined;
    else this.exitCode = reason === STOPPED_BY_EXIT ? code & 0xff : 1;
    return "exit";
  }

  #readFile(handle: number, address: number, length: number): CallResult {
    this.#check(address, length, true);
    const bytes = this.#files.read(handle, length);
    return bytes ? length - this.#machine.memory.write(address, bytes) : "blocked";
  }

  #writeFile(handle: number, address: number, length: number): CallResult {
    return length - this.#files.write(handle, this.#read(address, length));
  }

  #readString(address: number): Buffer {
    let length = 0;
    while (this.#read(address + length, 1)[0] !== 0) length++;
    return this.#read(address, length);
  }

  #path(address: number, length: number): string {
    if (length > LONGEST_PATH) throw systemError("ENAMETOOLONG");
    return this.#read(address, length).toString();
  }

  #read(address: number, length: number): Buffer {
    this.#check(address, length, false);
    const bytes = Buffer.allocUnsafe(length);
    this.#machine.memory.read(address, bytes);
    return bytes;
  }

  #writeString(address: number, room: number, text: string): number {
    const bytes = Buffer.from(`${text}\0`);
    if (bytes.length > room) throw systemError("EINVAL");
    this.#check(address, bytes.length, true);
    return this.#machine.memory.write(address, bytes) - 1;
  }

  #writeWords(address: number, words: number[]): 0 {
    const bytes = Buffer.alloc(words.length * 4);
    words.forEach((word, index) => bytes.writeUInt32LE(word >>> 0, index * 4));
    this.#check(address, bytes.length, true);
    this.#machine.memory.write(address, bytes);
    return 0;
  }

  #check(start: number, size: number, writing: boolean): void {
    const { memory, bus } = this.#machine;
    const usable = writing ? memory.regions.filter(({ kind }) => kind === "ram") : memory.regions;
    if (!covers(usable, { start, size })) throw systemError("EFAULT");
    if (size > 0) bus.checkWatchpoints(start, size, writing, 0);
  }
}

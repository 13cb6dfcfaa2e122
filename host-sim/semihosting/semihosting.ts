import type { ClassicCore } from "../cpu/classic/core.js";
import { INSTRUCTIONS_PER_SECOND } from "../devices/prime-cell.js";
import { systemError, systemErrorCode } from "../host/root.js";
import type { Machine } from "../machine/machine.js";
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
/** The guest's calendar starts here on every run, so that runs repeat. */
const EPOCH = Date.UTC(2026, 0, 1) / 1000;

/** Newlib's numbers, which are not the host's. */
const ERRNO: Readonly<Record<string, number>> = {
  ...{ EPERM: 1, ENOENT: 2, EIO: 5, EBADF: 9, EACCES: 13, EFAULT: 14, EBUSY: 16, EEXIST: 17 },
  ...{ EXDEV: 18, ENOTDIR: 20, EISDIR: 21, EINVAL: 22, ENFILE: 23, EMFILE: 24, EFBIG: 27 },
  ...{ ENOSPC: 28, ESPIPE: 29, EROFS: 30, ENOSYS: 88, ENOTEMPTY: 90, ENAMETOOLONG: 91, ELOOP: 92 },
};

/** What a program is told about its surroundings. */
export interface ProcessInfo {
  readonly commandLine: string;
  readonly heapStart: number;
  readonly stackTop: number;
}

type Outcome = number | "blocked" | "exit";

/** ARM semihosting: the call's number is in r0, and r1 points at its arguments. */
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

  serve(core: ClassicCore): "done" | "blocked" | "exit" {
    let outcome: Outcome = -1;
    try {
      outcome = this.#call(core.register(0), core.register(1));
    } catch (error) {
      this.state.errno = ERRNO[systemErrorCode(error)] ?? ERRNO.EIO;
    }
    if (typeof outcome !== "number") return outcome;
    core.setRegister(0, outcome >>> 0);
    return "done";
  }

  #call(call: Call, block: number): Outcome {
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
        for (let byte; (byte = this.#read(block++, 1))[0] !== 0;) {
          files.writeConsole("stdout", byte);
        }
        return 0;
      case Call.Write:
        return argument(2) - files.write(argument(0), this.#read(argument(1), argument(2)));
      case Call.Read:
        return this.#readFile(argument(0), argument(1), argument(2));
      case Call.ReadCharacter: {
        const bytes = files.readConsole(1);
        return bytes ? (bytes[0] ?? -1) : "blocked";
      }
      case Call.IsError:
        return argument(0) >>> 31;
      case Call.IsTty:
        return Number(files.isConsole(argument(0)));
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
        return EPOCH + Math.floor(now / INSTRUCTIONS_PER_SECOND);
      case Call.System:
        throw systemError("EPERM");
      case Call.Errno:
        return this.state.errno;
      case Call.CommandLine: {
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

  #exit(reason: number, code: number): Outcome {
    if (reason === STOPPED_BY_RUN_TIME_ERROR) this.exitCode = undefined;
    else this.exitCode = reason === STOPPED_BY_EXIT ? code & 0xff : 1;
    return "exit";
  }

  #readFile(handle: number, address: number, length: number): Outcome {
    this.#check(address, length, true);
    const bytes = this.#files.read(handle, length);
    return bytes ? length - this.#machine.memory.write(address, bytes) : "blocked";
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

  #check(address: number, length: number, writing: boolean): void {
    for (const end = address + length; address < end;) {
      const region = address < 2 ** 32 ? this.#machine.memory.regionAt(address) : undefined;
      if (!region || (writing && region.kind !== "ram")) throw systemError("EFAULT");
      address = region.start + region.size;
    }
  }
}

import { ByteView } from "../../bytes/byte-view.js";
import { find } from "../../bytes/kernels.js";
import type { ConsoleOutput } from "../../ext/console-output.js";
import { Errno } from "../../stub/failure.js";
import type { AddressSpace } from "./address-space.js";
import type { Chip } from "./chip.js";

const enum Call {
  Open = 1,
  Close,
  WriteCharacter,
  WriteString,
  Write,
  Read,
  IsError = 8,
  IsTerminal,
  Seek,
  FileLength = 12,
  LastError = 19,
  CommandLine = 21,
  HeapInfo,
  Exit = 24,
  ExitExtended = 32,
}

const enum Handle {
  Stdout = 1,
  Stderr,
  Stdin,
  /** The first of the handles for the features file. */
  Features,
}

/** The modes of `Call.Open` are those of `fopen`, from "r" to "a+b". */
const enum OpenMode {
  ReadBinary = 1,
  Write = 4,
  Append = 8,
  Last = 11,
}

/** How far a call has come. */
export const enum Served {
  Done,
  /** The console is full. Serve the same call again when it has drained. */
  Blocked,
  Exited,
  /** The program has called `abort`. */
  Aborted,
}

const STOPPED_BY_RUN_TIME_ERROR = 0x20023;
const STOPPED_BY_EXIT = 0x20026;
const PIECE_SIZE = 128;
const FEATURES_MAGIC = 0x4246_4853; // "SHFB"
/** Offers `ExitExtended`, without which newlib drops the exit code, and a separate stderr. */
const FEATURE_BITS = 3;
const FEATURES_LENGTH = 5;
const CLOSED = -1;

/** The semihosting that `printf` and `exit` need. There are no files, and stdin is empty. */
export class BoardSemihosting {
  exitCode = 0;
  /** How much of a blocked call's text is out. */
  #printed = 0;
  /** Where each handle for the features file will read next. */
  readonly #positions = [CLOSED, CLOSED, CLOSED, CLOSED];
  #lastError = 0;
  readonly #piece = new ByteView(new Uint8Array(PIECE_SIZE));
  readonly #chip: Chip;
  readonly #space: AddressSpace;
  readonly #console: ConsoleOutput;

  constructor(chip: Chip, space: AddressSpace, console: ConsoleOutput) {
    this.#chip = chip;
    this.#space = space;
    this.#console = console;
  }

  /** Forgets the last program. */
  reset(): void {
    this.#printed = 0;
    this.#lastError = 0;
    this.#positions.fill(CLOSED);
  }

  /** Serves the call in r0 and r1, and leaves its result in r0. */
  serve(): Served {
    const chip = this.#chip;
    const call: Call = chip.register(0);
    const block = chip.register(1);
    if (call === Call.WriteCharacter) return this.#print(block, 1, false);
    if (call === Call.WriteString) return this.#print(block, Infinity, true);
    const first = call === Call.Exit ? block : chip.load(block, 4);
    const second = call === Call.Exit ? 0 : chip.load(block + 4, 4);
    if (call === Call.Exit || call === Call.ExitExtended) {
      if (first === STOPPED_BY_RUN_TIME_ERROR) return Served.Aborted;
      this.exitCode = first === STOPPED_BY_EXIT ? second : 1;
      return Served.Exited;
    }
    const third = chip.load(block + 8, 4);
    const prints = call === Call.Write && (first === Handle.Stdout || first === Handle.Stderr);
    if (prints) return this.#print(second, third, false);
    chip.setRegister(0, this.#answer(call, block, first, second, third));
    return Served.Done;
  }

  #answer(call: Call, block: number, first: number, second: number, third: number): number {
    switch (call) {
      case Call.Open:
        return this.#open(first, second, third);
      case Call.Write:
        this.#lastError = Errno.EBADF;
        return third;
      case Call.Read:
        return this.#read(first, second, third);
      case Call.Close:
      case Call.IsTerminal:
      case Call.Seek:
      case Call.FileLength:
        return this.#useHandle(call, first, second);
      case Call.IsError:
        return first < 0 ? 1 : 0;
      case Call.LastError:
        return this.#lastError;
      case Call.CommandLine:
        if (second === 0) return this.#fail(Errno.EINVAL);
        this.#store(first, 1, 0);
        this.#store(block + 4, 4, 0);
        return 0;
      case Call.HeapInfo:
        // Zeros leave the heap to the linker script. The third word is the top of the stack.
        for (let at = 0; at < 16; at += 4)
          this.#store(first + at, 4, at === 8 ? this.#space.ramEnd : 0);
        return 0;
      default:
        return this.#fail(Errno.ENOSYS);
    }
  }

  #fail(errno: number): number {
    this.#lastError = errno;
    return -1;
  }

  #store(address: number, width: number, value: number): void {
    if (this.#space.canWrite(address >>> 0, width)) this.#chip.store(address, width, value);
  }

  #fetch(address: number, length: number): ByteView {
    const piece = this.#piece;
    piece.end = this.#chip.read(address, piece.bytes, 0, Math.max(0, Math.min(length, PIECE_SIZE)));
    return piece;
  }

  #open(nameAddress: number, mode: OpenMode, nameLength: number): number {
    if (mode < 0 || mode > OpenMode.Last) return this.#fail(Errno.EINVAL);
    const name = this.#fetch(nameAddress, nameLength);
    if (name.equals(":tt")) {
      if (mode < OpenMode.Write) return Handle.Stdin;
      return mode < OpenMode.Append ? Handle.Stdout : Handle.Stderr;
    }
    if (!name.equals(":semihosting-features")) return this.#fail(Errno.ENOENT);
    if (mode > OpenMode.ReadBinary) return this.#fail(Errno.EACCES);
    const index = this.#positions.indexOf(CLOSED);
    if (index < 0) return this.#fail(Errno.EMFILE);
    this.#positions[index] = 0;
    return Handle.Features + index;
  }

  #isOpenFile(handle: number): boolean {
    const index = handle - Handle.Features;
    return index >= 0 && index < this.#positions.length && this.#positions[index] !== CLOSED;
  }

  /** Serves the calls that move no data. The console's handles are shared, so they stay open. */
  #useHandle(call: Call, handle: number, position: number): number {
    if (handle >= Handle.Stdout && handle <= Handle.Stdin) {
      if (call === Call.Seek) return this.#fail(Errno.ESPIPE);
      return call === Call.IsTerminal ? 1 : 0;
    }
    if (!this.#isOpenFile(handle)) return this.#fail(Errno.EBADF);
    if (call === Call.Seek && position < 0) return this.#fail(Errno.EINVAL);
    if (call === Call.Seek) this.#positions[handle - Handle.Features] = position;
    if (call === Call.Close) this.#positions[handle - Handle.Features] = CLOSED;
    return call === Call.FileLength ? FEATURES_LENGTH : 0;
  }

  /** Returns how many bytes were not read. */
  #read(handle: number, address: number, length: number): number {
    if (!this.#isOpenFile(handle)) {
      if (handle !== Handle.Stdin) this.#lastError = Errno.EBADF;
      return length;
    }
    const start = this.#positions[handle - Handle.Features];
    const count = Math.max(0, Math.min(length, FEATURES_LENGTH - start));
    for (let at = start; at < start + count; at++) {
      this.#store(address + at - start, 1, at < 4 ? FEATURES_MAGIC >> (at * 8) : FEATURE_BITS);
    }
    this.#positions[handle - Handle.Features] = start + count;
    return length - count;
  }

  #print(address: number, length: number, endsAtNul: boolean): Served {
    const console = this.#console;
    while (this.#printed < length) {
      // With no debugger to take the text, the program must not wait for one.
      if (console.room < PIECE_SIZE && console.flowing) return Served.Blocked;
      const piece = this.#fetch(address + this.#printed, length - this.#printed);
      if (endsAtNul) piece.end = find(piece.bytes, 0, piece.end, 0, 0);
      this.#printed += piece.end;
      console.write(piece);
      if (piece.end < PIECE_SIZE) break;
    }
    this.#chip.setRegister(0, endsAtNul ? 0 : length - this.#printed);
    this.#printed = 0;
    return Served.Done;
  }
}

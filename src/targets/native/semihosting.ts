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
  IsTerminal = 9,
  Seek,
  FileLength = 12,
  LastError = 19,
  CommandLine = 21,
  HeapInfo,
  Exit = 24,
  ExitExtended = 32,
}

const enum Handle {
  Console = 1,
  Features,
}

/** How far a call has come. */
export const enum Served {
  Done,
  /** The console is full. Serve the same call again when it has drained. */
  Blocked,
  Exited,
}

const NORMAL_EXIT = 0x20026;
const PIECE_SIZE = 128;
const FEATURES_MAGIC = 0x4246_4853; // "SHFB"
/** Offers `ExitExtended`, without which newlib drops the exit code, and a separate stderr. */
const FEATURE_BITS = 3;
const FEATURES_LENGTH = 5;

/** The semihosting that `printf` and `exit` need. There are no files, and stdin is empty. */
export class Semihosting {
  exitCode = 0;
  /** How much of a blocked call's text is out. */
  #printed = 0;
  #featuresPosition = 0;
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

  /** Forgets a blocked call. */
  reset(): void {
    this.#printed = 0;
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
      this.exitCode = first === NORMAL_EXIT ? second : 1;
      return Served.Exited;
    }
    const third = chip.load(block + 8, 4);
    if (call === Call.Write) return this.#print(second, third, false);
    chip.setRegister(0, this.#answer(call, first, second, third));
    return Served.Done;
  }

  #answer(call: Call, first: number, second: number, third: number): number {
    switch (call) {
      case Call.Open:
        return this.#open(first, third);
      case Call.Close:
        return 0;
      case Call.Read:
        return first === Handle.Features ? this.#readFeatures(second, third) : third;
      case Call.IsTerminal:
        return first === Handle.Console ? 1 : 0;
      case Call.Seek:
        if (first === Handle.Features) this.#featuresPosition = second >>> 0;
        return 0;
      case Call.FileLength:
        return first === Handle.Features ? FEATURES_LENGTH : 0;
      case Call.LastError:
        return this.#lastError;
      case Call.CommandLine:
        this.#store(first, 1, 0);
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

  #open(nameAddress: number, nameLength: number): number {
    const name = this.#fetch(nameAddress, nameLength);
    if (name.equals(":tt")) return Handle.Console;
    if (!name.equals(":semihosting-features")) return this.#fail(Errno.ENOENT);
    this.#featuresPosition = 0;
    return Handle.Features;
  }

  /** Returns how many bytes were not read. */
  #readFeatures(address: number, length: number): number {
    for (; length > 0 && this.#featuresPosition < FEATURES_LENGTH; length--) {
      const at = this.#featuresPosition++;
      this.#store(address++, 1, at < 4 ? FEATURES_MAGIC >> (at * 8) : FEATURE_BITS);
    }
    return length;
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

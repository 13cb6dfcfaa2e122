import { closeSync, constants, fstatSync, readSync, writeSync } from "node:fs";
import type { Journal } from "../history/journal.js";
import type { Channel, GuestConsole } from "../host/console.js";
import { type Root, systemError, systemErrorCode } from "../host/root.js";

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_APPEND } = constants;

/** For fopen's r, r+, w, w+, a and a+. Semihosting numbers each twice: as text and as binary. */
const OPEN_FLAGS = [
  O_RDONLY,
  O_RDWR,
  O_WRONLY | O_CREAT | O_TRUNC,
  O_RDWR | O_CREAT | O_TRUNC,
  O_WRONLY | O_CREAT | O_APPEND,
  O_RDWR | O_CREAT | O_APPEND,
];
const MAX_HANDLES = 64;
/** A magic number, and then the bits for SYS_EXIT_EXTENDED and for a separate stderr. */
const FEATURES = Buffer.from("SHFB\x03");

interface HostFile {
  readonly path: string;
  readonly flags: number;
}

interface Handle {
  readonly file: HostFile | Channel | "stdin" | "features";
  readonly position: number;
}

/**
 * The guest's open files. Its handles and positions are machine state, which history rewinds, and
 * all that touches the host goes through the journal. Methods fail as those of `node:fs` do.
 */
export class GuestFiles {
  /** Handles start at 1. */
  state = { handles: [undefined] as readonly (Handle | undefined)[] };
  readonly #descriptors = new Map<HostFile, number>();
  readonly #console: GuestConsole;
  readonly #journal: Journal;

  constructor(
    public root: Root,
    console: GuestConsole,
    journal: Journal,
  ) {
    this.#console = console;
    this.#journal = journal;
  }

  open(path: string, mode: number): number {
    const flags = OPEN_FLAGS[mode >>> 1];
    if (flags === undefined) throw systemError("EINVAL");
    let number = 1;
    while (this.state.handles[number]) number++;
    if (number > MAX_HANDLES) throw systemError("EMFILE");
    this.#set(number, { file: this.#openFile(path, flags), position: 0 });
    return number;
  }

  close(number: number): void {
    const { file } = this.#get(number);
    this.#set(number, undefined);
    if (typeof file === "object") this.#onHost(() => this.#release(file));
  }

  /** Gives `undefined` if it would have to wait for the console. */
  read(number: number, most: number): Uint8Array | undefined {
    const { file, position } = this.#get(number);
    if (file === "stdin") return this.readConsole(most);
    if (typeof file !== "object" && file !== "features") throw systemError("EBADF");
    const bytes =
      file === "features"
        ? FEATURES.subarray(position, position + most)
        : this.#onHost(() => readAt(this.#descriptor(file), position, most));
    this.seek(number, position + bytes.length);
    return bytes;
  }

  readConsole(most: number): Uint8Array | undefined {
    if (!this.#journal.replaying && most > 0 && !this.#console.poll()) return undefined;
    return this.#journal.consult(
      () => this.#console.take(most),
      (bytes) => this.#console.giveBack(bytes),
    );
  }

  write(number: number, bytes: Uint8Array): number {
    const { file, position } = this.#get(number);
    if (file === "stdin" || file === "features") throw systemError("EBADF");
    if (typeof file === "string") {
      this.writeConsole(file, bytes);
      return bytes.length;
    }
    const at = file.flags & O_APPEND ? this.length(number) : position;
    const count = this.#onHost(() => writeSync(this.#descriptor(file), bytes, 0, bytes.length, at));
    this.seek(number, at + count);
    return count;
  }

  writeConsole(channel: Channel, bytes: Uint8Array): void {
    if (!this.#journal.replaying) this.#console.write(channel, bytes);
  }

  seek(number: number, position: number): void {
    if (this.isConsole(number)) throw systemError("ESPIPE");
    this.#set(number, { file: this.#get(number).file, position });
  }

  length(number: number): number {
    const { file } = this.#get(number);
    if (typeof file === "object") return this.#onHost(() => fstatSync(this.#descriptor(file)).size);
    return file === "features" ? FEATURES.length : 0;
  }

  isConsole(number: number): boolean {
    const { file } = this.#get(number);
    return typeof file === "string" && file !== "features";
  }

  remove(path: string): void {
    this.#onHost(() => this.root.remove(path));
  }

  rename(from: string, to: string): void {
    this.#onHost(() => this.root.rename(from, to));
  }

  /** Closes the host's files. Any that the guest still holds is opened again when it is used. */
  releaseAll(): void {
    for (const file of this.#descriptors.keys()) this.#release(file);
  }

  #openFile(path: string, flags: number): Handle["file"] {
    if (path === ":tt") return flags & O_APPEND ? "stderr" : flags & O_CREAT ? "stdout" : "stdin";
    if (path === ":semihosting-features") {
      if (flags !== O_RDONLY) throw systemError("EACCES");
      return "features";
    }
    const open = (): HostFile => {
      const file = { path, flags };
      this.#descriptors.set(file, this.root.open(path, flags));
      return file;
    };
    return this.#onHost(open, (file) => this.#release(file));
  }

  /** An abandoned future may have closed a file that the guest now holds open again. */
  #descriptor(file: HostFile): number {
    const descriptor =
      this.#descriptors.get(file) ?? this.root.open(file.path, file.flags & ~O_TRUNC);
    this.#descriptors.set(file, descriptor);
    return descriptor;
  }

  #release(file: HostFile): void {
    const descriptor = this.#descriptors.get(file);
    this.#descriptors.delete(file);
    if (descriptor !== undefined) closeSync(descriptor);
  }

  /** A failure is an answer like any other, and is replayed as its code. */
  #onHost<Value extends object | number | void>(
    act: () => Value,
    takeBack?: (value: Value) => void,
  ): Value {
    const attempt = (): Value | string => {
      try {
        return act();
      } catch (error) {
        return systemErrorCode(error);
      }
    };
    const answer = this.#journal.consult(attempt, (value) => {
      if (typeof value !== "string") takeBack?.(value);
    });
    if (typeof answer === "string") throw systemError(answer);
    return answer;
  }

  #get(number: number): Handle {
    const handle = this.state.handles[number];
    if (!handle) throw systemError("EBADF");
    return handle;
  }

  #set(number: number, handle: Handle | undefined): void {
    const handles = [...this.state.handles];
    handles[number] = handle;
    this.state.handles = handles;
  }
}

function readAt(descriptor: number, position: number, most: number): Uint8Array {
  const bytes = new Uint8Array(Math.max(0, Math.min(most, fstatSync(descriptor).size - position)));
  return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, position));
}

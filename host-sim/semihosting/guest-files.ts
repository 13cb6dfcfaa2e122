import { constants } from "node:fs";
import type { Consult, Journal } from "../history/journal.js";
import type { Channel, GuestConsole } from "../host/console.js";
import type { FileSystem, OpenFile } from "../host/file-system.js";
import { systemError, systemErrorCode } from "../host/root.js";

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
  /** Tells apart the times that a path was opened. */
  readonly id: number;
  readonly path: string;
  readonly flags: number;
}

type HostAnswer = number | Uint8Array | string;

interface Handle {
  readonly file: HostFile | Channel | "stdin" | "features";
  readonly position: number;
}

/** Some programs, such as pico-sdk's, open nothing and write to the host's own descriptors. */
const UNOPENED_OUTPUTS: Partial<Record<number, Handle>> = {
  1: { file: "stdout", position: 0 },
  2: { file: "stderr", position: 0 },
};

/**
 * The guest's open files. Its handles and positions are machine state, which history rewinds, and
 * all that touches the host goes through the journal. Methods fail as those of `node:fs` do.
 */
export class GuestFiles {
  /** The handles are by number, from 1. */
  state = { handles: {} as Readonly<Record<number, Handle>>, hasOpened: false };
  readonly #fileSystem: FileSystem;
  readonly #console: GuestConsole;
  readonly #journal: Journal;
  /** By id. */
  readonly #openFiles = new Map<number, OpenFile>();
  #nextId = 0;
  readonly #consultStdin: Consult<Uint8Array>;
  // A failure is an answer like any other: its code, as a string.
  readonly #consultOpen: Consult<HostAnswer>;
  readonly #consultFiles: Consult<HostAnswer>;

  constructor(fileSystem: FileSystem, console: GuestConsole, journal: Journal) {
    this.#fileSystem = fileSystem;
    this.#console = console;
    this.#journal = journal;
    this.#consultStdin = journal.addSource("stdin", (bytes: Uint8Array) =>
      console.stdin.giveBack(bytes),
    );
    this.#consultOpen = journal.addSource("open", (id: HostAnswer) => {
      if (typeof id === "number") this.#release(id);
    });
    this.#consultFiles = journal.addSource("files");
  }

  open(path: string, mode: number): number {
    const flags = OPEN_FLAGS[mode >>> 1];
    if (flags === undefined) throw systemError("EINVAL");
    let number = 1;
    while (this.state.handles[number]) number++;
    if (number > MAX_HANDLES) throw systemError("EMFILE");
    this.#set(number, { file: this.#openFile(path, flags), position: 0 });
    this.state.hasOpened = true;
    return number;
  }

  close(number: number): void {
    const { file } = this.#get(number);
    this.#set(number, undefined);
    if (typeof file === "object") this.#doOnHost(() => this.#release(file.id));
  }

  /** Gives `undefined` if it would have to wait for the console. */
  read(number: number, most: number): Uint8Array | undefined {
    const { file, position } = this.#get(number);
    if (file === "stdin") return this.readConsole(most);
    if (typeof file !== "object" && file !== "features") throw systemError("EBADF");
    const bytes =
      file === "features"
        ? FEATURES.subarray(position, position + most)
        : this.#onHost(() => this.#opened(file).read(position, most));
    this.seek(number, position + bytes.length);
    return bytes;
  }

  readConsole(most: number): Uint8Array | undefined {
    if (!this.#journal.replaying && most > 0 && !this.#console.stdin.poll()) return undefined;
    return this.#consultStdin(() => this.#console.stdin.take(most));
  }

  write(number: number, bytes: Uint8Array): number {
    const unopened = this.state.hasOpened ? undefined : UNOPENED_OUTPUTS[number];
    const { file, position } = unopened ?? this.#get(number);
    if (file === "stdin" || file === "features") throw systemError("EBADF");
    if (typeof file === "string") {
      this.writeConsole(file, bytes);
      return bytes.length;
    }
    const at = file.flags & O_APPEND ? this.length(number) : position;
    const count = this.#onHost(() => this.#opened(file).write(at, bytes));
    this.seek(number, at + count);
    return count;
  }

  writeConsole(channel: Channel, bytes: Uint8Array): void {
    if (!this.#journal.replaying) this.#console.write(channel, bytes);
  }

  seek(number: number, position: number): void {
    if (isConsole(this.#get(number).file)) throw systemError("ESPIPE");
    this.#set(number, { file: this.#get(number).file, position });
  }

  length(number: number): number {
    const { file } = this.#get(number);
    if (typeof file === "object") return this.#onHost(() => this.#opened(file).size());
    return file === "features" ? FEATURES.length : 0;
  }

  isTerminal(number: number): boolean {
    const { file } = this.#get(number);
    if (!isConsole(file)) return false;
    return this.#onHost(() => Number(this.#console.terminal.isInteractive(file))) === 1;
  }

  remove(path: string): void {
    this.#doOnHost(() => this.#fileSystem.remove(path));
  }

  rename(from: string, to: string): void {
    this.#doOnHost(() => this.#fileSystem.rename(from, to));
  }

  /** Closes the host's files. Any that the guest still holds is opened again when it is used. */
  releaseAll(): void {
    for (const id of this.#openFiles.keys()) this.#release(id);
  }

  #openFile(path: string, flags: number): Handle["file"] {
    if (path === ":tt") return flags & O_APPEND ? "stderr" : flags & O_CREAT ? "stdout" : "stdin";
    if (path === ":semihosting-features") {
      if (flags !== O_RDONLY) throw systemError("EACCES");
      return "features";
    }
    const open = (): number => {
      const id = this.#nextId++;
      this.#openFiles.set(id, this.#fileSystem.open(path, flags));
      return id;
    };
    return { id: this.#onHost(open, this.#consultOpen), path, flags };
  }

  /** An abandoned future may have closed a file that the guest now holds open again. */
  #opened({ id, path, flags }: HostFile): OpenFile {
    const file = this.#openFiles.get(id) ?? this.#fileSystem.open(path, flags & ~O_TRUNC);
    this.#openFiles.set(id, file);
    return file;
  }

  #release(id: number): void {
    const file = this.#openFiles.get(id);
    this.#openFiles.delete(id);
    file?.close();
  }

  #onHost<Value extends number | Uint8Array>(
    act: () => Value,
    consult = this.#consultFiles,
  ): Value {
    const answer = consult(() => {
      try {
        return act();
      } catch (error) {
        return systemErrorCode(error);
      }
    });
    if (typeof answer === "string") throw systemError(answer);
    return answer as Value;
  }

  #doOnHost(act: () => void): void {
    this.#onHost(() => {
      act();
      return 0;
    });
  }

  #get(number: number): Handle {
    const handle = this.state.handles[number];
    if (!handle) throw systemError("EBADF");
    return handle;
  }

  #set(number: number, handle: Handle | undefined): void {
    const handles = { ...this.state.handles };
    if (handle) handles[number] = handle;
    else delete handles[number];
    this.state.handles = handles;
  }
}

function isConsole(file: Handle["file"]): file is Channel | "stdin" {
  return typeof file === "string" && file !== "features";
}

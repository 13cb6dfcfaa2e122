import { closeSync, constants, fstatSync, readSync, writeSync } from "node:fs";
import { type Root, systemError } from "./root.js";

const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC } = constants;

const TEMPORARY_PATH = /^\/tmp\/(?!\.\.?$)[^/\0]+$/;
const MAX_TEMPORARY_SIZE = 256 << 20;

export interface OpenFile {
  read(position: number, most: number): Uint8Array;
  /** Returns how many bytes it wrote. */
  write(position: number, bytes: Uint8Array): number;
  size(): number;
  close(): void;
}

function hostFile(descriptor: number): OpenFile {
  const size = (): number => fstatSync(descriptor).size;
  return {
    read(position, most) {
      const bytes = new Uint8Array(Math.max(0, Math.min(most, size() - position)));
      return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, position));
    },
    write: (position, bytes) => writeSync(descriptor, bytes, 0, bytes.length, position),
    size,
    close: () => closeSync(descriptor),
  };
}

const NULL_DEVICE: OpenFile = {
  read: () => new Uint8Array(0),
  write: (_position, bytes) => bytes.length,
  size: () => 0,
  close() {},
};

class MemoryFile implements OpenFile {
  #bytes = new Uint8Array(0);
  #size = 0;

  read(position: number, most: number): Uint8Array {
    return this.#bytes.slice(position, Math.min(position + most, this.#size));
  }

  write(position: number, bytes: Uint8Array): number {
    const end = position + bytes.length;
    if (end > MAX_TEMPORARY_SIZE) throw systemError("EFBIG");
    if (end > this.#bytes.length) {
      const grown = new Uint8Array(Math.min(2 * end, MAX_TEMPORARY_SIZE));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    this.#bytes.set(bytes, position);
    this.#size = Math.max(this.#size, end);
    return bytes.length;
  }

  size(): number {
    return this.#size;
  }

  truncate(): void {
    this.#bytes = new Uint8Array(0);
    this.#size = 0;
  }

  close(): void {}
}

/** Refuses what `flags` do not allow, as the system does for its own files. */
function restrict(file: OpenFile, flags: number): OpenFile {
  const refuse = (): never => {
    throw systemError("EBADF");
  };
  return {
    read: flags & O_WRONLY ? refuse : (position, most) => file.read(position, most),
    write: flags & (O_WRONLY | O_RDWR) ? (position, bytes) => file.write(position, bytes) : refuse,
    size: () => file.size(),
    close: () => file.close(),
  };
}

/**
 * The files that a program sees: those in the root, `/dev/null`, and a `/tmp` that lives in memory
 * unless the root has its own. Methods fail as those of `node:fs` do.
 */
export class FileSystem {
  readonly #temporary = new Map<string, MemoryFile>();

  constructor(public root: Root) {}

  open(path: string, flags: number): OpenFile {
    if (path === "/dev/null") return restrict(NULL_DEVICE, flags);
    if (!this.#isTemporary(path)) return hostFile(this.root.open(path, flags));
    if (flags & O_CREAT && !this.#temporary.has(path)) this.#temporary.set(path, new MemoryFile());
    const file = this.#findTemporary(path);
    if (flags & O_TRUNC) file.truncate();
    return restrict(file, flags);
  }

  remove(path: string): void {
    if (!this.#isTemporary(path)) this.root.remove(path);
    else if (!this.#temporary.delete(path)) throw systemError("ENOENT");
  }

  rename(from: string, to: string): void {
    if (this.#isTemporary(from) !== this.#isTemporary(to)) throw systemError("EXDEV");
    if (!this.#isTemporary(from)) return this.root.rename(from, to);
    const file = this.#findTemporary(from);
    this.#temporary.delete(from);
    this.#temporary.set(to, file);
  }

  clearTemporary(): void {
    this.#temporary.clear();
  }

  #isTemporary(path: string): boolean {
    return TEMPORARY_PATH.test(path) && !this.root.has("/tmp");
  }

  #findTemporary(path: string): MemoryFile {
    const file = this.#temporary.get(path);
    if (!file) throw systemError("ENOENT");
    return file;
  }
}

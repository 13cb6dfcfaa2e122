import {
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  statSync,
  unlinkSync,
} from "node:fs";
import { isAbsolute, join, parse, resolve, sep } from "node:path";
import { InputError } from "../../hal/node/input-error.js";

const MAX_LINKS = 40;
const SEPARATORS = sep === "/" ? "/" : /[\\/]/;

/** An error like those of `node:fs`, so that callers handle both alike. */
export function systemError(code: string): NodeJS.ErrnoException {
  return Object.assign(new Error(code), { code });
}

/** The code of an error from the operating system, such as `ENOENT`. Any other is thrown again. */
export function systemErrorCode(error: unknown): string {
  const { code } = error as NodeJS.ErrnoException;
  if (typeof code !== "string" || !/^E[A-Z0-9]+$/.test(code)) throw error;
  return code;
}

/**
 * The only folder that the guest and the debugger see. To them it is `/`, and the host's own name
 * for it works too. A path that would leave it, by `..` or by a link, fails with EACCES.
 */
export class Root {
  readonly #real: string = "";
  /** The host's names for it: with links followed, and as the user gave it. */
  readonly #names: readonly string[][] = [];
  #workingFolder: readonly string[] = [];
  readonly #folder: string | null;

  /** With no folder, every path fails with EACCES. */
  constructor(folder: string | null) {
    this.#folder = folder;
    if (folder === null) return;
    if (!isFolder(folder)) {
      throw new InputError(`${folder} is not a folder; give --root one that exists`);
    }
    this.#real = realpathSync(folder);
    this.#names = [split(this.#real), split(resolve(folder))];
  }

  /** The same root, with relative paths starting in one of its folders. */
  from(folder: string): Root {
    if (this.#folder === null) return this;
    const root = new Root(this.#folder);
    root.#workingFolder = this.#walk(folder, [], true);
    if (statSync(root.#locate(".")).isDirectory()) return root;
    throw systemError("ENOTDIR");
  }

  /** Whether the root has an entry at a path, which may be a link that leads nowhere. */
  has(path: string): boolean {
    return lstatSync(this.#locate(path, false), { throwIfNoEntry: false }) !== undefined;
  }

  /** The host's path for a regular file. */
  locateFile(path: string): string {
    closeSync(this.open(path, constants.O_RDONLY));
    return this.#locate(path);
  }

  /** Opens a regular file. A pipe or device could block the simulator, so those are refused. */
  open(path: string, flags: number, mode = 0o666): number {
    const guarded = flags | constants.O_NOFOLLOW | constants.O_NONBLOCK;
    const descriptor = openSync(this.#locate(path), guarded, mode & 0o777);
    const status = fstatSync(descriptor);
    if (status.isFile()) return descriptor;
    closeSync(descriptor);
    throw systemError(status.isDirectory() ? "EISDIR" : "EACCES");
  }

  remove(path: string): void {
    unlinkSync(this.#locateEntry(path));
  }

  rename(from: string, to: string): void {
    renameSync(this.#locateEntry(from), this.#locateEntry(to));
  }

  readLink(path: string): string {
    return readlinkSync(this.#locate(path, false));
  }

  /** The host's path for it, free of links but for the last part if `follow` is false. */
  #locate(path: string, follow = true): string {
    if (path === "") throw systemError("ENOENT");
    return join(this.#real, ...this.#walk(path, this.#workingFolder, follow));
  }

  /** The root itself is an entry of the folder above it, so it cannot be moved or removed. */
  #locateEntry(path: string): string {
    const located = this.#locate(path, false);
    if (located === this.#real) throw systemError("EACCES");
    return located;
  }

  /** Follows links itself, one part at a time, so that it never looks at anything outside. */
  #walk(path: string, from: readonly string[], follow: boolean): string[] {
    if (this.#folder === null) throw systemError("EACCES");
    if (path.includes("\0")) throw systemError("EINVAL");
    let done = isAbsolute(path) ? [] : [...from];
    let ahead = this.#withinRoot(path) ?? split(path.slice(parse(path).root.length));
    for (let links = 0; ahead.length > 0;) {
      const part = ahead.shift() as string;
      if (part === "..") {
        if (done.pop() === undefined) throw systemError("EACCES");
        continue;
      }
      const here = join(this.#real, ...done, part);
      const isLink = lstatSync(here, { throwIfNoEntry: ahead.length > 0 })?.isSymbolicLink();
      if (!isLink || (!follow && ahead.length === 0)) {
        done.push(part);
        continue;
      }
      if (++links > MAX_LINKS) throw systemError("ELOOP");
      const target = readlinkSync(here);
      const targetParts = isAbsolute(target) ? this.#withinRoot(target) : split(target);
      if (!targetParts) throw systemError("EACCES");
      if (isAbsolute(target)) done = [];
      ahead = [...targetParts, ...ahead];
    }
    return done;
  }

  /** The rest of an absolute host path that starts with the root. */
  #withinRoot(path: string): string[] | undefined {
    if (!isAbsolute(path)) return undefined;
    const parts = split(path);
    const name = this.#names.find((prefix) => prefix.every((part, at) => parts[at] === part));
    return name && parts.slice(name.length);
  }
}

function split(path: string): string[] {
  return path.split(SEPARATORS).filter((part) => part !== "" && part !== ".");
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

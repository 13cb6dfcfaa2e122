import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  readSync,
  realpathSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import type { ByteView } from "../../src/bytes/byte-view.js";
import { decodeText } from "../../src/bytes/text.js";
import { type FileStatus, type HostIoTarget, OpenFlag } from "../../src/ext/host-io.js";
import { Errno, Failure, type Outcome } from "../../src/stub/failure.js";
import type { Computer } from "../platforms/computer.js";
import { systemErrorCode } from "../host/root.js";
import { bytesOf } from "./target.js";

const HOST_FLAGS = [
  [OpenFlag.WRITE_ONLY, constants.O_WRONLY],
  [OpenFlag.READ_WRITE, constants.O_RDWR],
  [OpenFlag.APPEND, constants.O_APPEND],
  [OpenFlag.CREATE, constants.O_CREAT],
  [OpenFlag.TRUNCATE, constants.O_TRUNC],
  [OpenFlag.EXCLUSIVE, constants.O_EXCL],
];

function attempt<Value>(act: () => Value): Value | Failure {
  try {
    return act();
  } catch (error) {
    return new Failure(Errno[systemErrorCode(error) as keyof typeof Errno] ?? Errno.EUNKNOWN);
  }
}

/** The debugger's view of the host: the root, and the program's own file to read symbols from. */
export class HostFiles implements HostIoTarget {
  readonly #computer: Computer;

  constructor(computer: Computer) {
    this.#computer = computer;
  }

  /** The running ELF file's path, spelled as gdb spells that of the file it was started on. */
  programPath(): string | Failure {
    const { program, image } = this.#computer;
    if (program?.format !== "elf" || image.differsFromProgram) return new Failure(Errno.ENOENT);
    return attempt(() => join(realpathSync(dirname(program.path)), basename(program.path)));
  }

  open(path: ByteView, flags: number, mode: number): number | Failure {
    const name = decodeText(path);
    if (flags === 0 && name === this.programPath()) return attempt(() => openSync(name, "r"));
    const hostFlags = HOST_FLAGS.reduce(
      (all, [flag, host]) => (flags & flag ? all | host : all),
      0,
    );
    return attempt(() => this.#computer.root.open(name, hostFlags, mode));
  }

  close(file: number): Outcome {
    return attempt(() => closeSync(file));
  }

  read(file: number, into: ByteView, offset: number): number | Failure {
    return attempt(() => readSync(file, into.bytes, into.start, into.length, offset));
  }

  write(file: number, data: ByteView, offset: number): number | Failure {
    return attempt(() => writeSync(file, bytesOf(data), 0, data.length, offset));
  }

  stat(file: number, status: FileStatus): Outcome {
    return attempt(() => {
      const { mode, size, mtimeMs } = fstatSync(file);
      Object.assign(status, { mode, size, modified: Math.floor(mtimeMs / 1000) });
    });
  }

  readLink(path: ByteView, into: ByteView): number | Failure {
    return attempt(() =>
      into.copyFrom(Buffer.from(this.#computer.root.readLink(decodeText(path)))),
    );
  }

  unlink(path: ByteView): Outcome {
    return attempt(() => this.#computer.root.remove(decodeText(path)));
  }

  /** The program and the debugger see the same files. */
  selectFilesystem(): void {}
}

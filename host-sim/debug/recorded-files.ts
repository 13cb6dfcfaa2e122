import type { ByteView } from "../../src/bytes/byte-view.js";
import { decodeText } from "../../src/bytes/text.js";
import type { FileStatus, HostIoTarget } from "../../src/ext/host-io.js";
import { Errno, Failure } from "../../src/stub/failure.js";
import type { Program } from "../../tools/formats/program.js";

const DESCRIPTOR = 3;
const READ_ONLY_FILE = 0o100444;
const MISSING = new Failure(Errno.ENOENT);
const READ_ONLY = new Failure(Errno.EROFS);

/** The debugger's view of the host in a replay: only the program's file, out of the recording. */
export class RecordedFiles implements HostIoTarget {
  readonly #program: Program;

  constructor(program: Program) {
    this.#program = program;
  }

  programPath(): string | Failure {
    return this.#program.format === "elf" ? `/recording/${this.#program.path}` : MISSING;
  }

  open(path: ByteView, flags: number): number | Failure {
    if (flags !== 0) return READ_ONLY;
    return decodeText(path) === `/recording/${this.#program.path}` ? DESCRIPTOR : MISSING;
  }

  close(): void {}

  read(_file: number, into: ByteView, offset: number): number {
    return into.copyFrom(this.#program.file.subarray(offset, offset + into.length));
  }

  write(): Failure {
    return READ_ONLY;
  }

  stat(_file: number, status: FileStatus): void {
    Object.assign(status, { mode: READ_ONLY_FILE, size: this.#program.file.length, modified: 0 });
  }

  readLink(): Failure {
    return MISSING;
  }

  unlink(): Failure {
    return READ_ONLY;
  }

  selectFilesystem(): void {}
}

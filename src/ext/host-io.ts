import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { extension, type Extension } from "../stub/extension.js";
import { Errno, Failure, failureIn, type Outcome } from "../stub/failure.js";

/** The bits of `open`'s flags, which are the same on every host. Reading only is 0. */
export const OpenFlag = /* @__PURE__ */ Object.freeze({
  WRITE_ONLY: 1,
  READ_WRITE: 2,
  APPEND: 8,
  CREATE: 0x200,
  TRUNCATE: 0x400,
  EXCLUSIVE: 0x800,
} as const);

/** What `stat` fills in. Every field starts at 0. */
export interface FileStatus {
  /** The permission bits, with 0o100000 for a file or 0o40000 for a folder. */
  mode: number;
  /** In bytes. */
  size: number;
  /** The last change, in seconds since 1970. */
  modified: number;
}

/**
 * The target's files. Failures carry an `Errno`. The stub passes on only descriptors that `open`
 * gave, and closes those that a client leaves open. Confining paths is the target's job.
 */
export interface HostIoTarget {
  /** Returns a descriptor. */
  open(path: ByteView, flags: number, mode: number): number | Failure;
  /** Closes a descriptor. */
  close(file: number): Outcome;
  /** Returns how many bytes it put `into`, and 0 at the end of the file. */
  read(file: number, into: ByteView, offset: number): number | Failure;
  /** Returns how many bytes it wrote. */
  write?(file: number, data: ByteView, offset: number): number | Failure;
  /** Fills in `status`. */
  stat?(file: number, status: FileStatus): Outcome;
  /** Puts the link's content `into`, and returns its length. */
  readLink?(path: ByteView, into: ByteView): number | Failure;
  /** Deletes a file. */
  unlink?(path: ByteView): Outcome;
  /** Later paths are as this process sees them, or for 0, as the stub does. */
  selectFilesystem?(process: number): Outcome;
}

const MAX_OPEN_FILES = 32;
const STAT_SIZE = 64;
/** `F`, a count and `;`. */
const MAX_HEADER_LENGTH = 10;
const INVALID = /* @__PURE__ */ new Failure(Errno.EINVAL);
const NOT_OPEN = /* @__PURE__ */ new Failure(Errno.EBADF);
const TOO_MANY = /* @__PURE__ */ new Failure(Errno.EMFILE);

/** Lays out the protocol's big-endian `struct stat`. */
function encodeStatus(status: FileStatus, fields: DataView): void {
  fields.setUint32(8, status.mode);
  fields.setUint32(12, 1);
  fields.setUint32(28, Math.floor(status.size / 2 ** 32));
  fields.setUint32(32, status.size % 2 ** 32);
  fields.setUint32(40, 512);
  fields.setUint32(48, Math.ceil(status.size / 512));
  for (let time = 52; time < STAT_SIZE; time += 4) fields.setUint32(time, status.modified);
}

/** `remote get`, `remote put` and `remote delete`, and reading a program's file from the target. */
export function hostIo(target: HostIoTarget): Extension {
  return extension((session) => {
    const { request, reply, address } = session;
    const path = new ByteView(request.bytes);
    const data = new ByteView(request.bytes);
    const status: FileStatus = { mode: 0, size: 0, modified: 0 };
    const statusBytes = new Uint8Array(STAT_SIZE);
    const statusFields = new DataView(statusBytes.buffer);
    const openFiles = new Float64Array(MAX_OPEN_FILES).fill(-1);

    /** Serves `vFile:name:arguments`. Data that `call` leaves in the `data` view is attached. */
    function serve(name: string, call: () => number | Outcome, attaches: boolean = false): void {
      session.on(`vFile:${name}:`, () => {
        const result = call();
        if (result instanceof Failure) return void reply.text("F-1,").number(result.errno);
        if (!attaches) return void reply.text("F").number(typeof result === "number" ? result : 0);
        const count = Math.min(Math.max(result || 0, 0), data.length);
        reply
          .text("F")
          .number(count)
          .text(";")
          .binary(data.bytes, data.start, data.start + count);
      });
    }

    /** Room for data that still fits the reply if every byte needs an escape. */
    function scratch(start: number, wanted: number): ByteView {
      data.bytes = request.bytes;
      data.start = start;
      data.end = Math.min(
        start + Math.min(wanted, (reply.room - MAX_HEADER_LENGTH) >> 1),
        request.bytes.length,
      );
      return data;
    }

    function takeOffset(): number {
      request.expect(Char.Comma).address(address);
      if (address.high >= 2 ** 21 || address.third || address.fourth) request.malformed = true;
      return address.high * 2 ** 32 + address.low;
    }

    function refusal(file: number, malformed: boolean = request.failed()): Failure | undefined {
      return malformed ? INVALID : openFiles.indexOf(file) < 0 ? NOT_OPEN : undefined;
    }

    function close(file: number): Outcome {
      openFiles[openFiles.indexOf(file)] = -1;
      return failureIn(target.close(file));
    }

    serve("open", () => {
      request.takeHex(path);
      const flags = request.expect(Char.Comma).number();
      const mode = request.expect(Char.Comma).number();
      if (request.failed()) return INVALID;
      const slot = openFiles.indexOf(-1);
      const file = slot < 0 ? TOO_MANY : target.open(path, flags, mode);
      if (typeof file === "number") openFiles[slot] = file;
      return file;
    });

    serve("close", () => {
      const file = request.number();
      return refusal(file) ?? close(file);
    });

    serve(
      "pread",
      () => {
        const file = request.number();
        const count = request.expect(Char.Comma).number();
        const offset = takeOffset();
        return refusal(file) ?? target.read(file, scratch(0, count), offset);
      },
      true,
    );

    const write = target.write?.bind(target);
    if (write)
      serve("pwrite", () => {
        const file = request.number();
        const offset = takeOffset();
        request.expect(Char.Comma).takeBinary();
        return refusal(file, request.malformed) ?? write(file, request, offset);
      });

    const stat = target.stat?.bind(target);
    if (stat)
      serve(
        "fstat",
        () => {
          const file = request.number();
          status.mode = 0;
          status.size = 0;
          status.modified = 0;
          const failure = refusal(file) ?? failureIn(stat(file, status));
          encodeStatus(status, statusFields);
          scratch(0, STAT_SIZE).copyFrom(statusBytes);
          return failure ?? STAT_SIZE;
        },
        true,
      );

    const readLink = target.readLink?.bind(target);
    if (readLink)
      serve(
        "readlink",
        () => {
          request.takeHex(path);
          return request.failed() ? INVALID : readLink(path, scratch(path.end, Infinity));
        },
        true,
      );

    const unlink = target.unlink?.bind(target);
    if (unlink)
      serve("unlink", () => (request.hexRest().malformed ? INVALID : failureIn(unlink(request))));

    const select = target.selectFilesystem?.bind(target);
    if (select)
      serve("setfs", () => {
        const process = request.number();
        return request.failed() ? INVALID : failureIn(select(process));
      });

    session.onDisconnect(() => {
      for (let slot = 0; slot < openFiles.length; slot++)
        if (openFiles[slot] >= 0) close(openFiles[slot]);
    });
  });
}

// What a debugger asks in order to find a program's symbols, and where they belong.

import { ByteView } from "../bytes/byte-view.js";
import { parseHex } from "../bytes/kernels.js";
import type { TextWriter } from "../bytes/text-buffer.js";
import { putAddress, type Address } from "../stub/address.js";
import { extension, type Extension } from "../stub/extension.js";
import { Failure, MALFORMED, type Outcome } from "../stub/failure.js";
import { Runner } from "../stub/run/runner.js";
import type { Session } from "../stub/session.js";
import { serveQXfer } from "../stub/qxfer.js";
import { serveBuiltDocument, type DocumentOptions } from "./document.js";

function selectedProcess(session: Session, runner: Runner | undefined): number {
  return runner?.inferior.processOf(session.thread) ?? 1;
}

/**
 * Lets a bare `target remote` find the symbols. `writePath` gives the absolute path of a process's
 * program, which gdb then reads through `hostIo`, or from its own disk if there is none.
 */
export function execFile(
  writePath: (process: number, output: TextWriter) => Outcome,
  options: DocumentOptions = {},
): Extension {
  return extension((session) => {
    const runner = session.findPart(Runner);
    serveBuiltDocument(session, "exec-file", options, (path, annex) => {
      if (annex.length === 0) return writePath(selectedProcess(session, runner), path);
      const process = annex.length > 8 ? -1 : parseHex(annex.bytes, annex.start, annex.end);
      return process < 0 ? MALFORMED : writePath(process, path);
    });
  });
}

/** `info auxv`. `read` gives a process's ELF auxiliary vector, in the target's byte order. */
export function auxiliaryVector(read: (process: number) => Uint8Array | Failure): Extension {
  return extension((session) => {
    const runner = session.findPart(Runner);
    const vector = new ByteView(new Uint8Array(0));
    serveQXfer(session, "auxv", () => {
      const bytes = read(selectedProcess(session, runner));
      if (bytes instanceof Failure) return bytes;
      vector.bytes = bytes;
      vector.end = bytes.length;
      return vector;
    });
  });
}

/** Where a program that was moved lies. The stub reads the addresses each time it is asked. */
export interface Relocation {
  /** For the code. */
  readonly text: Address;
  /** For the data and .bss. Without it, they move with the code. */
  readonly data?: Address;
}

/** Moves the symbols by these offsets. */
export function sectionOffsets(offsets: Relocation): Extension {
  return extension((session) => {
    session.on("qOffsets", (_request, reply) => {
      const { text, data = text } = offsets;
      putAddress(reply.text("Text="), text);
      putAddress(reply.text(";Data="), data);
      putAddress(reply.text(";Bss="), data);
    });
  });
}

/** Moves the symbols so that the program's first two segments start at these addresses. */
export function segmentAddresses(addresses: Relocation): Extension {
  return extension((session) => {
    session.on("qOffsets", (_request, reply) => {
      putAddress(reply.text("TextSeg="), addresses.text);
      if (addresses.data) putAddress(reply.text(";DataSeg="), addresses.data);
    });
  });
}

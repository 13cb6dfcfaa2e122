import { closeSync, openSync, readSync, statSync } from "node:fs";

/** How a recording of a run starts. */
export const RECORDING_MAGIC = Buffer.from("\x89XSREC\r\n", "latin1");
export const RECORDING_HEADER_SIZE = 16;

/** The first bytes of a recording, or of what is left of one. Any other path gives `undefined`. */
export function readRecordingHeader(path: string): Buffer | undefined {
  const bytes = Buffer.alloc(RECORDING_HEADER_SIZE);
  let descriptor: number | undefined;
  try {
    // What is read from a pipe would be lost to the program's loader.
    if (!statSync(path).isFile()) return undefined;
    descriptor = openSync(path, "r");
    const header = bytes.subarray(0, readSync(descriptor, bytes));
    const length = Math.min(header.length, RECORDING_MAGIC.length);
    return length > 0 && RECORDING_MAGIC.compare(header, 0, length, 0, length) === 0
      ? header
      : undefined;
  } catch {
    // That loader says what is wrong with the path.
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

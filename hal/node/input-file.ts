import { readFileSync, statSync } from "node:fs";
import { fileError } from "./file-error.js";
import { InputError } from "./input-error.js";

const MAX_FILE_SIZE = 2 ** 30;

/** Reads a file that the user has named, or throws an `InputError`. It is never empty. */
export function readInputFile(path: string): Buffer {
  let bytes: Buffer;
  try {
    const status = statSync(path);
    if (status.isCharacterDevice()) throw new InputError(`${path} is a device; name a file`);
    if (status.size > MAX_FILE_SIZE) throw new InputError(`${path} is over 1 GiB; check the name`);
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError(error, `read ${path}`);
  }
  if (bytes.length === 0) throw new InputError(`${path} is empty; copy or build it again`);
  return bytes;
}

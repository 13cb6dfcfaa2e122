import { readFileSync, statSync } from "node:fs";
import { fileError } from "../../hal/node/file-error.js";
import { InputError } from "../../hal/node/input-error.js";
import { MalformedData } from "../../tools/formats/byte-cursor.js";
import type { RecordedRun } from "../history/observers.js";
import { readChanges } from "./changes.js";
import { checkHeader, type Part, readContainer, unpack } from "./container.js";
import { type Description, MAX_DESCRIPTION_SIZE, readDescription } from "./description.js";
import { PackedTape } from "./tape.js";

export interface Recording {
  readonly path: string;
  readonly description: Description;
  /** The program's file. */
  readonly program: Buffer;
  readonly run: RecordedRun;
}

export function damaged(path: string, how: string): InputError {
  return new InputError(`${path} is damaged: ${how}; copy or record it again`);
}

/** Takes a file that starts with `header`. Throws an `InputError` if it is of no use. */
export function loadRecording(path: string, header: Buffer): Recording {
  try {
    checkHeader(header, statSync(path).size, path);
    return readRecording(readFileSync(path), path);
  } catch (error) {
    throw fileError(error, `read ${path}`);
  }
}

export function readRecording(file: Buffer, path: string): Recording {
  checkHeader(file, file.length, path);
  try {
    const [first, second, ...rest] = readContainer(file);
    const tagged = (tag: Part["tag"]): Part[] => rest.filter((part) => part.tag === tag);
    const [edits, answers] = [tagged("EDIT"), tagged("ANSW")];
    const isInOrder = first?.tag === "DESC" && second?.tag === "PROG";
    if (!isInOrder || edits.length + answers.length < rest.length) {
      throw new MalformedData("its parts are out of order");
    }
    if (first.unpackedSize > MAX_DESCRIPTION_SIZE) {
      throw new MalformedData("its description is too long");
    }
    const description = readDescription(unpack(first));
    const run = { end: description.end, answers: new PackedTape(answers), ...readChanges(edits) };
    return { path, description, program: unpack(second), run };
  } catch (error) {
    throw error instanceof MalformedData ? damaged(path, error.message) : error;
  }
}

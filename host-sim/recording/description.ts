// A recording's `DESC` part. It names every choice, so that a later release's defaults do not matter.

import { MalformedData } from "../../tools/formats/byte-cursor.js";
import type { Span } from "../memory/span.js";
import type { MemoryRegion } from "../platforms/memory-map.js";

/** A device of the user's, and when it was added. */
export interface AddedDevice extends Span {
  readonly time: number;
}

export interface StateHash {
  readonly time: number;
  readonly hash: string;
}

export interface Description {
  /** The version of xs-gdbstub that made it. */
  readonly writer: string;
  readonly machine: string;
  readonly cpu: string;
  readonly cores: number;
  readonly memory: readonly MemoryRegion[];
  readonly devices: readonly AddedDevice[];
  readonly program: string;
  readonly loadAddress?: number;
  /** With bit 0 set for Thumb. */
  readonly entry: number;
  readonly vectorTable?: number;
  readonly commandLine: string;
  readonly heapStart: number;
  readonly stackTop: number;
  readonly end: number;
  /** The registers that the hashes cover. */
  readonly registers: readonly string[];
  readonly hashes: readonly StateHash[];
  readonly finalHash?: string;
  /** Why the run ended. */
  readonly report: string;
  readonly lastOutput: string;
}

export const MAX_DESCRIPTION_SIZE = 4 << 20;
/** Of its regions, its devices and its hashes. */
export const LONGEST_LIST = 4096;

type Check = (value: unknown) => boolean;

const text: Check = (value) => typeof value === "string";
const word: Check = (value) => typeof value === "string" && /^[\w.+-]{1,64}$/.test(value);
const count: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;

function optional(check: Check): Check {
  return (value) => value === undefined || check(value);
}

function listOf(check: Check, most: number): Check {
  return (value) => Array.isArray(value) && value.length <= most && value.every(check);
}

function faultyField(value: unknown, fields: Record<string, Check>): string | undefined {
  const object = Object(value) as Record<string, unknown>;
  return Object.keys(fields).find((name) => !fields[name](object[name]));
}

function objectOf(fields: Record<string, Check>): Check {
  return (value) => faultyField(value, fields) === undefined;
}

const kind: Check = (value) => value === "ram" || value === "rom" || value === "flash";

const FIELDS: Record<keyof Description, Check> = {
  writer: word,
  machine: word,
  cpu: word,
  cores: count,
  memory: listOf(
    objectOf({ kind, start: count, size: count, blockSize: optional(count) }),
    LONGEST_LIST,
  ),
  devices: listOf(objectOf({ time: count, start: count, size: count }), LONGEST_LIST),
  program: text,
  loadAddress: optional(count),
  entry: count,
  vectorTable: optional(count),
  commandLine: text,
  heapStart: count,
  stackTop: count,
  end: count,
  registers: listOf(word, 1024),
  hashes: listOf(objectOf({ time: count, hash: word }), LONGEST_LIST),
  finalHash: optional(word),
  report: text,
  lastOutput: text,
};

export function readDescription(bytes: Buffer): Description {
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch (cause) {
    throw new MalformedData("its description is not JSON", { cause });
  }
  const field = faultyField(value, FIELDS);
  if (field) throw new MalformedData(`its description has no sound "${field}"`);
  const description = value as Description;
  const times = [0, ...description.hashes.map(({ time }) => time), description.end + 1];
  if (times.some((time, index) => time <= times[index - 1])) {
    throw new MalformedData("its hashes are out of order");
  }
  return description;
}

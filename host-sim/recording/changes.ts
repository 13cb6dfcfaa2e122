// The events of a recording's `EDIT` parts: what was done to the machine between instructions.

import { MalformedData } from "../../tools/formats/byte-cursor.js";
import type { Edit, TimedEdit } from "../history/edits.js";
import type { RecordedRun } from "../history/observers.js";
import type { ScheduleEntry } from "../history/schedule.js";
import { MAX_SIZE, type Part } from "./container.js";
import { EventReader, type EventValue, type RecordedEvent } from "./events.js";

/** A replay holds each in memory. */
export const MAX_CHANGES = 1 << 22;
/** The name of the event that says which cores may run. */
export const CORES = "cores";

/** The value of an edit's event, whose name is the edit's kind. */
export function valueOfEdit(edit: Edit): EventValue {
  if (edit.kind === "memory") return [edit.address, edit.bytes];
  if (edit.kind === "input") return [edit.name, edit.value];
  return [edit.core, ...Object.entries(edit.values).flat()];
}

const isNumber = (value: unknown): value is number => typeof value === "number";

function readEdit({ name, value }: RecordedEvent): Edit {
  const [first, ...rest]: unknown[] = Array.isArray(value) ? value : [];
  if (name === "memory" && isNumber(first) && rest[0] instanceof Uint8Array) {
    return { kind: name, address: first, bytes: rest[0] };
  }
  if (name === "input" && typeof first === "string" && isNumber(rest[0])) {
    return { kind: name, name: first, value: rest[0] };
  }
  const pairs = rest.flatMap((each, at) => (at % 2 === 0 ? [[each, rest[at + 1]]] : []));
  const isSound = pairs.every(([register, word]) => typeof register === "string" && isNumber(word));
  if (name === "registers" && isNumber(first) && isSound) {
    return { kind: name, core: first, values: Object.fromEntries(pairs) };
  }
  throw new MalformedData("an edit makes no sense");
}

export function readChanges(parts: readonly Part[]): Pick<RecordedRun, "edits" | "turns"> {
  const edits: TimedEdit[] = [];
  const turns: ScheduleEntry[] = [];
  const size = parts.reduce((sum, { unpackedSize }) => sum + unpackedSize, 0);
  let lastTime = 0;
  for (const part of parts) {
    const reader = new EventReader(part);
    for (let event = reader.next(); event; event = reader.next()) {
      const { time, name, value } = event;
      if (size > MAX_SIZE || edits.length + turns.length === MAX_CHANGES) {
        throw new MalformedData("it has too many edits");
      }
      if (time < lastTime) throw new MalformedData("its edits are out of order");
      lastTime = time;
      if (name === CORES && isNumber(value)) turns.push({ time, cores: value });
      else edits.push({ time, ...readEdit(event) });
    }
  }
  return { edits, turns };
}

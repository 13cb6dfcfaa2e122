// The events in a recording's `EDIT` and `ANSW` parts. Each part can be read on its own.

import { ByteCursor, MalformedData } from "../../tools/formats/byte-cursor.js";
import { pack, type Part, storedSizeOf, unpack } from "./container.js";

type Scalar = number | string | Uint8Array;
export type EventValue = Scalar | readonly Scalar[];

export interface RecordedEvent {
  readonly time: number;
  readonly name: string;
  readonly value: EventValue;
}

const enum Type {
  Unsigned,
  Double,
  Bytes,
  Text,
  List,
}

/** A part ends once it is this long. A step back in time reads about one. */
const PART_SIZE = 64 << 10;
const LONGEST_NUMBER = 9;
const LONGEST_LIST = 1024;

/** Encodes events as they happen, and keeps them compressed. */
export class EventWriter {
  /** What the finished parts take in a file. */
  storedSize = 0;
  unpackedSize = 0;
  count = 0;
  readonly #finished: Part[] = [];
  readonly #names = new Map<string, number>();
  readonly #tag: Part["tag"];
  #bytes = Buffer.alloc(0);
  #length = 0;
  #firstTime = 0;
  #lastTime = 0;

  constructor(tag: Part["tag"]) {
    this.#tag = tag;
  }

  get parts(): Part[] {
    return this.#length === 0 ? this.#finished : [...this.#finished, this.#packCurrent()];
  }

  add(time: number, name: string, value: EventValue): void {
    if (this.#length === 0) {
      this.#firstTime = time;
      this.#lastTime = time;
    }
    const start = this.#length;
    this.#unsigned(time - this.#lastTime);
    this.#lastTime = time;
    this.#name(name);
    this.#value(value);
    this.count++;
    this.unpackedSize += this.#length - start;
    if (this.#length >= PART_SIZE) this.#finishPart();
  }

  #packCurrent(): Part {
    return pack(this.#tag, this.#bytes.subarray(0, this.#length), this.#firstTime);
  }

  #finishPart(): void {
    const part = this.#packCurrent();
    this.#finished.push(part);
    this.storedSize += storedSizeOf(part);
    this.#names.clear();
    this.#length = 0;
  }

  #name(name: string): void {
    const index = this.#names.get(name);
    this.#unsigned(index ?? this.#names.size);
    if (index !== undefined) return;
    this.#names.set(name, this.#names.size);
    this.#counted(Buffer.from(name));
  }

  #value(value: EventValue): void {
    if (typeof value === "number") {
      const isUnsigned = Number.isSafeInteger(value) && value >= 0;
      this.#unsigned(isUnsigned ? Type.Unsigned : Type.Double);
      if (isUnsigned) return this.#unsigned(value);
      this.#reserve(LONGEST_NUMBER);
      this.#length = this.#bytes.writeDoubleLE(value, this.#length);
    } else if (typeof value === "string") {
      this.#unsigned(Type.Text);
      this.#counted(Buffer.from(value));
    } else if (value instanceof Uint8Array) {
      this.#unsigned(Type.Bytes);
      this.#counted(value);
    } else {
      this.#unsigned(Type.List);
      this.#unsigned(value.length);
      for (const item of value) this.#value(item);
    }
  }

  #counted(bytes: Uint8Array): void {
    this.#unsigned(bytes.length);
    this.#reserve(bytes.length);
    this.#bytes.set(bytes, this.#length);
    this.#length += bytes.length;
  }

  #unsigned(value: number): void {
    this.#reserve(LONGEST_NUMBER);
    for (; value > 0x7f; value = Math.floor(value / 0x80)) {
      this.#bytes[this.#length++] = (value & 0x7f) | 0x80;
    }
    this.#bytes[this.#length++] = value;
  }

  #reserve(count: number): void {
    const needed = this.#length + count;
    if (needed > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], 2 * needed);
  }
}

function readScalar(cursor: ByteCursor, type: Type): Scalar {
  if (type === Type.Unsigned) return cursor.uleb128();
  if (type === Type.Double) return cursor.bytes.readDoubleLE(cursor.skip(8));
  if (type === Type.Bytes) return cursor.take(cursor.uleb128());
  if (type === Type.Text) return cursor.take(cursor.uleb128()).toString();
  throw new MalformedData("a value is of an unknown type");
}

function readValue(cursor: ByteCursor): EventValue {
  const type = cursor.byte();
  if (type !== Type.List) return readScalar(cursor, type);
  const length = cursor.uleb128();
  if (length > LONGEST_LIST) throw new MalformedData("a list is too long");
  const items: Scalar[] = [];
  while (items.length < length) items.push(readScalar(cursor, cursor.byte()));
  return items;
}

/** Reads the events of one part in turn. */
export class EventReader {
  readonly #cursor: ByteCursor;
  readonly #names: string[] = [];
  #time: number;

  constructor(part: Part) {
    this.#cursor = new ByteCursor(unpack(part));
    this.#time = part.time;
  }

  next(): RecordedEvent | undefined {
    const cursor = this.#cursor;
    if (cursor.atEnd) return undefined;
    this.#time += cursor.uleb128();
    const index = cursor.uleb128();
    if (index === this.#names.length) this.#names.push(cursor.take(cursor.uleb128()).toString());
    const name = this.#names[index];
    if (name === undefined) throw new MalformedData("an event has no name");
    return { time: this.#time, name, value: readValue(cursor) };
  }
}

import { indexAtOrBelow } from "../../tools/formats/address-ranges.js";
import type { Answer, AnswerTape, AnswerValue } from "../history/journal.js";
import type { Part } from "./container.js";
import { EventReader, type RecordedEvent } from "./events.js";

/** A recording's answers. Only the part in use is unpacked, so there can be billions. */
export class PackedTape implements AnswerTape {
  readonly #parts: readonly Part[];
  #nextPart = 0;
  #reader: EventReader | undefined;
  /** Answers before this are passed over. */
  #from = 0;

  constructor(parts: readonly Part[]) {
    this.#parts = parts;
  }

  seek(time: number): void {
    // The answers of one time can start in the part before the first that has this time.
    this.#nextPart = Math.max(
      indexAtOrBelow(this.#parts, time - 1, (part) => part.time),
      0,
    );
    this.#reader = undefined;
    this.#from = time;
  }

  next(): Answer | undefined {
    let event = this.#nextEvent();
    while (event && event.time < this.#from) event = this.#nextEvent();
    return event && { time: event.time, source: event.name, value: event.value as AnswerValue };
  }

  #nextEvent(): RecordedEvent | undefined {
    for (;;) {
      const event = this.#reader?.next();
      if (event || this.#nextPart === this.#parts.length) return event;
      this.#reader = new EventReader(this.#parts[this.#nextPart++]);
    }
  }
}

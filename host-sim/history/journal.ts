import { Log, type LogEntry } from "./log.js";

interface Answer extends LogEntry {
  readonly value: unknown;
  readonly takeBack: ((value: never) => void) | undefined;
}

/**
 * The guest's way to the world outside. The first time an instruction runs, the journal asks the
 * world and notes the answer. When it runs again, it gets that answer and the world is left alone.
 */
export class Journal {
  recording = false;
  /** The time that the machine has reached at its furthest. */
  end = 0;
  /** Set while a change from outside is made, or made again, rather than an instruction run. */
  editing: "first" | "again" | undefined;
  readonly #answers = new Log<Answer>();
  #cursor = 0;
  readonly #clock: { readonly now: number };

  constructor(clock: { readonly now: number }) {
    this.#clock = clock;
  }

  /** True while instructions run for the second time, so their output must be dropped. */
  get replaying(): boolean {
    return this.#clock.now < this.end || this.editing === "again";
  }

  get bytes(): number {
    return this.#answers.bytes;
  }

  /** `takeBack` undoes the question, as far as it can, if this future is abandoned. */
  consult<Value>(ask: () => Value, takeBack?: (value: Value) => void): Value {
    const time = this.#clock.now;
    if (this.replaying) {
      const { entries } = this.#answers;
      if (entries[this.#cursor]?.time !== time) this.#cursor = this.#answers.indexAt(time);
      return entries[this.#cursor++].value as Value;
    }
    const value = ask();
    if (this.recording) {
      const size = value instanceof Uint8Array ? value.buffer.byteLength : 0;
      this.#answers.append({ time, size, value, takeBack });
    }
    return value;
  }

  /** Call this after the clock was set back. */
  rewound(): void {
    this.#cursor = this.#answers.indexAt(this.#clock.now);
  }

  abandonFuture(): void {
    this.end = this.#clock.now;
    for (const answer of this.#answers.remove(this.end, Infinity).reverse()) {
      answer.takeBack?.(answer.value as never);
    }
  }

  forgetBefore(time: number): void {
    this.#cursor -= this.#answers.remove(0, time).length;
  }
}

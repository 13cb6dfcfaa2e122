import { Log, type LogEntry } from "./log.js";

export type AnswerValue = number | string | Uint8Array | readonly number[];

/** What the world outside told an instruction. It is plain data. */
export interface Answer extends LogEntry {
  /** Who asked, such as `uart0`. */
  readonly source: string;
  readonly value: AnswerValue;
}

/** Gives the result of `ask`, or what that was when the same instruction first ran. */
export type Consult<Value> = (ask: () => Value) => Value;

/** The answers of a run that another process made. */
export interface AnswerTape {
  /** Makes the first answer at `time` or later the next. */
  seek(time: number): void;
  next(): Answer | undefined;
}

function sizeOfAnswer({ value }: Answer): number {
  return value instanceof Uint8Array ? value.buffer.byteLength : 0;
}

/**
 * The program's way to the world outside. The first time an instruction runs, the journal asks the
 * world and notes the answer. When it runs again, it gets that answer and the world is left alone.
 */
export class Journal {
  recording = false;
  /** The time that the machine has reached at its furthest. */
  end = 0;
  /** Set while a change from outside is made, or made again, rather than an instruction run. */
  editing: "first" | "again" | undefined;
  /** Is told each answer that the world gives. */
  onAnswer: ((source: string, value: AnswerValue) => void) | undefined;
  readonly answers = new Log<Answer>(sizeOfAnswer);
  readonly #clock: { readonly now: number };
  /** By source. */
  readonly #takeBacks = new Map<string, (value: never) => void>();
  #cursor = 0;
  #tape: AnswerTape | undefined;
  /** The time up to which answers come from the tape. */
  #tapeEnd = 0;

  constructor(clock: { readonly now: number }) {
    this.#clock = clock;
  }

  /** True while instructions run for the second time, so their output must be dropped. */
  get replaying(): boolean {
    return this.#clock.now < this.end || this.editing === "again";
  }

  get bytes(): number {
    return this.answers.bytes;
  }

  /** `takeBack` undoes a question, as far as it can, if the future that asked it is abandoned. */
  addSource<Value extends AnswerValue>(
    source: string,
    takeBack?: (value: Value) => void,
  ): Consult<Value> {
    if (takeBack) this.#takeBacks.set(source, takeBack);
    return (ask) => {
      if (this.replaying) return this.#recall(source) as Value;
      const value = ask();
      if (this.recording) this.answers.append({ time: this.#clock.now, source, value });
      this.onAnswer?.(source, value);
      return value;
    };
  }

  /** Takes a recorded run for its past, up to `end`. */
  play(tape: AnswerTape, end: number): void {
    this.#tape = tape;
    this.#tapeEnd = end;
    this.end = end;
    this.rewound();
  }

  /** Call this after the clock was set back. */
  rewound(): void {
    this.#cursor = this.answers.indexAt(this.#clock.now);
    this.#tape?.seek(this.#clock.now);
  }

  abandonFuture(): void {
    this.end = this.#clock.now;
    this.#tapeEnd = Math.min(this.#tapeEnd, this.end);
    for (const { source, value } of this.answers.remove(this.end, Infinity).reverse()) {
      this.#takeBacks.get(source)?.(value as never);
    }
  }

  forgetBefore(time: number): void {
    this.#cursor -= this.answers.remove(0, time).length;
  }

  #recall(source: string): AnswerValue {
    const time = this.#clock.now;
    const answer = time < this.#tapeEnd ? this.#tape?.next() : this.#nextLogged(time);
    if (answer?.time !== time || answer.source !== source) {
      throw new Error(`The replay diverged at time ${time}: ${source} has no answer on record.`);
    }
    return answer.value;
  }

  #nextLogged(time: number): Answer | undefined {
    const { entries } = this.answers;
    if (entries[this.#cursor]?.time !== time) this.#cursor = this.answers.indexAt(time);
    return entries[this.#cursor++];
  }
}

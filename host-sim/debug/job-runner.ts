import type { Job } from "../history/reverse-search.js";

/** How long the line may have to wait, as with a Ctrl-C. */
const YIELD_AFTER_MS = 2;

/** Runs one job at a time, slice by slice, in turns of the event loop. */
export class JobRunner {
  #job: Job | undefined;
  #turn: NodeJS.Immediate | undefined;
  #asleep = false;
  readonly #onError: (error: unknown) => void;

  constructor(onError: (error: unknown) => void) {
    this.#onError = onError;
  }

  get busy(): boolean {
    return this.#job !== undefined;
  }

  /** The first slice runs at once, so that a step is answered without a trip round the loop. */
  start(job: Job): void {
    this.stop();
    this.#job = job;
    this.#work(0);
  }

  stop(): void {
    clearImmediate(this.#turn);
    this.#job = this.#turn = undefined;
    this.#asleep = false;
  }

  /** From within a job: after its next pause, wait for `wake`. */
  sleep(): void {
    this.#asleep = true;
  }

  wake(): void {
    this.#asleep = false;
    if (this.#job) this.#turn ??= setImmediate(() => this.#work(YIELD_AFTER_MS));
  }

  #work(milliseconds: number): void {
    const job = this.#job;
    this.#turn = undefined;
    const yieldAt = performance.now() + milliseconds;
    while (job && !this.#asleep) {
      const done = this.#advance(job);
      if (job !== this.#job) return;
      if (done) return this.stop();
      if (!this.#asleep && performance.now() >= yieldAt) return this.wake();
    }
  }

  #advance(job: Job): boolean | undefined {
    try {
      return job.next().done;
    } catch (error) {
      this.stop();
      this.#onError(error);
      return true;
    }
  }
}

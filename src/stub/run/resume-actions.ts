import { Char } from "../../bytes/char.js";
import { Address, copyAddress } from "../address.js";
import type { Runner } from "./runner.js";
import type { ThreadAction } from "./targets.js";
import { ALL, ANY } from "./thread-ids.js";

const enum Letter {
  Continue = 0x63,
  ContinueWithSignal = 0x43,
  Step = 0x73,
  StepWithSignal = 0x53,
  Range = 0x72,
  Halt = 0x74,
}

/** What the current resume request asks of each thread. It is read from the request, on demand. */
export class ResumeActions {
  /** The answer of the last `lookUp`. */
  action: ThreadAction = "stay";
  signal = 0;
  /** Whether the thread is to be halted, which matters only in non-stop mode. */
  halt = false;
  /** Set by the extension that takes range steps. */
  setRange?: (start: Address, end: Address, thread: number) => void;
  /** Set by the extension that halts single threads. */
  offersHalt = false;
  #lookedUp = 0;
  #ranged = false;
  /** Where the `vCont` actions start, or -1 for the older packets. */
  #listStart = -1;
  #steps = false;
  #oneSignal = 0;
  #oneThread = 0;
  #othersRun = false;
  readonly #rangeStart = new Address();
  readonly #rangeEnd = new Address();
  readonly #runner: Runner;

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  /** The request is at a `vCont` list. False if that is malformed. */
  fromList(): boolean {
    const { request, thread } = this.#runner.session;
    this.#listStart = request.start;
    this.#scan(thread);
    return !request.failed();
  }

  /** `c`, `C`, `s` and `S` act on the thread that `Hc` selected, and on no other. */
  fromSelection(steps: boolean, signal: number): void {
    const selected = this.#runner.continueThread;
    this.#listStart = -1;
    this.#lookedUp = 0;
    this.#steps = steps;
    this.#oneSignal = signal;
    this.#othersRun = selected <= ANY;
    this.#oneThread = this.#othersRun ? this.#runner.currentThread() : selected;
  }

  lookUp(thread: number): ThreadAction {
    if (thread === this.#lookedUp) return this.action;
    if (this.#listStart >= 0) this.#scan(thread);
    else {
      const chosen = thread === this.#oneThread;
      this.#ranged = this.halt = false;
      this.signal = chosen ? this.#oneSignal : 0;
      if (chosen) this.action = this.#steps ? "step" : "continue";
      else this.action = this.#othersRun ? "continue" : "stay";
    }
    return this.action;
  }

  /** Hands a thread's action to the target. */
  apply(thread: number): void {
    this.lookUp(thread);
    if (this.#ranged) this.setRange?.(this.#rangeStart, this.#rangeEnd, thread);
    this.#runner.threads.setAction(thread, this.action, this.signal);
  }

  /** Reads all of `action[:id];action[:id]…`. The first action that covers the thread counts. */
  #scan(thread: number): void {
    const runner = this.#runner;
    const { request, address } = runner.session;
    let found = false;
    request.start = this.#listStart;
    this.#lookedUp = thread;
    this.action = "stay";
    this.signal = 0;
    this.#ranged = this.halt = false;
    do {
      const letter = request.start < request.end ? request.bytes[request.start++] : 0;
      const steps =
        letter === Letter.Step || letter === Letter.StepWithSignal || letter === Letter.Range;
      let signal = 0;
      if (letter === Letter.ContinueWithSignal || letter === Letter.StepWithSignal) {
        signal = request.number();
        if (signal > 0xff) request.malformed = true;
      } else if (letter === Letter.Range && this.setRange) {
        request.address(address);
        if (!found) copyAddress(address, this.#rangeStart);
        request.expect(Char.Comma).address(found ? address : this.#rangeEnd);
      } else if (letter !== Letter.Continue && letter !== Letter.Step && letter !== Letter.Halt) {
        request.malformed = true;
      }

      const ids = runner.ids;
      if (request.take(Char.Colon)) ids.take();
      else ids.thread = ids.process = ALL;
      if (steps && ids.thread === ANY) ids.thread = runner.session.thread;
      if (found || !runner.idCovers(thread)) continue;
      found = true;
      this.halt = letter === Letter.Halt;
      this.#ranged = letter === Letter.Range;
      this.action = steps ? "step" : this.halt ? "stay" : "continue";
      this.signal = signal;
    } while (request.take(Char.Semicolon));
  }
}

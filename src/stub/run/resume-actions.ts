import { Char } from "../../bytes/char.js";
import { Address, copyAddress } from "../address.js";
import type { Session } from "../session.js";
import type { Threads } from "./inferior.js";
import { ANY, type ThreadIds } from "./thread-ids.js";

/** What a resume asks of one thread, by its letter in `vCont`. */
export const enum ResumeAction {
  None = 0,
  Continue = 0x63,
  ContinueWithSignal = 0x43,
  Step = 0x73,
  StepWithSignal = 0x53,
  StepRange = 0x72,
  Stop = 0x74,
}

type RangeSetter = (start: Address, end: Address, thread: number) => void;

/** Whether the action sets its thread going. */
export function resumes(action: ResumeAction): boolean {
  return action !== ResumeAction.None && action !== ResumeAction.Stop;
}

/** What the current resume request asks of each thread. It is read from the request, on demand. */
export class ResumeActions {
  /** The thread that was last looked up, and the answer. */
  #thread = 0;
  #action = ResumeAction.None;
  #steps = false;
  #signal = 0;
  /** Where the `vCont` actions start, or -1 for `c`, `C`, `s` and `S`. */
  #listStart = -1;
  readonly #session: Session;
  readonly #ids: ThreadIds;
  readonly #threads: Threads;
  /** What one of those four packets asks. */
  #selectedThread = 0;
  #selectedSteps = false;
  #selectedSignal = 0;
  #othersAction = ResumeAction.None;
  readonly #rangeStart = new Address();
  readonly #rangeEnd = new Address();
  #setRange: RangeSetter | undefined;
  #offersStop = false;

  constructor(session: Session, ids: ThreadIds, threads: Threads) {
    this.#session = session;
    this.#ids = ids;
    this.#threads = threads;
  }

  /** The request is at a `vCont` list. False if that is malformed. */
  fromList(): boolean {
    const { request, thread } = this.#session;
    this.#listStart = request.start;
    this.#scanList(thread);
    return !request.failed();
  }

  actionOf(thread: number): ResumeAction {
    if (thread === this.#thread) return this.#action;
    if (this.#listStart >= 0) this.#scanList(thread);
    else {
      const selected = thread === this.#selectedThread;
      this.#steps = selected && this.#selectedSteps;
      this.#signal = selected ? this.#selectedSignal : 0;
      if (selected) this.#action = this.#steps ? ResumeAction.Step : ResumeAction.Continue;
      else this.#action = this.#othersAction;
    }
    return this.#action;
  }

  /** Hands a thread's action to the target, and says whether the thread will run. */
  apply(thread: number): boolean {
    const action = this.actionOf(thread);
    const runs = resumes(action);
    if (action === ResumeAction.StepRange)
      this.#setRange?.(this.#rangeStart, this.#rangeEnd, thread);
    this.#threads.setAction(
      thread,
      this.#steps ? "step" : runs ? "continue" : "stay",
      this.#signal,
    );
    return runs;
  }

  /** Reads all of `action[:id];action[:id]…`. The first action that covers the thread counts. */
  #scanList(thread: number): void {
    const { request, address } = this.#session;
    request.start = this.#listStart;
    this.#thread = thread;
    this.#action = ResumeAction.None;
    this.#steps = false;
    this.#signal = 0;
    let found = false;
    do {
      const action: ResumeAction = request.start < request.end ? request.bytes[request.start++] : 0;
      const steps =
        action === ResumeAction.Step ||
        action === ResumeAction.StepWithSignal ||
        action === ResumeAction.StepRange;
      let signal = 0;
      if (action === ResumeAction.ContinueWithSignal || action === ResumeAction.StepWithSignal) {
        signal = request.number();
        if (signal > 0xff) request.malformed = true;
      } else if (action === ResumeAction.StepRange && this.#setRange) {
        request.address(address);
        if (!found) copyAddress(address, this.#rangeStart);
        request.expect(Char.Comma).address(found ? address : this.#rangeEnd);
      } else if (
        action !== ResumeAction.Continue &&
        action !== ResumeAction.Step &&
        action !== ResumeAction.Stop
      ) {
        request.malformed = true;
      }
      const covered = !request.take(Char.Colon) || this.#takeIdCovering(thread, steps);
      if (found || !covered) continue;
      found = true;
      this.#action = action;
      this.#steps = steps;
      this.#signal = signal;
    } while (request.take(Char.Semicolon));
  }

  /** Reads an id, and says whether it covers the thread. To step any thread is to step just one. */
  #takeIdCovering(thread: number, steps: boolean): boolean {
    const named = this.#ids.take();
    if (steps && named === ANY && thread !== this.#session.thread) return false;
    return this.#ids.covers(thread);
  }

  /** `c`, `C`, `s` and `S` act on the thread that `Hc` selected. If it chose none, the others run too. */
  fromSelection(steps: boolean, signal: number): void {
    const selected = this.#ids.continueThread;
    this.#listStart = -1;
    this.#thread = 0;
    this.#selectedSteps = steps;
    this.#selectedSignal = signal;
    this.#selectedThread = selected > ANY ? selected : this.#ids.currentThread();
    this.#othersAction = selected > ANY ? ResumeAction.None : ResumeAction.Continue;
  }

  /** Answers `vCont?`. */
  putSupported(): void {
    const reply = this.#session.reply.text("vCont;c;C;s;S");
    if (this.#setRange) reply.text(";r");
    if (this.#offersStop) reply.text(";t");
  }

  offerRangeSteps(setRange: RangeSetter): void {
    this.#setRange = setRange;
  }

  offerStop(): void {
    this.#offersStop = true;
  }
}

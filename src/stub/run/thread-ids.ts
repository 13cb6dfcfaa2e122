import { Char } from "../../bytes/char.js";
import type { Session } from "../session.js";
import type { Inferior } from "./inferior.js";

export const ANY = 0;
export const ALL = -1;
const PROCESS_PREFIX = 0x70;

/** Reads and writes thread ids: `TID`, or `pPID.TID` once both sides have agreed on it. */
export class ThreadIds {
  /** The id last read. Either part can be `ANY` or `ALL`. */
  #thread = ALL;
  #process = ALL;
  #withProcess = false;
  readonly #session: Session;
  readonly #inferior: Inferior;
  #continueThread = ALL;

  constructor(session: Session, inferior: Inferior) {
    this.#session = session;
    this.#inferior = inferior;
  }

  /** Reads an id from the request, and returns its thread. */
  take(): number {
    const request = this.#session.request;
    const hasProcess = request.take(PROCESS_PREFIX);
    this.#process = hasProcess ? this.#takePart() : ALL;
    this.#thread = !hasProcess || request.take(Char.Dot) ? this.#takePart() : ALL;
    return this.#thread;
  }

  #takePart(): number {
    const request = this.#session.request;
    return request.takeText("-1") ? ALL : request.number();
  }

  put(thread: number, process: number): void {
    const reply = this.#session.reply;
    if (this.#withProcess) reply.text("p").number(process).text(".");
    reply.number(thread);
  }

  /** Whether the id last read covers this thread. */
  covers(thread: number): boolean {
    if (this.#thread > ANY && this.#thread !== thread) return false;
    if (this.#process <= ANY || !this.#withProcess) return true;
    return this.#process === this.#inferior.processOf(thread);
  }

  /** A live thread that the id last read covers, the selected one by preference, or 0. */
  findThread(): number {
    const selected = this.#session.thread;
    let found = 0;
    for (let index = 0; ; index++) {
      const thread = this.#inferior.threadAt(index);
      if (thread === 0) return found;
      if (this.covers(thread) && (found === 0 || thread === selected)) found = thread;
    }
  }

  /** The same for an id that is given, which then counts as the last read. */
  findThreadOf(thread: number, process: number): number {
    this.#thread = thread;
    this.#process = process;
    return this.findThread();
  }

  /** The selected thread if it lives, or else any other, or 0. */
  currentThread(): number {
    return this.findThreadOf(ANY, ANY);
  }

  /** The thread that `Hc` selected, or `ANY` or `ALL`. */
  get continueThread(): number {
    return this.#continueThread;
  }

  selectContinueThread(thread: number): void {
    this.#continueThread = thread;
  }

  /** Whether ids have the form `pPID.TID`. */
  get withProcess(): boolean {
    return this.#withProcess;
  }

  useProcessIds(on: boolean): void {
    this.#withProcess = on;
  }
}

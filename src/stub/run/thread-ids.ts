import { Char } from "../../bytes/char.js";
import { NO_THREAD, MALFORMED } from "../failure.js";
import { takeText } from "../request.js";
import type { Handler, Session } from "../session.js";
import type { Runner } from "./runner.js";

export const ANY = 0;
export const ALL = -1;
const PROCESS_PREFIX = 0x70;
const MAX_ID_LENGTH = 19;

/** Reads and writes thread ids: `TID`, or `pPID.TID` once both sides have agreed on it. */
export class ThreadIds {
  withProcess = false;
  /** The id last read. Either part can be `ANY` or `ALL`. */
  thread = ALL;
  process = ALL;
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  take(): void {
    const request = this.#session.request;
    this.process = this.thread = ALL;
    if (request.take(PROCESS_PREFIX)) {
      this.process = this.#takePart();
      if (!request.take(Char.Dot)) return;
    }
    this.thread = this.#takePart();
  }

  put(thread: number, process: number): void {
    const reply = this.#session.reply;
    if (this.withProcess) reply.text("p").number(process).text(".");
    reply.number(thread);
  }

  #takePart(): number {
    return takeText(this.#session.request, "-1") ? ALL : this.#session.request.number();
  }
}

/** Selecting, testing and listing threads. */
export function installThreadCommands(runner: Runner): void {
  const { session, ids } = runner;
  let listed = 0;

  session.on("H", (request) => {
    const general = takeText(request, "g");
    if (!general && !takeText(request, "c")) return MALFORMED;
    ids.take();
    if (request.failed()) return MALFORMED;
    const thread = runner.findThread();
    if (thread === 0 && ids.thread > ANY) return NO_THREAD;
    if (!general) runner.continueThread = ids.thread;
    else if (thread !== 0) session.thread = thread;
  });

  session.on("T", (request) => {
    ids.take();
    if (request.failed()) return MALFORMED;
    if (runner.findThread() === 0) return NO_THREAD;
  });

  session.on("qC", (_request, reply) => {
    const thread = runner.currentThread();
    if (thread === 0) return NO_THREAD;
    reply.text("QC");
    ids.put(thread, runner.processOf(thread));
  });

  const listMore: Handler = (_request, reply) => {
    for (
      let thread;
      reply.room >= MAX_ID_LENGTH && (thread = runner.threadAt(listed)) !== 0;
      listed++
    ) {
      reply.text(reply.length === 0 ? "m" : ",");
      ids.put(thread, runner.processOf(thread));
    }
    if (reply.length === 0) reply.text("l");
  };
  session.on("qsThreadInfo", listMore);
  session.on("qfThreadInfo", (request, reply) => {
    listed = 0;
    return listMore(request, reply);
  });
}

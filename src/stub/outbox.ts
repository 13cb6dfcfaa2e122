import { sharedPart } from "./extension.js";
import type { Handler, Session } from "./session.js";

/** A source of `O` packets. */
export interface Printer {
  /** Sends one packet of the text that is due, if there is any. */
  print(): boolean;
  /** The final reply is ready. Text written from now on is not due, or it could hold it up for ever. */
  seal(): void;
}

/** Orders the frames that do not answer a request at once: text first, and the final reply last. */
export class Outbox {
  /** Whether the client is waiting for a final reply, and takes `O` packets meanwhile. */
  printing = false;
  /** Whether the client is busy with a request of the target's, and takes nothing else. */
  held = false;
  /** Ends that request, which a client that has moved on will never answer. */
  onCancel?: () => void;
  readonly printers: Printer[] = [];
  /** Each sends a frame of its own kind if it has one. They go after the text. */
  readonly senders: (() => boolean)[] = [];
  #final?: Handler;
  #woken = false;
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
    session.produce = () => this.#woken && (this.#woken = this.#produce());
    session.disconnectHandlers.push(() => this.cancel());
    // A property that first appeared while serving would take a slot.
    session.clientWaits = false;
  }

  /** Whether the final reply is ready and not yet sent. */
  get finishing(): boolean {
    return this.#final !== undefined;
  }

  /** The reply to the current request comes later, through `finish`. */
  defer(printing: boolean): void {
    this.printing = printing;
    this.#woken = this.#session.clientWaits = true;
  }

  /** No final reply is owed any more. */
  cancel(): void {
    this.printing = this.held = this.#session.clientWaits = false;
    this.#final = undefined;
    this.onCancel?.();
  }

  /** Has `write` make the final reply, once the text ahead of it is out. */
  finish(write: Handler): void {
    this.#final = write;
    const printers = this.printers;
    for (let index = printers.length; index > 0;) printers[--index].seal();
    this.wake();
  }

  /** Something may be ready to send. */
  wake(): void {
    this.#woken = true;
    this.#session.poll(false);
  }

  #produce(): boolean {
    if (this.held) return false;
    const printers = this.printers;
    const senders = this.senders;
    if (this.printing) {
      for (let index = 0, count = printers.length; index < count; index++)
        if (printers[index].print()) return true;
    }
    for (let index = 0; index < senders.length; index++) if (senders[index]()) return true;
    const write = this.#final;
    if (!write) return false;
    this.cancel();
    const session = this.#session;
    session.serving = true;
    const outcome = write(session.request, session.reply.clear());
    session.serving = false;
    session.answer(outcome, true);
    return true;
  }
}

function createOutbox(session: Session): Outbox {
  return new Outbox(session);
}

export function outboxOf(session: Session): Outbox {
  return sharedPart(session, createOutbox);
}

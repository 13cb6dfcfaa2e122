import type { FrameSource } from "../wire/link.js";
import type { PacketHandler, Session } from "./session.js";

/** A source of `O` packets. */
export interface Printer {
  /** Sends one packet of the text that is due, if there is any. */
  print(): boolean;
  /** The final reply is ready. Later text waits for the next, or it could hold this up for ever. */
  onFinalReply(): void;
}

/** What the client is doing. */
const enum ClientState {
  /** It may send any request. */
  Idle,
  /** It waits for a final reply. */
  Waiting,
  /** The same, and it takes `O` packets meanwhile. */
  WaitingWithOutput,
  /** It has broken off that wait for a File-I/O call, and takes nothing until it has answered. */
  InCall,
}

/** Orders the frames that do not answer a request at once: text first, and the final reply last. */
export class Outbox implements FrameSource {
  /** Spares the link a look at every source after every request. */
  #mayHaveFrames = false;
  #client = ClientState.Idle;
  #finalReply: PacketHandler | undefined;
  readonly #session: Session;
  readonly #printers: Printer[] = [];
  readonly #senders: (() => boolean)[] = [];
  #onCancel: (() => void) | undefined;

  constructor(session: Session) {
    this.#session = session;
    session.link.setFrameSource(this);
    session.onDisconnect(() => this.cancel());
  }

  sendNext(): boolean {
    if (!this.#mayHaveFrames) return false;
    this.#mayHaveFrames = this.#sendFirstDue();
    return this.#mayHaveFrames;
  }

  #sendFirstDue(): boolean {
    if (this.#client === ClientState.InCall) return false;
    const printers = this.#printers;
    const senders = this.#senders;
    if (this.#client === ClientState.WaitingWithOutput) {
      for (let index = 0, count = printers.length; index < count; index++) {
        if (printers[index].print()) return true;
      }
    }
    for (let index = 0; index < senders.length; index++) if (senders[index]()) return true;
    const write = this.#finalReply;
    if (!write) return false;
    this.cancel();
    this.#session.answerDeferred(write);
    return true;
  }

  /** Whether the final reply is ready and not yet sent. */
  get hasFinalReply(): boolean {
    return this.#finalReply !== undefined;
  }

  /** The reply to the current request comes later, through `finish`. */
  defer(withOutput: boolean): void {
    this.#client = withOutput ? ClientState.WaitingWithOutput : ClientState.Waiting;
    this.#mayHaveFrames = true;
  }

  /** Has `write` make the final reply, once the text ahead of it is out. */
  finish(write: PacketHandler): void {
    this.#finalReply = write;
    const printers = this.#printers;
    for (let index = printers.length - 1; index >= 0; index--) printers[index].onFinalReply();
    this.wake();
  }

  /** Something may be ready to send. */
  wake(): void {
    this.#mayHaveFrames = true;
    this.#session.poller.flush();
  }

  /** The client waits for no final reply any more. */
  cancel(): void {
    this.#client = ClientState.Idle;
    this.#finalReply = undefined;
    this.#onCancel?.();
  }

  /** Gives up a File-I/O call, if the client has moved on without answering it. */
  cancelCall(): void {
    if (this.#client === ClientState.InCall) this.cancel();
  }

  /** The client was sent a File-I/O call. */
  beginCall(): void {
    this.#client = ClientState.InCall;
  }

  /** It has answered, and waits as before. */
  endCall(): void {
    this.#client = ClientState.WaitingWithOutput;
    this.wake();
  }

  get inCall(): boolean {
    return this.#client === ClientState.InCall;
  }

  /** Whether text that is written now goes out before the final reply. */
  get takesOutput(): boolean {
    return this.#client === ClientState.WaitingWithOutput || this.#client === ClientState.InCall;
  }

  isClientWaiting(): boolean {
    return this.#client === ClientState.Waiting || this.#client === ClientState.WaitingWithOutput;
  }

  addPrinter(printer: Printer): void {
    this.#printers.push(printer);
  }

  /** `send` sends a frame of its own kind if it has one, and says so. These go after the text. */
  addSender(send: () => boolean): void {
    this.#senders.push(send);
  }

  setCancelListener(listener: () => void): void {
    this.#onCancel = listener;
  }
}

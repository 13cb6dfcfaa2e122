import type { Architecture } from "../arch/architecture.js";
import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { matchText } from "../bytes/kernels.js";
import { max, min } from "../bytes/math.js";
import { Token } from "../wire/framer.js";
import { createLink, type Link, type PacketTrace, type RequestServer } from "../wire/link.js";
import { Reply } from "../wire/reply.js";
import type { Uart } from "../wire/uart.js";
import { Address } from "./address.js";
import {
  EMPTY_REPLY,
  Failure,
  MALFORMED,
  NO_REPLY,
  NOT_MINE,
  REFUSED,
  TOO_LONG,
  type Outcome,
} from "./failure.js";
import { createPoller, type Poller, type PollerOwner } from "./poller.js";
import { RegisterLayout } from "./register-layout.js";
import { Request } from "./request.js";
import type { Target } from "./target.js";

/** Answers one kind of request. Writing nothing and returning nothing answers `OK`. */
export type PacketHandler = (request: Request, reply: Reply) => Outcome;

interface HandlerEntry {
  readonly name: string;
  readonly takesArguments: boolean;
  readonly handler: PacketHandler;
  readonly next?: HandlerEntry;
}

/** The opening `qSupported` comes before the client knows any limit, and its answer is longer. */
const MIN_PACKET_SIZE = 1024;

/** What the handlers of one stub share: the request, the reply, the target and each other. */
export class Session implements RequestServer, PollerOwner {
  // XS finds a member by walking them in order, so the busiest come first.
  readonly request: Request;
  readonly reply: Reply;
  readonly link: Link;
  /** By first byte, newest first. */
  readonly #handlers: (HandlerEntry | undefined)[] = [];
  #target: Target;
  #thread = 1;
  #inHandler = false;
  #requestCount = 0;
  /** Scratch values for a handler's own use. */
  readonly address = new Address();
  readonly view: ByteView;
  readonly layout: RegisterLayout;
  /** The size of the address space, or of 64 bits of it, in units of 2^32. */
  readonly highWordLimit: number;
  readonly architecture: Architecture;
  readonly uart: Uart;
  readonly poller: Poller;
  /** Features that are always offered, and handlers that decide on theirs. */
  readonly #qSupportedEntries: (string | PacketHandler)[] = [];
  readonly #disconnectHandlers: (() => void)[] = [];
  readonly #parts: object[] = [];
  #errorWriter: ((failure: Failure) => void) | undefined;

  constructor(
    uart: Uart,
    target: Target,
    packetSize: number,
    trace?: PacketTrace,
    onFatal?: (error: unknown) => void,
  ) {
    const architecture = target.architecture;
    this.uart = uart;
    this.#target = target;
    this.architecture = architecture;
    this.layout = new RegisterLayout(architecture);
    this.highWordLimit = 2 ** (min(architecture.addressBits, 64) - 32);
    // gdb sends all the registers in one `G`, whatever size of packet it was told.
    const size = max(packetSize, MIN_PACKET_SIZE, this.layout.totalSize * 2 + 32) | 0;
    this.request = new Request(new Uint8Array(size));
    this.request.bigEndian = !!architecture.bigEndian;
    this.reply = new Reply(size);
    this.view = new ByteView(this.reply.bytes);
    this.view.bigEndian = !!architecture.bigEndian;
    this.link = createLink(uart, this.request, this.reply, this, trace);
    this.poller = createPoller(this.link, this, onFatal);
  }

  /** The scratch view, pointed at a range. */
  viewOf(bytes: Uint8Array, start: number, length: number): ByteView {
    const view = this.view;
    view.bytes = bytes;
    view.start = start;
    view.end = start + length;
    return view;
  }

  /** The target as the debugger sees it: the live one, or a trace frame. */
  get target(): Target {
    return this.#target;
  }

  /** The thread whose registers and memory the debugger has selected. */
  get thread(): number {
    return this.#thread;
  }

  serve(token: Token): void {
    this.reply.clear();
    this.#requestCount++;
    if (token !== Token.Frame) return this.answer(token === Token.Oversized ? TOO_LONG : MALFORMED);
    this.#inHandler = true;
    const outcome = this.#dispatch();
    this.#inHandler = false;
    this.answer(outcome);
  }

  #dispatch(): Outcome {
    const request = this.request;
    const { bytes, end } = request;
    request.malformed = false;
    for (let entry = this.#handlers[bytes[0]]; entry; entry = entry.next) {
      const nameEnd = matchText(bytes, 0, end, entry.name);
      if (nameEnd === end || (nameEnd > 0 && entry.takesArguments)) {
        request.start = nameEnd;
        const outcome = entry.handler(request, this.reply);
        if (outcome !== NOT_MINE) return outcome;
      }
    }
    return EMPTY_REPLY;
  }

  /** Sends the reply, or the error that takes its place. */
  answer(outcome: Outcome, unprompted: boolean = false): void {
    if (outcome === NO_REPLY) return;
    const reply = this.reply;
    if (reply.end > reply.limit) outcome = TOO_LONG;
    if (outcome && outcome instanceof Failure) {
      reply.clear();
      if (outcome !== EMPTY_REPLY) {
        reply.text("E").number(min(outcome.errno >>> 0, 0xff), 2);
        this.#errorWriter?.(outcome);
      }
    } else if (reply.end === reply.start) reply.text("OK");
    this.link.send(Char.Dollar, unprompted);
  }

  /** Has `write` make the reply to an earlier request, and sends it. */
  answerDeferred(write: PacketHandler): void {
    this.#inHandler = true;
    const outcome = write(this.request, this.reply.clear());
    this.#inHandler = false;
    this.answer(outcome, true);
  }

  selectThread(thread: number): void {
    this.#thread = thread;
  }

  selectTarget(target: Target): void {
    this.#target = target;
  }

  /** How many requests have come, the current one included. */
  get requestCount(): number {
    return this.#requestCount;
  }

  failRequest(): boolean {
    if (!this.#inHandler) return false;
    this.#inHandler = false;
    this.answer(REFUSED);
    return true;
  }

  /** Has every part of the stub read the client's `qSupported` list, and add to the reply. */
  negotiate(): void {
    const entries = this.#qSupportedEntries;
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index];
      if (typeof entry === "string") this.reply.text(";").text(entry);
      else entry(this.request, this.reply);
    }
  }

  /** Has every part of the stub forget what the last client set up. */
  disconnect(): void {
    const handlers = this.#disconnectHandlers;
    for (let index = 0; index < handlers.length; index++) handlers[index]();
  }

  // The rest may allocate, and is for use while the stub is being constructed.

  /**
   * Handles the requests that start with `name`, in place of any earlier handler. A name of one
   * character, or one that ends in a separator, takes arguments. Any other must be the whole request.
   */
  on(
    name: string,
    handler: PacketHandler,
    takesArguments = name.length < 2 || ":;,".includes(name.at(-1)!),
  ): void {
    const first = name.charCodeAt(0);
    this.#handlers[first] = { name, takesArguments, handler, next: this.#handlers[first] };
  }

  /** Whether some handler has this name, with or without a separator and more after it. */
  handles(name: string): boolean {
    for (let entry = this.#handlers[name.charCodeAt(0)]; entry; entry = entry.next) {
      const next = entry.name.charAt(name.length);
      if (entry.name.startsWith(name) && (next === "" || ":;,".includes(next))) return true;
    }
    return false;
  }

  /** `handler` reads a new client's list of features, and adds `;feature` to the reply. */
  onQSupported(handler: PacketHandler): void {
    this.#qSupportedEntries.push(handler);
  }

  /** Adds features to the `qSupported` reply. */
  advertise(features: string): void {
    this.#qSupportedEntries.push(features);
  }

  /** `handler` runs when the client has left, or another has taken its place. */
  onDisconnect(handler: () => void): void {
    this.#disconnectHandlers.push(handler);
  }

  /** `write` adds to each `Enn` reply, or rewrites it. */
  setErrorWriter(write: (failure: Failure) => void): void {
    this.#errorWriter = write;
  }

  /** Keeps an object that extensions share, and that the session knows nothing of. */
  addPart<Part extends object>(part: Part): Part {
    this.#parts.push(part);
    return part;
  }

  findPart<Part>(kind: new (...args: never[]) => Part): Part | undefined {
    return this.#parts.find((part) => part instanceof kind) as Part | undefined;
  }

  /** The part of this class, which is made when it is first asked for. */
  sharedPart<Part extends object>(kind: new (session: Session) => Part): Part {
    return this.findPart(kind) ?? this.addPart(new kind(this));
  }
}

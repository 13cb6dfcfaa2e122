import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { matchText } from "../bytes/kernels.js";
import { max, min } from "../bytes/math.js";
import { Token } from "../wire/framer.js";
import { createLink, type Link, type LinkOwner, type PacketTrace } from "../wire/link.js";
import { Reply } from "../wire/reply.js";
import { Address } from "./address.js";
import {
  EMPTY_REPLY,
  Failure,
  MALFORMED,
  NO_REPLY,
  NOT_MINE,
  TOO_LONG,
  type Outcome,
} from "./failure.js";
import { layOutRegisters, type RegisterLayout } from "./register-layout.js";
import { Request } from "./request.js";
import type { Runner } from "./run/runner.js";
import type { Target } from "./target.js";
import type { DocumentSource } from "./qxfer.js";
import type { Uart } from "../wire/uart.js";

/** Answers one kind of request. Writing nothing and returning nothing answers `OK`. */
export type Handler = (request: Request, reply: Reply) => Outcome;

interface Command {
  readonly name: string;
  readonly takesArguments: boolean;
  readonly handler: Handler;
  readonly next?: Command;
}

/** The opening `qSupported` comes before the client knows any limit, and its answer is longer. */
const MIN_PACKET_SIZE = 1024;

function call(action: () => void): void {
  action();
}

/** What the commands of one stub share: the request, the reply, the target and each other. */
export class Session implements LinkOwner {
  // XS finds a property by walking them in order, so the busiest come first.
  readonly request: Request;
  readonly reply: Reply;
  readonly link: Link;
  /** By first byte, newest first. */
  readonly #commands: (Command | undefined)[] = [];
  /** The target as the debugger sees it. Selecting a trace frame puts another in its place. */
  target: Target;
  /** The thread whose registers and memory the debugger has selected. */
  thread = 1;
  /** True inside a handler, and so after one has thrown. */
  serving = false;
  requestCount = 0;
  /** Scratch values for a handler's own use. */
  readonly address = new Address();
  readonly view: ByteView;
  readonly uart: Uart;
  readonly layout: RegisterLayout;
  /** The size of the address space, or of 64 bits of it, in units of 2^32. */
  readonly highWordLimit: number;
  /** Sends a frame that was waiting for the line, if there is one. */
  declare produce?: () => boolean;
  declare interrupt?: (genuine: boolean) => void;
  /** Whether the client is waiting for the target, and so has nothing to send but Ctrl-C. */
  declare clientWaits?: boolean;
  /** Sends what can be sent and, if asked, serves requests. The stub sets this, with its guards. */
  declare poll: (serve: boolean) => void;
  /** Each reads a new client's `qSupported` list, and adds `;feature` to the reply. */
  readonly qSupportedHandlers: Handler[] = [];
  /** Each forgets what the last client set up. */
  readonly disconnectHandlers: (() => void)[] = [];
  /** Adds to an `Enn` reply, or rewrites it. */
  declare explain?: (failure: Failure) => void;
  /** Gives the files of the target description. */
  declare describe: DocumentSource;
  declare runner?: Runner;
  /** See `sharedPart`. */
  declare parts?: Map<unknown, unknown>;

  constructor(uart: Uart, target: Target, packetSize: number, trace?: PacketTrace) {
    const architecture = target.architecture;
    this.uart = uart;
    this.target = target;
    this.layout = layOutRegisters(architecture);
    this.highWordLimit = 2 ** (min(architecture.addressBits, 64) - 32);
    // `G` ignores the limit too.
    const size = max(packetSize, MIN_PACKET_SIZE, this.layout.totalSize * 2 + 32) | 0;
    this.request = new Request(new Uint8Array(size));
    this.reply = new Reply(size);
    this.view = new ByteView(this.reply.bytes);
    this.request.bigEndian = this.view.bigEndian = !!architecture.bigEndian;
    this.link = createLink(uart, this.request, this.reply, this, trace);
  }

  /**
   * Handles the requests that start with `name`, in place of any earlier handler. A name of one
   * character, or one that ends in a separator, takes arguments. Any other must be the whole request.
   */
  on(
    name: string,
    handler: Handler,
    takesArguments = name.length < 2 || ":;,".includes(name.at(-1)!),
  ): void {
    const first = name.charCodeAt(0);
    this.#commands[first] = { name, takesArguments, handler, next: this.#commands[first] };
  }

  serve(token: Token): void {
    this.reply.clear();
    this.serving = true;
    this.requestCount++;
    const outcome =
      token === Token.Frame ? this.#dispatch() : token === Token.BadChecksum ? MALFORMED : TOO_LONG;
    this.serving = false;
    this.answer(outcome);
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
        this.explain?.(outcome);
      }
    } else if (reply.end === reply.start) reply.text("OK");
    this.link.send(Char.Dollar, unprompted);
  }

  /** The scratch view, pointed at a range. */
  viewOf(bytes: Uint8Array, start: number, length: number): ByteView {
    const view = this.view;
    view.bytes = bytes;
    view.start = start;
    view.end = start + length;
    return view;
  }

  reset(): void {
    this.disconnectHandlers.forEach(call);
  }

  #dispatch(): Outcome {
    const request = this.request;
    const { bytes, end } = request;
    request.malformed = false;
    for (let command = this.#commands[bytes[0]]; command; command = command.next) {
      const nameEnd = matchText(bytes, 0, end, command.name);
      if (nameEnd === end || (nameEnd > 0 && command.takesArguments)) {
        request.start = nameEnd;
        const outcome = command.handler(request, this.reply);
        if (outcome !== NOT_MINE) return outcome;
      }
    }
    return EMPTY_REPLY;
  }
}

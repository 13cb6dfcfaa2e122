import type { PacketTrace } from "../wire/link.js";
import { installDescription } from "./description.js";
import type { Extension } from "./extension.js";
import { installHandshake, installStoppedTarget } from "./handshake.js";
import { installMemory } from "./memory.js";
import { installNoAckMode } from "./no-ack-mode.js";
import type { Poller } from "./poller.js";
import { installRegisters } from "./registers.js";
import type { RunControl } from "./run/run-control.js";
import { Session } from "./session.js";
import type { Target } from "./target.js";
import type { Uart } from "../wire/uart.js";

/** What a stub is made of. */
export interface GdbStubOptions {
  /** The line to the debugger. */
  uart: Uart;
  /** Registers and memory. */
  target: Target;
  /** `singleThread(…)` or `multiThread(…)`. Without it, the target never runs. */
  run?: RunControl;
  /** The optional parts of the protocol. The stub offers exactly these. */
  extensions?: readonly Extension[];
  /**
   * The longest packet, 4,096 by default. The stub takes 2.25 times this in buffers, and raises it
   * to 1,024 or to what all the registers need.
   */
  packetSize?: number;
  /** Sees every packet. */
  trace?: PacketTrace;
  /**
   * Gets whatever the target throws, unchanged, once the debugger has been sent an error. Without
   * it, the error is thrown to whoever called into the stub, which is usually the line.
   */
  onFatal?(error: unknown): void;
}

/** Serves one debugger after another on a line. It takes all its memory when it is constructed. */
export class GdbStub {
  readonly #poller: Poller;

  constructor(options: GdbStubOptions) {
    const { uart, target, run, extensions = [], packetSize = 4096, trace, onFatal } = options;
    const session = new Session(uart, target, packetSize, trace, onFatal);
    installHandshake(session);
    installRegisters(session);
    installMemory(session);
    installDescription(session);
    installNoAckMode(session);
    if (run) run.install(session);
    else installStoppedTarget(session);
    extensions.forEach((extension, index) => {
      if (typeof extension?.install !== "function") {
        throw new TypeError(
          `extensions[${index}] is not an extension. Pass the result of a call such as monitor(...), or of customPacket(...) for a packet of your own`,
        );
      }
      extension.install(session);
    });

    const { link, poller } = session;
    this.#poller = poller;
    uart.listen({
      onReadable: poller.serve,
      onWritable: poller.serve,
      onHangup: poller.hangUp,
      onQuiet() {
        link.quiet();
        poller.serve();
      },
    });
  }

  /** Serves what is waiting on the line. Only a line that makes no callbacks needs this. */
  poll(): void {
    this.#poller.serve();
  }
}

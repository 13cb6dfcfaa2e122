import type { PacketTrace } from "../wire/link.js";
import { installDescription } from "./description.js";
import type { Extension } from "./extension.js";
import { REFUSED } from "./failure.js";
import { installHandshake } from "./handshake.js";
import { installMemory } from "./memory.js";
import { installNoAckMode } from "./no-ack-mode.js";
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
  readonly #session: Session;

  constructor(options: GdbStubOptions) {
    const { uart, target, run, extensions = [], packetSize = 4096, trace, onFatal } = options;
    const session = new Session(uart, target, packetSize, trace);
    const link = session.link;
    this.#session = session;
    installHandshake(session);
    installRegisters(session);
    installMemory(session);
    installDescription(session);
    installNoAckMode(session);
    run?.install(session);
    for (const extension of extensions) extension.install(session);

    let busy = false;
    let hungUp = false;
    let servingDue = false;
    // A target or line may call back in from inside a handler: the loop under way sees to it.
    const poll = (session.poll = (serve: boolean): void => {
      servingDue ||= serve;
      if (busy) return;
      busy = true;
      try {
        do {
          if (hungUp) {
            hungUp = false;
            link.reset();
            session.reset();
          }
          serve = servingDue;
          servingDue = false;
          link.poll(serve);
        } while (servingDue);
        busy = false;
      } catch (error) {
        const unanswered = session.serving;
        session.serving = busy = false;
        if (unanswered) {
          session.answer(REFUSED);
          poll(true);
        }
        if (!onFatal) throw error;
        onFatal(error);
      }
    });

    const serve = (): void => poll(true);
    uart.listen({
      onReadable: serve,
      onWritable: serve,
      onHangup() {
        hungUp = true;
        serve();
      },
      onQuiet() {
        link.quiet(session.clientWaits);
        serve();
      },
    });
  }

  /** Serves what is waiting on the line. Only a line that makes no callbacks needs this. */
  poll(): void {
    this.#session.poll(true);
  }
}

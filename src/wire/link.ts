import { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import type { Uart } from "./uart.js";
import { createFramer, Token } from "./framer.js";
import type { Reply } from "./reply.js";

/**
 * Sees each packet's body, escaped but not run-length encoded. `damaged` is a request with a bad
 * checksum, and `repeat` one that was not acted on a second time.
 */
export type PacketTrace = (
  kind: "request" | "damaged" | "repeat" | "reply" | "notification",
  body: ByteView,
) => void;

/** The layer above the link. */
export interface LinkOwner {
  /** A request is in the request view, unless it was damaged or oversized. */
  serve(token: Token): void;
  /** Ctrl-C came, or noise did, which shows that a 0x03 just before it was noise too. */
  interrupt?(genuine: boolean): void;
  /** The line is free: send one waiting frame and return true, if there is any. */
  produce?(): boolean;
}

/** Acknowledgements, retransmission and flow control between a line and the session. */
export interface Link {
  /** Sends all that can be sent and, if asked, serves all that has arrived. */
  poll(serve: boolean): void;
  /** Sends what the reply writer holds. `unprompted` frames are ones that no client times out on. */
  send(opener: number, unprompted: boolean): void;
  /** Acknowledges the current request now. On a noisy line its reply repeats the ack. */
  acknowledge(): void;
  /** Asks for the current request again. False if that was tried, or cannot help. */
  reject(): boolean;
  /** Turns acknowledgements on or off, from the next request on. */
  setAcks(on: boolean): void;
  /** Whether acknowledgements are on. */
  hasAcks(): boolean;
  /** A second has passed in silence. `idleClient` says that only Ctrl-C can be on its way. */
  quiet(idleClient?: boolean): void;
  /** Forgets the client. */
  reset(): void;
}

/** After this many silent seconds an unacknowledged frame no longer holds up the next. */
const ACK_TIMEOUT = 4;
/** The seconds after which gdb sends a request again. */
const CLIENT_TIMEOUT = 2;

export function createLink(
  uart: Uart,
  request: ByteView,
  reply: Reply,
  owner: LinkOwner,
  trace?: PacketTrace,
): Link {
  const framer = createFramer(request);
  const inputSize = request.bytes.length >> 2;
  const input = new ByteView(new Uint8Array(inputSize), 0, 0);
  // Byte 0 is an ack, a nack or a pad, and the frame runs from 1 to frameEnd.
  const output = reply.bytes;
  let sent = 0;
  let sendEnd = 0;
  let frameEnd = 0;

  let acks = true;
  let ackOwed = false;
  let ackAgain = false;
  let unacked = false;
  let unackedIsUnprompted = false;
  let silentSeconds = 0;
  let overruns = uart.overruns;
  // NaN equals no digest.
  let unansweredDigest = NaN;
  let rejectedDigest = NaN;

  function transmit(control: number, withFrame?: boolean): void {
    output[0] = control;
    sent = control ? 0 : 1;
    sendEnd = withFrame ? frameEnd : 1;
  }

  function acknowledge(): void {
    if (!ackOwed) return;
    output[0] = Char.Plus;
    ackOwed = uart.write(output, 0, 1) === 0;
    // If gdb misses the ack, it drops the reply and asks again, which looks like a new request.
    ackAgain = !uart.reliable;
  }

  function receive(token: Token): void {
    const repeat = token !== Token.BadChecksum && framer.digest === unansweredDigest;
    trace?.(repeat ? "repeat" : token === Token.BadChecksum ? "damaged" : "request", request);
    if (repeat) {
      // If the first answer was only held up, a second would put every later reply off by one. So
      // it takes a longer silence than gdb's first time-out to show that the answer was lost.
      if (silentSeconds > (unacked ? CLIENT_TIMEOUT : 0)) {
        transmit(Char.Plus, unacked);
        silentSeconds = 0;
      }
    } else if (acks && token === Token.BadChecksum) transmit(Char.Minus);
    else {
      // Without acks nothing would ever clear it, and a new client's first request could match.
      unansweredDigest = acks ? framer.digest : NaN;
      ackOwed = acks;
      unacked = ackAgain = false;
      silentSeconds = 0;
      owner.serve(token);
      if (ackOwed) transmit(Char.Plus);
      ackOwed = false;
    }
  }

  /** Refills the input. False if the line had nothing. */
  function fill(): boolean {
    input.start = 0;
    // There is no telling where an overrun's gap is, so after one nothing that waits can be trusted.
    do input.end = uart.read(input.bytes, 0, inputSize);
    while (input.end && uart.overruns !== overruns);
    if (uart.overruns === overruns) return input.end > 0;
    overruns = uart.overruns;
    framer.reset();
    transmit(Char.Minus);
    return true;
  }

  return {
    poll(serve) {
      for (;;) {
        if (sent < sendEnd) {
          const count = uart.write(output, sent, sendEnd);
          if (count === 0) return;
          sent += count;
        } else if ((!unacked || !acks || silentSeconds >= ACK_TIMEOUT) && owner.produce?.())
          continue;
        else if (!serve) return;
        else if (input.start < input.end) {
          const token = framer.feed(input);
          if (token === Token.Ack) {
            // With acks off, only the answer to QStartNoAckMode is owed one: this is a new client.
            if (unacked) unansweredDigest = NaN;
            else acks = true;
            unacked = false;
          } else if (token === Token.Nack) {
            if (unacked) transmit(0, true);
          } else if (token >= Token.Interrupt) owner.interrupt?.(token === Token.Interrupt);
          else if (token !== Token.None) receive(token);
        } else if (!fill()) return;
      }
    },

    send(opener, unprompted) {
      const notification = opener === Char.Percent;
      trace?.(notification ? "notification" : "reply", reply);
      frameEnd = reply.frame(opener);
      if (!uart.reliable) acknowledge();
      unacked = !notification && (acks || ackOwed);
      unackedIsUnprompted = unprompted;
      silentSeconds = 0;
      transmit(ackOwed || ackAgain ? Char.Plus : 0, true);
      ackOwed = ackAgain = false;
    },

    acknowledge,

    reject() {
      if (!ackOwed || uart.reliable || rejectedDigest === framer.digest) return false;
      rejectedDigest = framer.digest;
      unansweredDigest = NaN;
      ackOwed = false;
      transmit(Char.Minus);
      return true;
    },

    setAcks(on) {
      acks = on;
      ackOwed = true;
    },

    hasAcks: () => acks,

    quiet(idleClient) {
      // Else noise that looked like the start of a frame would swallow every Ctrl-C.
      if (idleClient) framer.reset();
      if (sent < sendEnd) return;
      if (++silentSeconds < ACK_TIMEOUT && unacked && unackedIsUnprompted && !uart.reliable) {
        // gdb may be waiting for a lost checksum digit, and abandons its command at anything else.
        transmit(Char.Zero, true);
      }
    },

    reset() {
      framer.reset();
      input.start = input.end = sent = sendEnd = 0;
      acks = true;
      unacked = ackOwed = ackAgain = false;
      unansweredDigest = NaN;
    },
  };
}

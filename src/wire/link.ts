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
export interface RequestServer {
  /** A request is in the request view, unless it had a bad checksum or was oversized. */
  serve(token: Token): void;
}

/** Has frames that do not answer a request at once. */
export interface FrameSource {
  /** The line is free: sends one waiting frame and returns true, if there is any. */
  sendNext(): boolean;
  /** Whether the client is waiting for the target, and so has nothing to send but Ctrl-C. */
  isClientWaiting(): boolean;
}

/** Hears of the bytes between frames. */
export interface InterruptListener {
  onInterrupt(): void;
  /** A byte that means nothing, which shows that a 0x03 just before it was noise too. */
  onNoise(): void;
}

/** Acknowledgements, retransmission and flow control between a line and the session. */
export interface Link {
  /** Sends all that can be sent and, if asked, serves all that has arrived. */
  poll(serveRequests: boolean): void;
  /** Sends what the reply writer holds. `unprompted` frames are ones that no client times out on. */
  send(opener: number, unprompted: boolean): void;
  /** Acknowledges the current request now. On a noisy line its reply repeats the ack. */
  acknowledge(): void;
  /** Asks for the current request again. False if that was tried, or cannot help. */
  reject(): boolean;
  /** Turns acknowledgements on or off, from the next request on. */
  setAcks(on: boolean): void;
  hasAcks(): boolean;
  /** A second has passed in silence. */
  quiet(): void;
  /** Forgets the client. */
  reset(): void;
  setFrameSource(source: FrameSource): void;
  setInterruptListener(listener: InterruptListener): void;
}

/**
 * The `+` that the latest request has yet to get. If gdb misses it, it drops the reply and asks
 * again, which looks like a new request. So a noisy line carries a second one with the reply.
 */
const enum Ack {
  NotDue,
  Due,
  /** The line is noisy, and had no room for the first. */
  BothDue,
  SecondDue,
}

/** What has become of the last frame that was sent. */
const enum LastFrame {
  Settled,
  AwaitingAck,
  /** The client will not ask for this one again, so the link resends it during silence. */
  UnpromptedAwaitingAck,
}

const NO_PREFIX = 0;
/** After this many silent seconds an unacknowledged frame no longer holds up the next. */
const ACK_TIMEOUT = 4;
/** The seconds after which gdb sends a request again. */
const CLIENT_TIMEOUT = 2;

/** The state is in a closure, because XS reaches a variable faster than a property. */
export function createLink(
  uart: Uart,
  request: ByteView,
  reply: Reply,
  server: RequestServer,
  trace?: PacketTrace,
): Link {
  const framer = createFramer(request);
  const inputSize = request.bytes.length >> 2;
  const input = new ByteView(new Uint8Array(inputSize), 0, 0);
  // Byte 0 is a prefix such as an ack, and the frame runs from 1 to frameEnd.
  const output = reply.bytes;
  let sent = 0;
  let sendEnd = 0;
  let frameEnd = 0;

  let noAckMode = false;
  let ack = Ack.NotDue;
  let lastFrame = LastFrame.Settled;
  let silentSeconds = 0;
  let overruns = uart.overruns;
  /** The digest of the latest request, until the client has acknowledged its reply. */
  let openRequest: number | undefined;
  let rejectedRequest: number | undefined;
  let frameSource: FrameSource | undefined;
  let interruptListener: InterruptListener | undefined;

  function transmit(prefix: number, withFrame: boolean): void {
    output[0] = prefix;
    sent = prefix === NO_PREFIX ? 1 : 0;
    sendEnd = withFrame ? frameEnd : 1;
  }

  function acknowledge(): void {
    if (ack !== Ack.Due && ack !== Ack.BothDue) return;
    output[0] = Char.Plus;
    const written = uart.write(output, 0, 1) > 0;
    if (!uart.reliable) ack = written ? Ack.SecondDue : Ack.BothDue;
    else if (written) ack = Ack.NotDue;
  }

  function receiveRepeat(): void {
    // If the first answer was only held up, a second would put every later reply off by one. So
    // it takes a longer silence than gdb's first time-out to show that the answer was lost.
    const answered = lastFrame !== LastFrame.Settled;
    if (silentSeconds <= (answered ? CLIENT_TIMEOUT : 0)) return;
    transmit(Char.Plus, answered);
    silentSeconds = 0;
  }

  function receiveFrame(token: Token): void {
    const damaged = token === Token.BadChecksum;
    const repeat = !damaged && framer.digest === openRequest;
    trace?.(repeat ? "repeat" : damaged ? "damaged" : "request", request);
    if (repeat) return receiveRepeat();
    if (damaged && !noAckMode) return transmit(Char.Minus, false);
    // With no ack to close it, the request could be mistaken for a new client's first.
    openRequest = noAckMode ? undefined : framer.digest;
    ack = noAckMode ? Ack.NotDue : Ack.Due;
    lastFrame = LastFrame.Settled;
    silentSeconds = 0;
    server.serve(token);
    if (ack !== Ack.NotDue) acknowledgeUnanswered();
  }

  function acknowledgeUnanswered(): void {
    if (ack === Ack.SecondDue) return;
    transmit(Char.Plus, false);
    ack = ack === Ack.BothDue ? Ack.SecondDue : Ack.NotDue;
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
    transmit(Char.Minus, false);
    return true;
  }

  return {
    poll(serveRequests) {
      for (;;) {
        if (sent < sendEnd) {
          const count = uart.write(output, sent, sendEnd);
          if (count === 0) return;
          sent += count;
          continue;
        }
        const free = lastFrame === LastFrame.Settled || noAckMode || silentSeconds >= ACK_TIMEOUT;
        if (free && frameSource?.sendNext()) continue;
        if (!serveRequests) return;
        if (input.start === input.end) {
          if (fill()) continue;
          return;
        }
        const token = framer.feed(input);
        if (token === Token.Ack) {
          // In no-ack mode, an ack that no frame awaits comes from a new client.
          if (lastFrame === LastFrame.Settled) noAckMode = false;
          else openRequest = undefined;
          lastFrame = LastFrame.Settled;
        } else if (token === Token.Nack) {
          if (lastFrame !== LastFrame.Settled) transmit(NO_PREFIX, true);
        } else if (token === Token.Interrupt) interruptListener?.onInterrupt();
        else if (token === Token.Noise) interruptListener?.onNoise();
        else if (token !== Token.None) receiveFrame(token);
      }
    },

    send(opener, unprompted) {
      const notification = opener === Char.Percent;
      trace?.(notification ? "notification" : "reply", reply);
      frameEnd = reply.frame(opener);
      if (!uart.reliable) acknowledge();
      if (notification || (noAckMode && ack === Ack.NotDue)) lastFrame = LastFrame.Settled;
      else lastFrame = unprompted ? LastFrame.UnpromptedAwaitingAck : LastFrame.AwaitingAck;
      silentSeconds = 0;
      transmit(ack === Ack.NotDue ? NO_PREFIX : Char.Plus, true);
      ack = Ack.NotDue;
    },

    acknowledge,

    reject() {
      if (ack !== Ack.Due || uart.reliable || rejectedRequest === framer.digest) return false;
      rejectedRequest = framer.digest;
      openRequest = undefined;
      ack = Ack.NotDue;
      transmit(Char.Minus, false);
      return true;
    },

    setAcks(on) {
      noAckMode = !on;
      // The request that makes the change is acknowledged either way, and so is its reply.
      ack = Ack.Due;
    },

    hasAcks: () => !noAckMode,

    quiet() {
      // Else noise that looked like the start of a frame would swallow every Ctrl-C.
      if (frameSource?.isClientWaiting()) framer.reset();
      if (sent < sendEnd) return;
      silentSeconds++;
      const resends = lastFrame === LastFrame.UnpromptedAwaitingAck && !uart.reliable;
      // The prefix is a hex digit: gdb may be waiting for a lost one, and gives up at anything else.
      if (resends && silentSeconds < ACK_TIMEOUT) transmit(Char.Zero, true);
    },

    reset() {
      framer.reset();
      input.start = input.end;
      sent = sendEnd;
      noAckMode = false;
      ack = Ack.NotDue;
      lastFrame = LastFrame.Settled;
      openRequest = undefined;
    },

    setFrameSource(source) {
      frameSource = source;
    },

    setInterruptListener(listener) {
      interruptListener = listener;
    },
  };
}

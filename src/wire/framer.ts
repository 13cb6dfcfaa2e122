import type { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { copy, digest, find, parseHex } from "../bytes/kernels.js";

/** What `Framer.feed` found. */
export const enum Token {
  /** The input ran out. */
  None,
  /** A whole frame with a good checksum. */
  Frame,
  /** A whole frame with a bad checksum. */
  BadChecksum,
  /** A frame with a good checksum that was too long to keep. */
  Oversized,
  Ack,
  Nack,
  Interrupt,
  /** A byte between frames that means nothing. */
  Noise,
}

const enum State {
  BetweenFrames,
  Body,
  FirstDigit,
  SecondDigit,
}

/** Splits a byte stream into frames and control bytes, however the stream is cut into pieces. */
export interface Framer {
  /** A hash of the last frame, to recognise its repeat after the body was decoded in place. */
  digest: number;
  /** The last frame's two checksum characters. */
  readonly checksum: Uint8Array;
  /** Whether the last frame began with `%`. */
  isNotification(): boolean;
  /** Consumes `input` up to and including the next thing found. */
  feed(input: ByteView): Token;
  /** Forgets a half-received frame. */
  reset(): void;
}

/**
 * @param body Its array receives each frame's body, still escaped, and its window is set to it.
 * @param otherOpener `%`, to find notifications too. No client sends one, so to a stub it is noise.
 */
export function createFramer(body: ByteView, otherOpener?: Char.Percent): Framer {
  const kept = body.bytes;
  const capacity = kept.length;
  const checksum = new Uint8Array(2);
  let opener: number = Char.Dollar;
  let state = State.BetweenFrames;
  let keptLength = 0;
  let oversized = false;
  let spilledSum = 0;

  function keep(bytes: Uint8Array, start: number, end: number): void {
    oversized ||= keptLength + end - start > capacity;
    if (oversized) spilledSum = (spilledSum + digest(bytes, start, end)) & 0xff;
    else {
      copy(bytes, start, end, kept, keptLength);
      keptLength += end - start;
    }
  }

  function finish(): Token {
    state = State.BetweenFrames;
    body.start = 0;
    body.end = oversized ? 0 : keptLength;
    const hash = (digest(kept, 0, keptLength) + spilledSum) | 0;
    // Only the low byte of an oversized frame's hash is the same however its bytes arrived. Setting
    // the other bits keeps it from matching a one-byte frame's.
    framer.digest = oversized ? hash | -256 : hash;
    if ((hash & 0xff) !== parseHex(checksum, 0, 2)) return Token.BadChecksum;
    return oversized ? Token.Oversized : Token.Frame;
  }

  const framer: Framer = {
    digest: 0,
    feed(input) {
      const bytes = input.bytes;
      const end = input.end;
      for (let at = input.start; at < end;) {
        if (state === State.Body) {
          const bodyEnd = find(bytes, at, end, Char.Hash, Char.Dollar);
          keep(bytes, at, bodyEnd);
          at = bodyEnd;
          input.start = at;
          if (at === end) break;
        }
        const byte = bytes[at];
        at++;
        input.start = at;
        if (byte === Char.Dollar || (state === State.BetweenFrames && byte === otherOpener)) {
          opener = byte;
          state = State.Body;
          keptLength = 0;
          spilledSum = 0;
          oversized = false;
        } else if (byte === Char.Plus) {
          // Where a checksum digit is due, this is a new client's first byte. LLDB cannot take a nack.
          state = State.BetweenFrames;
          return Token.Ack;
        } else if (state === State.BetweenFrames) {
          if (byte === Char.Minus) return Token.Nack;
          return byte === Char.Interrupt ? Token.Interrupt : Token.Noise;
        } else if (state === State.SecondDigit) {
          checksum[1] = byte;
          return finish();
        } else if (state === State.FirstDigit) {
          checksum[0] = byte;
          state = State.SecondDigit;
        } else state = State.FirstDigit;
      }
      return Token.None;
    },
    checksum,
    isNotification: () => opener === Char.Percent,
    reset() {
      state = State.BetweenFrames;
    },
  };
  return framer;
}

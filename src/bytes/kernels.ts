// All per-byte work of the core. A board's build swaps this module for one with the same exports
// in C, because a byte through JavaScript costs XS thousands of cycles. A range is
// `bytes[start..end)`, and the caller sees to it that every range and result fits its array.

import { Char } from "./char.js";

const ESCAPE_FLIP = 0x20;
const RUN_COUNT_BIAS = 29;
const MIN_RUN_LENGTH = 3;
const MAX_RUN_LENGTH = 97;
const MULTIPLIER = 0x2f0b4d01;
const CRC_POLYNOMIAL = 0x04c11db7;

// XS boxes a string, which allocates, to look up its methods. Borrowing the method avoids that.
const codePointAt = String.prototype.codePointAt;

function digitValue(char: number): number {
  if (char >= 0x30 && char <= 0x39) return char - 0x30;
  char |= 0x20;
  return char >= 0x61 && char <= 0x66 ? char - 0x57 : -1;
}

function digitChar(value: number): number {
  // A branch here would be mispredicted on every other digit.
  return value + 0x30 + (((9 - value) >> 8) & 0x27);
}

/** Copies a range to `to[at..]`. The two may overlap within one array. */
export function copy(
  from: Uint8Array,
  start: number,
  end: number,
  to: Uint8Array,
  at: number,
): void {
  if (from === to) to.copyWithin(at, start, end);
  else while (start < end) to[at++] = from[start++];
}

/** The index of the first byte that is `first` or `second`, or else `end`. */
export function find(
  bytes: Uint8Array,
  start: number,
  end: number,
  first: number,
  second: number,
): number {
  while (start < end && bytes[start] !== first && bytes[start] !== second) start++;
  return start;
}

/**
 * A signed 32-bit hash whose low byte is the protocol's checksum, since the multiplier is 1 modulo
 * 256. One pass thus both checks a packet and recognises its repeat.
 */
export function digest(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0;
  while (start < end) hash = (Math.imul(hash, MULTIPLIER) + bytes[start++]) | 0;
  return hash;
}

/** The index of the first byte that is no hex digit, or else `end`. */
export function skipHex(bytes: Uint8Array, start: number, end: number): number {
  while (start < end && digitValue(bytes[start]) >= 0) start++;
  return start;
}

/** The unsigned value of up to eight hex digits, or -1 if one is no hex digit. */
export function parseHex(bytes: Uint8Array, start: number, end: number): number {
  let value = 0;
  while (start < end) {
    const digit = digitValue(bytes[start++]);
    if (digit < 0) return -1;
    value = (value << 4) | digit;
  }
  return value >>> 0;
}

/** Writes 32 bits in hex, padded with zeros to `width` (1 to 8) digits. Returns the new end. */
export function formatHex(value: number, width: number, to: Uint8Array, at: number): number {
  while (width < 8 && value >>> (width * 4) !== 0) width++;
  for (let shift = (width - 1) * 4; shift >= 0; shift -= 4)
    to[at++] = digitChar((value >>> shift) & 15);
  return at;
}

/** Writes two digits a byte and returns the new end. It runs backwards, so `at` may be `start`. */
export function toHex(
  from: Uint8Array,
  start: number,
  end: number,
  to: Uint8Array,
  at: number,
): number {
  const newEnd = at + (end - start) * 2;
  for (let out = newEnd; end > start;) {
    const byte = from[--end];
    to[--out] = digitChar(byte & 15);
    to[--out] = digitChar(byte >> 4);
  }
  return newEnd;
}

/** Decodes pairs of hex digits in place. Returns the new end, or -1 if they are malformed. */
export function fromHex(bytes: Uint8Array, start: number, end: number): number {
  if ((end - start) & 1) return -1;
  let out = start;
  for (; start < end; start += 2) {
    const byte = (digitValue(bytes[start]) << 4) | digitValue(bytes[start + 1]);
    if (byte < 0) return -1;
    bytes[out++] = byte;
  }
  return out;
}

/** Copies to another array, escaping `#$}*`, which can double the size. Returns the new end. */
export function escape(
  from: Uint8Array,
  start: number,
  end: number,
  to: Uint8Array,
  at: number,
): number {
  while (start < end) {
    const byte = from[start++];
    if (byte === Char.Hash || byte === Char.Dollar || byte === Char.Escape || byte === Char.Star) {
      to[at++] = Char.Escape;
      to[at++] = byte ^ ESCAPE_FLIP;
    } else to[at++] = byte;
  }
  return at;
}

/** Removes escapes in place. Returns the new end, or -1 if the range ends inside an escape. */
export function unescape(bytes: Uint8Array, start: number, end: number): number {
  let out = start;
  while (start < end) {
    const byte = bytes[start++];
    if (byte !== Char.Escape) bytes[out++] = byte;
    else if (start < end) bytes[out++] = bytes[start++] ^ ESCAPE_FLIP;
    else return -1;
  }
  return out;
}

/**
 * Run-length encodes escaped text in place and returns the new end. The second byte of an escape
 * never starts a run: gdb would repeat it as sent, and LLDB as decoded.
 */
export function encodeRuns(bytes: Uint8Array, start: number, end: number): number {
  let out = start;
  for (let at = start; at + MIN_RUN_LENGTH < end;) {
    // A run has four equal bytes, so any that starts at one of the next three includes these two.
    if (bytes[at + 2] !== bytes[at + 3]) {
      at += MIN_RUN_LENGTH;
      continue;
    }
    const first = at;
    at++;
    const byte = bytes[first];
    if (byte === Char.Escape) continue;
    let repeats = 0;
    while (repeats < MAX_RUN_LENGTH && at + repeats < end && bytes[at + repeats] === byte)
      repeats++;
    if (repeats < MIN_RUN_LENGTH) continue;
    let escapes = 0;
    while (first - escapes > start && bytes[first - escapes - 1] === Char.Escape) escapes++;
    if (escapes & 1) continue;
    // These two counts would be sent as `#` and `$`.
    if (repeats === 6 || repeats === 7) repeats = 5;
    bytes.copyWithin(out, start, at);
    out += at - start;
    bytes[out++] = Char.Star;
    bytes[out++] = repeats + RUN_COUNT_BIAS;
    at += repeats;
    start = at;
  }
  bytes.copyWithin(out, start, end);
  return out + end - start;
}

/** If the range starts with the ASCII `text`, the index after it. Otherwise -1. */
export function matchText(bytes: Uint8Array, start: number, end: number, text: string): number {
  for (let index = 0; ; index++) {
    const char = codePointAt.call(text, index);
    if (char === undefined) return start;
    if (start === end || bytes[start++] !== char) return -1;
  }
}

/**
 * Writes `text` as UTF-8, as far as `to[at..end)` has room. Returns the index after the whole
 * text, which lies beyond `end` if it was cut.
 */
export function encodeText(text: string, to: Uint8Array, at: number, end: number): number {
  for (let index = 0; ; index++) {
    const code = codePointAt.call(text, index);
    if (code === undefined) return at;
    if (code > 0xffff) index++;
    let following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    let byte = following === 0 ? code : (0xff80 >> following) | (code >> (following * 6));
    do {
      if (at < end) to[at] = byte;
      at++;
      following--;
      byte = 0x80 | ((code >> (following * 6)) & 0x3f);
    } while (following >= 0);
  }
}

/** Continues gdb's CRC-32 (high bit first, no final inversion) over a range. The result is signed. */
export function crc32(bytes: Uint8Array, start: number, end: number, crc: number): number {
  while (start < end) {
    crc ^= bytes[start++] << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ ((crc >> 31) & CRC_POLYNOMIAL);
  }
  return crc | 0;
}

/** The first index at which the range holds `pattern[patternStart..patternEnd)`, or -1. */
export function search(
  bytes: Uint8Array,
  start: number,
  end: number,
  pattern: Uint8Array,
  patternStart: number,
  patternEnd: number,
): number {
  const length = patternEnd - patternStart;
  if (start + length > end) return -1;
  // A rolling hash keeps this linear when a long pattern nearly matches everywhere, as zeros do.
  const wanted = digest(pattern, patternStart, patternEnd);
  let hash = digest(bytes, start, start + length);
  let leavingWeight = 1;
  for (let count = 0; count < length; count++) leavingWeight = Math.imul(leavingWeight, MULTIPLIER);
  for (; ; start++) {
    let same = 0;
    while (hash === wanted && same < length && bytes[start + same] === pattern[patternStart + same])
      same++;
    if (same === length) return start;
    if (start + length === end) return -1;
    hash =
      (Math.imul(hash, MULTIPLIER) +
        bytes[start + length] -
        Math.imul(bytes[start], leavingWeight)) |
      0;
  }
}

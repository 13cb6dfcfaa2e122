import type { ByteView } from "../bytes/byte-view.js";
import type { Reply } from "../wire/reply.js";

/**
 * A target address, exact without BigInt. The stub reuses its addresses, so copy the numbers out of
 * one that it hands you.
 */
export class Address {
  /** Bits 0 to 31, unsigned. On a 32-bit target this is the whole address. */
  low: number = 0;
  /** Bits 32 to 63, unsigned. */
  high: number = 0;
  /** @internal Bits 64 to 95. */
  third = 0;
  /** @internal Bits 96 to 127. */
  fourth = 0;

  constructor(low: number = 0, high?: number) {
    this.set(low, high);
  }

  /** Makes this the address with these bits. */
  set(low: number, high: number = 0): this {
    this.low = low >>> 0;
    this.high = high >>> 0;
    this.third = 0;
    this.fourth = 0;
    return this;
  }
}

/** One byte of an address of up to 128 bits. Byte 0 is the lowest. */
export function addressByte(address: Address, index: number): number {
  const { low, high, third, fourth } = address;
  const word = index < 4 ? low : index < 8 ? high : index < 12 ? third : index < 16 ? fourth : 0;
  return (word >>> (index * 8)) & 0xff;
}

export function copyAddress(from: Address, to: Address): Address {
  to.low = from.low;
  to.high = from.high;
  to.third = from.third;
  to.fourth = from.fourth;
  return to;
}

/** Adds an unsigned 32-bit count. The session lets no range carry out of bit 63. */
export function advanceAddress(address: Address, count: number): Address {
  const low = (address.low + count) >>> 0;
  if (low < address.low) address.high = (address.high + 1) >>> 0;
  address.low = low;
  return address;
}

/** `address - base`, exact while it is below 2^53 in size, and right in sign beyond. */
export function addressDistance(address: Address, base: Address): number {
  const upper = address.fourth - base.fourth || address.third - base.third;
  if (upper !== 0) return upper * Infinity;
  return (address.high - base.high) * 0x100000000 + (address.low - base.low);
}

/** Writes the address into a register's value. */
export function putAddressValue(address: Address, value: ByteView): void {
  for (let word = 0; word * 4 < value.length; word++) {
    value.setWord(word === 0 ? address.low : word === 1 ? address.high : 0, word);
  }
}

/** Writes the address to four words of a table. */
export function storeAddress(address: Address, words: Uint32Array, at: number): void {
  words[at] = address.low;
  words[at + 1] = address.high;
  words[at + 2] = address.third;
  words[at + 3] = address.fourth;
}

export function loadAddress(words: Uint32Array, at: number, address: Address): Address {
  address.low = words[at];
  address.high = words[at + 1];
  address.third = words[at + 2];
  address.fourth = words[at + 3];
  return address;
}

export function isStoredAddress(address: Address, words: Uint32Array, at: number): boolean {
  return (
    words[at] === address.low &&
    words[at + 1] === address.high &&
    words[at + 2] === address.third &&
    words[at + 3] === address.fourth
  );
}

/** Adds the address to a reply in hex, with no leading zeros. */
export function putAddress(reply: Reply, address: Address): Reply {
  const { low, high, third, fourth } = address;
  if (fourth) reply.number(fourth);
  if (fourth || third) reply.number(third, fourth ? 8 : 1);
  if (fourth || third || high) reply.number(high, fourth || third ? 8 : 1);
  return reply.number(low, fourth || third || high ? 8 : 1);
}

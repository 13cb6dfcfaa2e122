// A seeded fault injector for one direction of a line.

const LONGEST_DELAY_MS = 100;
const LONGEST_BURST = 16;

/** Mulberry32. Returns a function that gives the next number in [0, 1). */
export function seededRandom(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function randomBytes(random, length) {
  return Array.from({ length }, () => Math.floor(random() * 256));
}

/**
 * Each fault gives the bytes that take one byte's place, and how long a pause follows. Successive
 * flips hit different bits, because no 8-bit sum can see one bit rise and the same bit fall.
 */
export const FAULTS = {
  flip: (byte, _random, earlier) => ({ bytes: [byte ^ (1 << (earlier % 8))] }),
  drop: () => ({ bytes: [] }),
  duplicate: (byte) => ({ bytes: [byte, byte] }),
  delay: (byte, random) => ({ bytes: [byte], pause: random() * LONGEST_DELAY_MS }),
  split: (byte) => ({ bytes: [byte], pause: 1 }),
  burst: (byte, random) => ({
    bytes: [byte, ...randomBytes(random, 1 + Math.floor(random() * LONGEST_BURST))],
  }),
};

/** Whether a `#` among these bytes has something other than hex digits after it. */
function garblesChecksum(bytes) {
  return /#(?![\da-f]{2})/i.test(`${String.fromCharCode(...bytes)}00`);
}

const PACKET_START = "$".charCodeAt(0);
const UNHARMED = { sum: 0, length: 0 };
const isInvisible = ({ sum, length }) => sum % 256 === 0 && length === 0;

/**
 * Harms one byte in `oneIn`, with faults of the `kinds` in turn, and counts them. It spares a fault
 * that would restore a harmed packet's sum and length, which leaves nothing to tell it by. With `forGdb`
 * it spares what gdb 13 cannot take from any stub: it abandons its command at a checksum that is not hex.
 */
export class FaultInjector {
  bytes = 0;
  spared = 0;
  #lastTwo = [];
  #faults = 0;
  /** How far the current packet's sum and length have been changed. */
  #change = UNHARMED;
  #random;

  constructor({ seed, oneIn, kinds, forGdb }) {
    Object.assign(this, { oneIn, kinds, forGdb });
    this.counts = Object.fromEntries(kinds.map((kind) => [kind, 0]));
    this.#random = seededRandom(seed);
  }

  /** What becomes of a byte, or nothing if it passes unharmed. */
  harm(byte, nextTwo) {
    const before = this.#lastTwo;
    this.#lastTwo = [...before.slice(-1), byte];
    this.bytes++;
    if (byte === PACKET_START) this.#change = UNHARMED;
    if (this.#random() * this.oneIn >= 1) return undefined;
    const kind = this.kinds[this.#faults++ % this.kinds.length];
    const fault = FAULTS[kind](byte, this.#random, this.counts[kind]);
    if (this.forGdb && garblesChecksum([...before, ...fault.bytes, ...nextTwo]))
      return void this.spared++;
    const change = {
      sum: fault.bytes.reduce((sum, each) => sum + each, this.#change.sum - byte),
      length: this.#change.length + fault.bytes.length - 1,
    };
    if (isInvisible(change) && !isInvisible(this.#change)) return void this.spared++;
    this.#change = change;
    this.counts[kind]++;
    return fault;
  }
}

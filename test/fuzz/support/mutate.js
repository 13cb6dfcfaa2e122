// Damage that knows the shape of a packet: hex fields between separators.

const SPECIAL = [..."$#}*%+-:;,.=pX0f\x03\x00"];

function number(random, old) {
  if (random.chance(0.25)) return random.below(6).toString(16);
  if (random.chance(0.3))
    return Math.abs(parseInt(old.slice(-8), 16) + random.below(9) - 4).toString(16);
  if (random.chance(0.2))
    return random.pick(["", "-1", "0".repeat(40) + old, "1000", "1ffe", "8100"]);
  return random.edgyBigInt(random.pick([16, 32, 32, 64, 136])).toString(16);
}

function replaceOne(random, text, pattern, replace) {
  const matches = [...text.slice(0, 300).matchAll(pattern)];
  if (matches.length === 0) return text;
  const { 0: old, index } = random.pick(matches);
  return text.slice(0, index) + replace(old) + text.slice(index + old.length);
}

const changeNumber = (random, text) =>
  replaceOne(random, text, /(?<=^.|[:;,.=XMp-])[\da-f]+/g, (old) => number(random, old));

const FIELD = /[:;,][^:;,]*/g;

const MUTATIONS = [
  changeNumber,
  changeNumber,
  changeNumber,
  changeNumber,
  (random, text) => replaceOne(random, text, FIELD, () => ""),
  (random, text) =>
    replaceOne(random, text, FIELD, (old) => old.repeat(random.pick([2, 3, 40, 200]))),
  (random, text) => replaceOne(random, text, /[^]/g, () => random.text(2, SPECIAL)),
  (random, text) =>
    replaceOne(random, text, /[\da-f]{2}/g, () => random.below(256).toString(16).padStart(2, "0")),
  (random, text) => text.slice(0, random.below(text.length + 1)),
  (random, text) => text + random.text(8, SPECIAL),
  // Up to the edge of a packet buffer, and just over.
  (random, text) => text.padEnd(1026 - random.below(24), random.pick(["0", "7d", "}]", "3c"])),
  (random, text, other) =>
    text.slice(0, random.below(text.length + 1)) + other.slice(random.below(other.length + 1)),
];

/** `text` with one to three changes. Some take a part of `other`. */
export function mutate(random, text, other) {
  for (let count = random.pick([1, 1, 1, 2, 3]); count > 0; count--) {
    text = random.pick(MUTATIONS)(random, text, other).slice(0, 1500);
  }
  return text;
}

/** Bytes as a bad line would deliver them. */
export function garble(random, text) {
  const at = random.below(text.length + 1);
  return text.slice(0, at) + random.text(3, SPECIAL) + text.slice(at + random.below(3));
}

/** Changes a few bytes in place, often near the start, where headers are. Returns `bytes`. */
export function damageBytes(random, bytes) {
  do {
    const at = random.below(random.chance(0.3) ? Math.min(bytes.length, 48) : bytes.length);
    const value = random.pick([0, 1, 0x7f, 0x80, 0xff, bytes[at] + 1, random.below(256)]);
    bytes.fill(value, at, Math.min(at + random.pick([1, 1, 1, 2, 4, 12]), bytes.length));
  } while (random.chance(0.5));
  return bytes;
}

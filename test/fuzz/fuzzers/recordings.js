// Recordings: each is replayed, or refused in one line. Most damage is done before the checksum is
// taken, so that it reaches the readers behind that.

import assert from "node:assert/strict";
import { InputError } from "../../../hal/node/input-error.ts";
import {
  pack,
  readContainer,
  unpack,
  writeContainer,
} from "../../../host-sim/recording/container.ts";
import { replayed } from "../../support/reports.js";
import { damageBytes } from "../support/mutate.js";

/** A recording may say that it is as long as it likes, so the fuzzer must give up by itself. */
const MOST_SLICES = 2000;
const ODD_VALUES = [
  null,
  -1,
  0,
  3,
  0.5,
  2 ** 32,
  1e300,
  "",
  "mps2",
  "cpsr",
  "a\nb",
  [],
  {},
  [null],
];

function changeField(random, value) {
  if (typeof value !== "object" || value === null || random.chance(0.1)) {
    return typeof value === "number" && random.chance(0.5) ? value + 4 : random.pick(ODD_VALUES);
  }
  const key = random.pick([...Object.keys(value), "0"]);
  return Object.assign(value, { [key]: changeField(random, value[key]) });
}

function changePart(random, part) {
  const bytes = unpack(part);
  if (random.chance(0.1)) {
    const field = random.pick(["time", "unpackedSize"]);
    return { ...part, [field]: Number(random.edgyBigInt(32)) };
  }
  if (part.tag !== "DESC") return pack(part.tag, damageBytes(random, bytes), part.time);
  return pack(part.tag, Buffer.from(JSON.stringify(changeField(random, JSON.parse(bytes)))));
}

function damage(random, original) {
  if (random.chance(0.1)) return damageBytes(random, Buffer.from(original));
  const parts = readContainer(original);
  const index = random.below(parts.length);
  if (random.chance(0.1))
    parts.splice(index, random.below(2), ...random.some(1, () => random.pick(parts)));
  else parts[index] = changePart(random, parts[index]);
  return Buffer.concat(writeContainer(parts) ?? [original.subarray(0, 40)]);
}

export function recordingFuzzer(originals) {
  return (random) => {
    let slices = 0;
    const onProgress = () => assert.ok(++slices < MOST_SLICES);
    const file = damage(random, random.pick(originals));
    try {
      const { history } = replayed(file, { onProgress });
      assert.equal(history.now, history.end);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      assert.match(error.message, /^(the replay of )?FILE [^\p{Cc}]{10,400}$/u);
    }
    return 1;
  };
}

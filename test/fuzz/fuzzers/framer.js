// The framer against a model that takes one byte at a time, however the input is cut.

import assert from "node:assert/strict";
import { meter } from "../support/instrument.js";
import { garble } from "../support/mutate.js";
import { bytesOf, checksumOf, framed } from "../support/wire.js";

const INPUTS = 100;
const CAPACITY = 24;
const CONTROLS = { "+": "Ack", "-": "Nack", "\x03": "Interrupt" };
const SPECIAL = "$#%}*+-\x03\x000aF";

function modelled(input, openers) {
  const found = [];
  let frame;
  for (const char of input) {
    if (char === "$" || (frame === undefined && openers.includes(char))) frame = char;
    else if (frame === undefined) found.push(CONTROLS[char] ?? "Noise");
    else if (char === "+" && frame.includes("#")) {
      found.push("Ack");
      frame = undefined;
    } else if (/#[^]{2}$/.test((frame += char))) {
      const body = frame.slice(1, -3);
      const intact = frame.slice(-2).toLowerCase() === checksumOf(body);
      found.push(!intact ? "BadChecksum" : body.length > CAPACITY ? "Oversized" : `Frame ${body}`);
      frame = undefined;
    }
  }
  return found;
}

function part(random) {
  if (random.chance(0.3)) return random.text(3, SPECIAL);
  const frame = framed(random.text(random.pick([4, CAPACITY + 8]), "m0,}*%+\x03\x00"));
  if (random.chance(0.3)) return garble(random, frame);
  return (
    random.pick("$$%") +
    frame.slice(1, -2) +
    (random.chance(0.5) ? frame.slice(-2).toUpperCase() : frame.slice(-2))
  );
}

export function framerFuzzer({ ByteView, createFramer, Token }) {
  return (random) => {
    const body = new ByteView(new Uint8Array(CAPACITY));
    const openers = random.pick(["$", "$%"]);
    const framer = createFramer(body, openers === "$" ? undefined : 0x25);
    for (let count = 0; count < INPUTS; count++) {
      const input = random.some(4, () => part(random)).join("") + framed("after");
      const found = [];
      meter.allow(10 * input.length);
      for (const piece of random.split(bytesOf(input))) {
        for (const view = new ByteView(piece); view.length > 0;) {
          const kind = Token[framer.feed(view)];
          if (kind === "Frame")
            found.push(`Frame ${String.fromCharCode(...body.bytes.subarray(0, body.end))}`);
          else if (kind !== "None") found.push(kind);
        }
      }
      const expected = modelled(input, openers);
      if (found.join() !== expected.join())
        assert.deepEqual({ input, found }, { input, found: expected });
      assert.equal(found.at(-1), "Frame after");
    }
    return INPUTS;
  };
}

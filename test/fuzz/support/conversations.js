// Reads test/end-to-end/xs/conversations, which README.md there describes.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../../support/process.js";
import { bytesOf, framed, hexOf, takeText, WireReader } from "./wire.js";

const FOLDER = join(projectRoot, "test/end-to-end/xs/conversations");
const WILDCARD = "...";

/** An agent expression as a packet carries it. */
export const expression = (hex) => `X${(hex.length / 2).toString(16)},${hex}`;

function expand(text) {
  return text
    .replace(/\\x(..)/g, (_, digits) => String.fromCharCode(parseInt(digits, 16)))
    .replace(/\(([^()]+)\)\^(\d+)/g, (_, part, count) => part.repeat(count))
    .replace(/`([^`]*)`/g, (_, plain) => hexOf(plain))
    .replace(/\{([\da-f ]+)\}/g, (_, spaced) => expression(spaced.replaceAll(" ", "")));
}

/** A step for a `Rig`, from a request, `~raw bytes` or `@event thread value`. */
export function stepOf(input) {
  if (input.startsWith("~")) return { bytes: bytesOf(input.slice(1)) };
  if (!input.startsWith("@")) return { bytes: bytesOf(framed(input)), request: input };
  const [event, thread = "0", value = "0"] = input.slice(1).split(" ");
  return { event, thread: parseInt(thread, 16), value: parseInt(value, 16) };
}

function parseLine(line, place) {
  const [, input, replies = "", calls] = /^(.*?)(?: => (.*?))?(?: -- (.*))?$/.exec(line);
  return {
    place,
    step: stepOf(expand(input)),
    replies: expand(replies),
    calls: calls && expand(calls),
  };
}

/** Each has a `title`, a `setup` for a `Rig`, and `lines`. */
export const conversations = [];

for (const name of readdirSync(FOLDER).filter((name) => name.endsWith(".txt"))) {
  const lines = readFileSync(join(FOLDER, name), "latin1").split("\n");
  lines.forEach((line, index) => {
    const [, title, flags] = /^## (.*?)(?: \[(.*)\])?$/.exec(line) ?? [];
    const setup = Object.fromEntries(flags?.split(" ").map((flag) => [flag, true]) ?? []);
    if (title) conversations.push({ title, setup, lines: [] });
    else if (line && !line.startsWith("# ")) {
      const [, count = 1, rest] = /^(?:(\d+) times: )?(.*)/.exec(line);
      const parsed = parseLine(rest, `${name}:${index + 1}`);
      conversations.at(-1).lines.push(...Array(Number(count)).fill(parsed));
    }
  });
}

function fits(actual, expected) {
  const pieces = expected.split(WILDCARD).map((piece) => piece.replace(/\W/g, "\\$&"));
  return new RegExp(`^${pieces.join("[^]*")}$`).test(actual);
}

/** Plays one step, and gives what the stub sent and what it asked of the target. */
export function outputOf(rig, step) {
  rig.play(step);
  return [takeText(rig.wire), takeText(rig.machine.calls)];
}

/** Checks what `outputOf` gave for each line. */
export function assertAsWritten({ lines }, outputs) {
  const reader = new WireReader();
  const wrong = [];
  lines.forEach(({ place, step, replies, calls }, index) => {
    const raw = step.bytes && step.request === undefined;
    if (step.event === "hangUp") reader.unfinished = "";
    const sent = reader
      .read(outputs[index][0])
      .filter((token) => raw || token !== "+")
      .map((token) => (token === "$" ? "(empty)" : token.replace(/^\$/, "")))
      .join(" | ");
    const made = outputs[index][1].slice(0, -1).replaceAll("\n", ", ");
    if (!fits(sent, replies)) wrong.push(`${place} => ${sent}`);
    if (calls !== undefined && !fits(made || "nothing", calls)) wrong.push(`${place} -- ${made}`);
  });
  assert.deepEqual(wrong, []);
}

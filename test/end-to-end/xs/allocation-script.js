// Runs on XS. It plays each job's steps, and prints what that allocated and what came of each.
/* global native */

import * as core from "xs-gdbstub";
import { Rig } from "../../fuzz/rig/rig.js";

const measure = native("xs_allocated_by");
const allocatedBy = (work) => JSON.parse(measure(work));

function textOf(tape, start, end) {
  let text = "";
  for (let at = start; at < end; at += 64) {
    text += String.fromCharCode(...tape.bytes.subarray(at, Math.min(at + 64, end)));
  }
  return text;
}

function sameStart(first, second, length) {
  for (let at = 0; at < length; at++) if (first[at] !== second[at]) return false;
  return true;
}

function play({ setup, steps, rounds, wasteful }) {
  const rig = new Rig(core, setup);
  const { wire, machine } = rig;
  const ends = new Uint32Array(steps.length * 2 + 2);
  const firstRound = new Uint8Array(wire.bytes.length);
  let sameRounds = 0;
  for (const step of steps) step.bytes &&= Uint8Array.from(step.bytes);
  if (wasteful) machine.onDetach = () => void new Uint8Array(8);

  const allocated = allocatedBy(() => {
    for (let round = 0; round < rounds; round++) {
      wire.end = machine.calls.end = 0;
      for (let index = 0; index < steps.length; index++) {
        rig.play(steps[index]);
        ends[index * 2 + 2] = wire.end;
        ends[index * 2 + 3] = machine.calls.end;
      }
      if (round === 0) firstRound.set(wire.bytes);
      if (sameStart(firstRound, wire.bytes, wire.end)) sameRounds++;
    }
  });
  const outputs = steps.map((_, index) => [
    textOf(wire, ends[index * 2], ends[index * 2 + 2]),
    textOf(machine.calls, ends[index * 2 + 1], ends[index * 2 + 3]),
  ]);
  return { allocated, sameRounds, outputs };
}

/** The parts that users hold themselves. */
function useContainers() {
  const records = Uint8Array.of(2, 0, 4, 1, 0, 0, 3, 0, 8, 9);
  const walker = new core.PacketIterator(records, (buffer, offset) => buffer[offset]);
  const ring = new core.RingBuffer(5);
  const out = new Uint8Array(4);
  const view = new core.ByteView(new Uint8Array(8));
  const address = new core.Address();
  const seen = new Float64Array(18);
  let count = 0;
  const see = (value) => (seen[count++] = value);

  const allocated = allocatedBy(() => {
    while (walker.advance()) see(walker.start * 10 + walker.end);
    see(walker.remaining);
    walker.reset(out);
    see(walker.advance());
    see(ring.write(records, 0, 4));
    see(ring.read(out, 0, 3));
    see(ring.write(records, 6));
    see(ring.room);
    see(ring.read(out));
    see(out[3]);
    see(ring.length);
    ring.clear();
    see(ring.read(out));
    view.setWord(0xfedcba98, 1);
    see(view.getWord(1));
    see(view.copyFrom(records, 6));
    see(view.copyTo(out));
    see(view.equals("text"));
    see(core.addressByte(address.set(1, 0xab00), 5));
  });
  return { allocated, seen: [...seen] };
}

for (const job of JSON.parse(native("xs_input")())) {
  native("xs_print")(JSON.stringify(job.containers ? useContainers() : play(job)));
}

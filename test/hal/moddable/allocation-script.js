// Runs on XS: serves requests through the model of each chip's port, and counts what that takes.
/* global native */
import { serveLiveChip } from "../../../hal/moddable/live-target.ts";
import { CheckedPacket } from "../../../src/wire/packet.ts";
import { PLATFORMS, PortModel } from "./port-model.js";

const print = native("xs_print");
const allocatedBy = native("xs_allocated_by");
const limitsByPlatform = JSON.parse(native("xs_input")());

const requests = [
  "qSupported",
  "g",
  "m1000,180",
  "m0,4",
  "qRcmd,68656c70",
  "qRcmd,6869",
  `M1000,c8:${"5a".repeat(200)}`,
].map((data) => CheckedPacket.fromData("packet", data).encode());
const command = { name: "hi", run: (_args, output) => void output.line("Hello") };
const ack = Uint8Array.of(0x2b);

for (const [platform, limits] of Object.entries(limitsByPlatform)) {
  const model = new PortModel(PLATFORMS[platform], limits);
  const chip = {
    cpu: "arm",
    ranges: [{ start: 0x1000, size: 0x1000 }],
    read: (_address, into, start, end) => into.fill(0x12, start, end),
  };
  serveLiveChip(model.uart, chip, [command]);
  let replied = 0;
  const taken = allocatedBy(() => {
    for (let turn = 0; turn < 10 * requests.length; turn++) {
      model.fromClient.write(requests[turn % requests.length]);
      for (let tick = 0; tick < 150; tick++) model.tick();
      if (model.toClient.length >= 5) replied++;
      model.toClient.clear();
      model.fromClient.write(ack);
    }
    // Long enough for the line to be called quiet.
    for (let tick = 0; tick < 2500; tick++) model.tick();
  });
  print(JSON.stringify({ platform, replied, ...JSON.parse(taken) }));
}

// The firmware's figures, in the virtual Pico's time. They do not depend on this computer's speed.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readPicoImage } from "../tools/formats/pico-image.js";
import { RAM_START } from "../hal/boards/pico/memory-map.js";
import { buildFirmware } from "../tools/firmware/firmware.js";
import { type Via, VirtualPico } from "../host-sim/platforms/pico/virtual-pico.js";
import { measureAppDebugging } from "./board-app.js";
import { BoardClient } from "./board-client.js";
import { profileMisses } from "./board-profile.js";
import { countCycles } from "./cycles/cycle-counter.js";
import { FlashCache } from "./cycles/flash-cache.js";

const SECOND = 1e9;
const SAMPLES = 21;
/** Bytes that run-length encoding cannot shorten. */
const DATA = createHash("shake128", { outputLength: 0x4000 }).update("board").digest();
/** `adds r0, #1; b .-2` */
const COUNTING_LOOP = Buffer.from("0130fde7", "hex");

function report(measure: string, result: string): void {
  console.log(`| ${measure} | ${result} |`);
}

/** Cycles are counted once the board has started, since that makes the emulator much slower. */
async function attach(via: Via, cache: FlashCache, baud?: number): Promise<BoardClient> {
  const { image } = await buildFirmware({ board: "pico", baud });
  const pico = new VirtualPico(readPicoImage(image, "the firmware"), via);
  assert.ok(pico.run(10 * SECOND, () => pico.idle));
  const client = new BoardClient(pico);
  assert.ok(pico.run(SECOND, () => pico.idle));
  countCycles(pico, cache);
  return client;
}

/** Writes `DATA` and reads it back. Each way gives its seconds, and its bytes on the wire. */
function transfer(client: BoardClient): Record<string, { seconds: number; wireBytes: number }> {
  const [start, sent] = [client.pico.nanos, client.bytesSent];
  client.write(RAM_START, DATA);
  const [middle, received] = [client.pico.nanos, client.bytesReceived];
  const write = { seconds: (middle - start) / SECOND, wireBytes: client.bytesSent - sent };
  assert.deepEqual(client.read(RAM_START, DATA.length), DATA);
  const seconds = (client.pico.nanos - middle) / SECOND;
  return { write, read: { seconds, wireBytes: client.bytesReceived - received } };
}

/** The median time that the core is awake, from a request until it has nothing left to do. */
function cpuMilliseconds(client: BoardClient, request: string, reply: RegExp): string {
  const { pico } = client;
  const times = Array.from({ length: SAMPLES }, () => {
    const before = pico.chip.awakeNanos;
    assert.match(client.request(request), reply);
    pico.run(SECOND, () => pico.idle);
    return (pico.chip.awakeNanos - before) / 1e6;
  });
  return `${times.sort((a, b) => a - b)[SAMPLES >> 1].toFixed(2)} ms`;
}

const { flashBytes, elf } = await buildFirmware({ board: "pico", onProgress: console.error });
console.log("| Measure | Result |\n| --- | --- |");

for (const baud of [115_200, 921_600]) {
  const client = await attach("uart", new FlashCache(), baud);
  for (const [name, { seconds, wireBytes }] of Object.entries(transfer(client))) {
    const share = (100 * wireBytes * 10) / (seconds * client.pico.chip.uart.baud);
    const measure = `16 KiB ${name} at ${baud.toLocaleString("en")} baud`;
    report(measure, `${share.toFixed(1)}% of line rate`);
  }
}

const cache = new FlashCache();
const usb = await attach("usb", cache);
const { write, read } = transfer(usb);
const rate = (seconds: number): string => `${(DATA.length / 1000 / seconds).toFixed(0)} KB/s`;
report("16 KiB write (`load`) over USB", rate(write.seconds));
report("16 KiB read over USB", rate(read.seconds));

usb.write(RAM_START, COUNTING_LOOP);
report("CPU for a 4-byte read", cpuMilliseconds(usb, "m20000000,4", /^0130fde7$/));
report("CPU for a step", cpuMilliseconds(usb, "vCont;s:1", /^T05/));
assert.equal(Buffer.from(usb.request("p0"), "hex").readUInt32LE(), Math.ceil(SAMPLES / 2));
report("Flash", `${(flashBytes / 1000).toFixed(0)} KB`);
for (const [measure, result] of await measureAppDebugging()) report(measure, result);

console.log("\nWhere a step misses the flash cache:\n");
console.log(profileMisses(cache, elf, () => usb.request("vCont;s:1")).join("\n"));

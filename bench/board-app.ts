// What --debug costs an app, on the virtual Pico.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { VirtualPico } from "../host-sim/platforms/pico/virtual-pico.js";
import { buildFirmware } from "../tools/firmware/firmware.js";
import { readElf } from "../tools/formats/elf.js";
import { readPicoImage } from "../tools/formats/pico-image.js";
import { BoardClient } from "./board-client.js";
import { countCycles } from "./cycles/cycle-counter.js";

const APP = fileURLToPath(new URL("programs/app.ts", import.meta.url));
const SECOND = 1e9;
const LED = 25;
const WORKLOADS = ["a loop", "calls", "objects", "statements that do almost nothing"];

interface Run {
  /** By workload. */
  readonly nanos: number[];
  readonly freeBytes: number;
}

/** The app sets the LED for the length of each workload, and starts on `monitor start`. */
function run(image: Uint8Array, prepare: (client: BoardClient) => void): Run {
  const pico = new VirtualPico(readPicoImage(image, "the firmware"), "usb");
  assert.ok(pico.run(10 * SECOND, () => pico.idle));
  const client = new BoardClient(pico);
  client.request("?");
  const freeBytes = Number(/(\d+) of \d+ bytes free/.exec(client.monitor("heap"))![1]);
  assert.ok(pico.run(SECOND, () => pico.idle));
  countCycles(pico);
  const edges: number[] = [];
  pico.chip.rp2040.gpio[LED].addListener(() => edges.push(pico.chip.clock.nanos));
  client.monitor("start");
  prepare(client);
  assert.ok(pico.run(10 * SECOND, () => edges.length === 2 * WORKLOADS.length));
  return { nanos: WORKLOADS.map((_, index) => edges[2 * index + 1] - edges[2 * index]), freeBytes };
}

/** Rows for the benchmark's table. */
export async function measureAppDebugging(): Promise<[measure: string, result: string][]> {
  const options = { board: "pico", app: APP, programRam: 0 };
  const plainImage = await buildFirmware(options);
  const debugImage = await buildFirmware({ ...options, debug: {} });
  const unreached = readElf(debugImage.app!.symbols, "the symbols").symbols.find(
    "unreached",
  )!.address;
  const plain = run(plainImage.image, () => {});
  const debug = run(debugImage.image, (client) => client.send("c"));
  const trapped = run(debugImage.image, (client) => {
    // Its first statement follows its prologue.
    assert.equal(client.request(`Z0,${((unreached & ~1) + 8).toString(16)},2`), "OK");
    client.send("c");
  });
  const ratios = (a: Run, b: Run): string[] =>
    a.nanos.map((nanos, index) => `${(nanos / b.nanos[index]).toFixed(2)}×`);
  const kilobytes = (bytes: number): string => `${(bytes / 1000).toFixed(1)} KB`;
  return [
    ...ratios(debug, plain).map((ratio, index): [string, string] => [
      `Debug image against plain: ${WORKLOADS[index]}`,
      ratio,
    ]),
    ["The same four with an unhit breakpoint, against none", ratios(trapped, debug).join(", ")],
    ["Heap that a debug image takes", kilobytes(plain.freeBytes - debug.freeBytes)],
    ["Flash that it takes", kilobytes(debugImage.flashBytes - plainImage.flashBytes)],
  ];
}

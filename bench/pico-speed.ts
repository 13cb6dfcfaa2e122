// How fast this computer runs the virtual Pico.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { VirtualPico } from "../host-sim/platforms/pico/virtual-pico.js";
import { buildFirmware } from "../tools/firmware/firmware.js";
import { readPicoImage } from "../tools/formats/pico-image.js";

const SECOND = 1e9;

async function flashOf(path: string): Promise<Uint8Array> {
  const app = fileURLToPath(new URL(path, import.meta.url));
  const { image } = await buildFirmware({ board: "pico", app, programRam: 0 });
  return readPicoImage(image, "the firmware");
}

/** `work` gives the simulated time that it took. CPU time counts V8's compiler threads too. */
function report(measure: string, work: () => number): void {
  const [startMs, startUsage] = [performance.now(), process.cpuUsage()];
  const simulated = work() / SECOND;
  const { user, system } = process.cpuUsage(startUsage);
  const [wall, cpu] = [(performance.now() - startMs) / 1e3, (user + system) / 1e6];
  const times = [simulated, wall, cpu].map((seconds) => `${seconds.toFixed(2)} s`);
  console.log(
    `| ${measure} | ${times.join(" | ")} | ${Number((simulated / cpu).toPrecision(2))}× |`,
  );
}

function boot(flash: Uint8Array): VirtualPico {
  const pico = new VirtualPico(flash, "usb");
  assert.ok(pico.run(10 * SECOND, () => pico.idle));
  return pico;
}

/** Runs it, and checks that its core was awake for all of the time, or else for little of it. */
function runFor(pico: VirtualPico, nanos: number, isBusy: boolean): number {
  const before = pico.chip.awakeNanos;
  pico.run(nanos);
  const share = (pico.chip.awakeNanos - before) / nanos;
  assert.ok(isBusy ? share > 0.99 : share > 0 && share < 0.1, `awake for ${share} of the time`);
  return nanos;
}

const [busyApp, blink] = [
  await flashOf("programs/busy-app.ts"),
  await flashOf("../examples/board/blink.ts"),
];
console.log("| Virtual Pico | Simulated | Wall | CPU | Real time, by CPU |");
console.log("| --- | --- | --- | --- | --- |");
report("Start-up, the first in a process", () => boot(busyApp).nanos);
report("Start-up, again", () => boot(busyApp).nanos);

const busy = boot(busyApp);
const startUpNanos = busy.chip.awakeNanos;
assert.ok(busy.run(2 * SECOND, () => busy.chip.awakeNanos > startUpNanos + SECOND / 100));
report("A busy app, its first second", () => runFor(busy, SECOND, true));
report("A busy app, from then on", () => runFor(busy, 3 * SECOND, true));
const blinking = boot(blink);
report("An app that blinks", () => runFor(blinking, 60 * SECOND, false));

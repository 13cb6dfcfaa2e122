import assert from "node:assert/strict";
import { countCycles } from "../../../bench/cycles/cycle-counter.ts";
import { FlashCache } from "../../../bench/cycles/flash-cache.ts";
import { VirtualPico } from "../../../host-sim/platforms/pico/virtual-pico.ts";
import { echoFlash, MILLISECOND } from "../../support/pico.js";

const FLASH = 0x10000000;
const WAY = 0x2000;

describe("the virtual Pico's flash cache", () => {
  function stalls(...offsets) {
    const cache = new FlashCache();
    return offsets.map((offset) => {
      cache.read(FLASH + offset);
      return cache.takeStallCycles();
    });
  }

  it("holds two words of a set, and replaces the one used least recently", () => {
    assert.deepEqual(stalls(0, 0, 4, WAY, 0, 2 * WAY, 0, WAY), [50, 0, 50, 50, 0, 50, 0, 50]);
  });

  it("holds 16 KiB, and charges nothing for RAM", () => {
    const words = Array.from({ length: 4096 }, (_, index) => index * 4);
    assert.deepEqual(new Set(stalls(...words, ...words).slice(4096)), new Set([0]));
    assert.deepEqual(stalls(0x10000000), [0]);
  });

  it("makes the core wait for each miss", async () => {
    const pico = new VirtualPico(await echoFlash(), "usb");
    const cache = new FlashCache();
    let misses = 0;
    cache.onMiss = () => misses++;
    const reference = new VirtualPico(await echoFlash(), "usb");
    for (const each of [pico, reference]) each.run(60 * MILLISECOND);
    countCycles(pico, cache);
    countCycles(reference);
    // The firmware's timer wakes it once in this time.
    const [slow, fast] = [pico, reference].map((each) => {
      const before = each.chip.awakeNanos;
      each.run(100 * MILLISECOND);
      return each.chip.awakeNanos - before;
    });
    assert.ok(misses > 20);
    assert.equal(Math.round((slow - fast) / 8), misses * 50);
  });
});

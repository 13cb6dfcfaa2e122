import type { BusDevice, MappedDevice, Memory } from "../memory/memory.js";
import { gapsIn, overlaps, type Span } from "../memory/span.js";
import type { Wiring } from "./platform.js";

export const BLANK: BusDevice = { read: () => 0, write() {}, steadyUntil: () => Infinity };

/** Maps a platform's devices. Memory, and a user's device, takes the place of any that it overlaps. */
export class DeviceMap {
  readonly #memory: Memory;
  readonly #blankSpans: readonly Span[];
  readonly #replaceable: ReadonlySet<BusDevice>;

  constructor(memory: Memory, { devices, blankSpans = [] }: Wiring) {
    this.#memory = memory;
    this.#blankSpans = blankSpans;
    this.#replaceable = new Set([BLANK, ...devices.map(({ device }) => device)]);
    for (const placed of devices) {
      if (memory.regions.some((region) => overlaps(region, placed))) continue;
      memory.addDevice(placed.start, placed.size, placed.device);
    }
    this.#fillBlanks();
  }

  add({ start, size, device }: MappedDevice): void {
    const replaced = this.#memory.devices.filter(
      (each) => this.#replaceable.has(each.device) && overlaps(each, { start, size }),
    );
    this.#memory.addDevice(start, size, device, replaced);
    this.#fillBlanks();
  }

  #fillBlanks(): void {
    const memory = this.#memory;
    for (const span of this.#blankSpans) {
      for (const { start, size } of gapsIn(span, [...memory.regions, ...memory.devices])) {
        memory.addDevice(start, size, BLANK);
      }
    }
  }
}

import { BusError } from "../memory/bus.js";
import type { BusDevice, MappedDevice } from "../memory/memory.js";
import { contains, endOf } from "../memory/span.js";
import type { Computer } from "../platforms/computer.js";
import type { AddedDevice } from "./description.js";

/** A device, and the times from and before which it is mapped. */
interface Tenant extends MappedDevice {
  readonly from: number;
  readonly until: number;
}

/** Adds the devices. Returns those that this has mapped or unmapped since time 0. */
function addInTurn(computer: Computer, added: readonly AddedDevice[]): Tenant[] {
  const { memory } = computer.machine;
  const times = new Map<MappedDevice, { from: number; until: number }>();
  for (const { time, start, size } of added) {
    const before = memory.devices;
    computer.addDevice(start, size, {});
    if (time === 0) continue;
    for (const device of new Set([...before, ...memory.devices])) {
      const from = times.get(device)?.from ?? 0;
      if (!before.includes(device)) times.set(device, { from: time, until: Infinity });
      else if (!memory.devices.includes(device)) times.set(device, { from, until: time });
    }
  }
  return Array.from(times, ([device, period]) => ({ ...device, ...period }));
}

/**
 * Maps stand-ins for the user's devices, whose answers are on record. One may have been added in
 * mid-run, in place of a built-in one, so each access goes to whichever was there at its time.
 */
export function mapRecordedDevices(computer: Computer, added: readonly AddedDevice[]): void {
  const { memory, clock } = computer.machine;
  const tenants = addInTurn(computer, added);
  const replaced = memory.devices.filter(({ start }) =>
    tenants.some((each) => each.start === start),
  );

  function standIn(start: number, here: readonly Tenant[]): BusDevice {
    const current = (): Tenant | undefined =>
      here.find(({ from, until }) => from <= clock.now && clock.now < until);
    return {
      read(offset, size) {
        const tenant = current();
        if (!tenant) throw new BusError("read", start + offset, "unmapped");
        return tenant.device.read(start + offset - tenant.start, size);
      },
      write(offset, value, size) {
        const tenant = current();
        if (tenant) tenant.device.write(start + offset - tenant.start, value, size);
        else if (!computer.journal.editing) throw new BusError("write", start + offset, "unmapped");
      },
    };
  }

  const edges = [...new Set(tenants.flatMap((each) => [each.start, endOf(each)]))];
  edges.sort((a, b) => a - b);
  edges.slice(0, -1).forEach((start, index) => {
    const here = tenants.filter((each) => contains(each, start));
    if (here.length === 0) return;
    memory.addDevice(start, edges[index + 1] - start, standIn(start, here), replaced);
  });
}

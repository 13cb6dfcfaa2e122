import { ByteView } from "../bytes/byte-view.js";
import { textBytes } from "../bytes/text.js";
import { Address, addressDistance, putAddress } from "../stub/address.js";
import { extension, type Extension } from "../stub/extension.js";
import { BAD_ADDRESS, MALFORMED } from "../stub/failure.js";
import { lengthInSpace } from "../stub/memory.js";
import type { Session } from "../stub/session.js";
import { serveQXfer } from "../stub/qxfer.js";

/** A range that gdb may touch. List device registers too, as `ram`, or gdb refuses them. */
export interface MemoryRegion {
  /** gdb does not write to `rom`, and uses hardware breakpoints there. */
  readonly kind: "ram" | "rom";
  /** An `Address` is needed only beyond 2^53. */
  readonly start: number | Address;
  /** In bytes. */
  readonly size: number;
}

/** A range that gdb programs with `load`. */
export interface FlashRegion extends Omit<MemoryRegion, "kind"> {
  /** gdb uses hardware breakpoints in flash. */
  readonly kind: "flash";
  /** The unit of erasing, in bytes. */
  readonly blockSize: number;
}

/** A longer gap between regions is reported in parts, so that a number holds its size exactly. */
const MAX_GAP_LENGTH = 2 ** 52;

export function startOf({ start }: MemoryRegion | FlashRegion): Address {
  return typeof start === "number" ? new Address().set(start, start / 2 ** 32) : start;
}

export function serveMemoryMap(
  session: Session,
  regions: readonly (MemoryRegion | FlashRegion)[],
): void {
  const entries = regions.map((region) => {
    const { low, high } = startOf(region);
    const start = (high ? high.toString(16) : "") + low.toString(16).padStart(8, "0");
    const blocks =
      region.kind === "flash"
        ? `<property name="blocksize">0x${region.blockSize.toString(16)}</property>`
        : "";
    return `<memory type="${region.kind}" start="0x${start}" length="0x${region.size.toString(16)}">${blocks}</memory>`;
  });
  const xml = new ByteView(
    textBytes(`<?xml version="1.0"?><memory-map>${entries.join("")}</memory-map>`),
  );
  serveQXfer(session, "memory-map", () => xml);
  serveRegionInfo(session, regions);
}

/** `qMemoryRegionInfo:address`. LLDB needs it for the gaps, or its expressions fail an assertion. */
function serveRegionInfo(session: Session, regions: readonly (MemoryRegion | FlashRegion)[]): void {
  const starts = regions.map(startOf);
  const highWords = 2 ** (session.architecture.addressBits - 32);
  const size = new Address();

  session.on("qMemoryRegionInfo:", (request, reply) => {
    const address = request.address(session.address);
    if (request.failed()) return MALFORMED;
    if (lengthInSpace(session, address, 1) === 0) return BAD_ADDRESS;
    let bytes = Math.min((highWords - address.high) * 2 ** 32 - address.low, MAX_GAP_LENGTH);
    let found = -1;
    for (let index = 0; index < regions.length; index++) {
      const offset = addressDistance(address, starts[index]);
      if (offset < 0) bytes = Math.min(bytes, -offset);
      else if (offset < regions[index].size) found = index;
    }
    if (found >= 0) bytes = regions[found].size;
    putAddress(reply.text("start:"), found < 0 ? address : starts[found]);
    putAddress(reply.text(";size:"), size.set(bytes, bytes / 2 ** 32)).text(";");
    if (found >= 0)
      reply.text(regions[found].kind === "ram" ? "permissions:rwx;" : "permissions:rx;");
  });
}

/** `info mem`. With flash regions, use `flashMemoryMap` instead. */
export function memoryMap(regions: readonly MemoryRegion[]): Extension {
  return extension((session) => serveMemoryMap(session, regions));
}

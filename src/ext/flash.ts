import type { ByteView } from "../bytes/byte-view.js";
import { Char } from "../bytes/char.js";
import { addressDistance, advanceAddress, Address, copyAddress } from "../stub/address.js";
import { extension, type Extension } from "../stub/extension.js";
import { BAD_ADDRESS, MALFORMED, type Outcome } from "../stub/failure.js";
import { lengthInSpace, takeRange } from "../stub/memory.js";
import { serveMemoryMap, startOf, type FlashRegion, type MemoryRegion } from "./memory-map.js";

/** Programs flash. The stub passes on only ranges that are all flash, though maybe several regions. */
export interface FlashTarget {
  /** Erases whole blocks. */
  erase(address: Address, length: number): Outcome;
  /** Programs erased bytes. Writes come in rising order, and need not be aligned. */
  write(address: Address, data: ByteView): Outcome;
  /** The `load` is over: finish any write that is still buffered. */
  done(): Outcome;
}

/** A memory map with flash in it, and `load` into that flash. */
export function flashMemoryMap(
  regions: readonly (MemoryRegion | FlashRegion)[],
  target: FlashTarget,
): Extension {
  const flash = regions.filter((region) => region.kind === "flash");
  const starts = flash.map(startOf);
  const cursor = new Address();

  /** Whether flash covers the range, with whole blocks if asked. Regions may adjoin. */
  function isFlash(address: Address, length: number, wholeBlocks: boolean): boolean {
    copyAddress(address, cursor);
    for (let index = 0; index < flash.length; index++) {
      const { size, blockSize } = flash[index];
      const offset = addressDistance(cursor, starts[index]);
      if (offset < 0 || offset >= size) continue;
      const count = Math.min(length, size - offset);
      if (wholeBlocks && (offset % blockSize !== 0 || count % blockSize !== 0)) return false;
      length -= count;
      if (length === 0) return true;
      advanceAddress(cursor, count);
      // The regions are in any order, so the search starts again.
      index = -1;
    }
    return false;
  }

  return extension((session) => {
    const address = session.address;
    const covers = (length: number, wholeBlocks: boolean): boolean =>
      lengthInSpace(session, address, length) === length && isFlash(address, length, wholeBlocks);
    serveMemoryMap(session, regions);

    session.on("vFlashErase:", (request) => {
      const length = takeRange(session);
      if (request.failed()) return MALFORMED;
      return covers(length, true) ? target.erase(address, length) : BAD_ADDRESS;
    });

    session.on("vFlashWrite:", (request, reply) => {
      request.address(address);
      request.expect(Char.Colon).takeBinary();
      if (request.malformed) return MALFORMED;
      if (covers(request.length, false)) return target.write(address, request);
      reply.text("E.memtype");
    });

    session.on("vFlashDone", () => target.done());
  });
}

import { Backing, PAGE_BITS, PAGE_SIZE, type BackedRegion } from "./backing.js";
import { Permissions } from "./permissions.js";
import { checkSpan, contains, type Span } from "./span.js";
import type { Watchpoint } from "./watchpoints.js";
import { pageOffset, WriteGuard } from "./write-guard.js";

export { PAGE_SIZE, type BackedRegion };

export type AccessSize = 1 | 2 | 4;

/** A memory-mapped device. An offset counts from its start and is aligned to the access's size. */
export interface BusDevice {
  read(offset: number, size: AccessSize): number;
  write(offset: number, value: number, size: AccessSize): void;
  /** A debugger's read, which changes nothing. Without it, the debugger sees zeros. */
  peek?(offset: number, size: AccessSize): number;
  /** A debugger's write, if that is not the same as the program's. */
  poke?(offset: number, value: number, size: AccessSize): void;
  /**
   * Until what time, short of an alarm, input or a write, a read here gives what it would give now
   * and changes nothing. A loop that waits on a register without this is run turn by turn.
   */
  steadyUntil?(offset: number): number;
}

export interface MappedDevice extends Span {
  readonly device: BusDevice;
}

const RECENT_DEVICES = 64;

function widestAccess(address: number, length: number): AccessSize {
  if (address % 4 === 0 && length >= 4) return 4;
  return address % 2 === 0 && length >= 2 ? 2 : 1;
}

/** The address space as a debugger or a loader sees it. The cores reach it through the `Bus`. */
export class Memory {
  readonly backing: Backing;
  readonly guard: WriteGuard;
  readonly permissions: Permissions;
  readonly watchpoints: Watchpoint[] = [];
  /** Those of them that look at reads. The array is replaced, never changed. */
  watchedReads: readonly Watchpoint[] = [];
  #devices: readonly MappedDevice[] = [];
  /** By the low bits of the page's number. A program mostly goes to the same few devices. */
  readonly #recentDevices = Array<MappedDevice | undefined>(RECENT_DEVICES).fill(undefined);

  constructor(readonly regions: readonly BackedRegion[]) {
    this.backing = new Backing(regions);
    this.guard = new WriteGuard(this.backing, this.watchpoints);
    this.permissions = new Permissions(this.backing);
  }

  regionAt(address: number): BackedRegion | undefined {
    return this.regions.find((region) => contains(region, address));
  }

  get devices(): readonly MappedDevice[] {
    return this.#devices;
  }

  /** Maps a device in place of `replaced`. It throws before it has changed anything. */
  addDevice(
    start: number,
    size: number,
    device: BusDevice,
    replaced: readonly MappedDevice[] = [],
  ): void {
    const kept = this.#devices.filter((each) => !replaced.includes(each));
    checkSpan("device", { start, size }, [...this.regions, ...kept]);
    this.#devices = [...kept, { start, size, device }];
    this.#recentDevices.fill(undefined);
  }

  deviceAt(address: number): MappedDevice | undefined {
    const slot = (address >>> PAGE_BITS) & (RECENT_DEVICES - 1);
    const recent = this.#recentDevices[slot];
    if (recent && contains(recent, address)) return recent;
    return this.#findDevice(slot, address);
  }

  #findDevice(slot: number, address: number): MappedDevice | undefined {
    this.#recentDevices[slot] = this.#devices.find((device) => contains(device, address));
    return this.#recentDevices[slot];
  }

  /** Reads up to the first unmapped byte, setting nothing off. Returns how many bytes that was. */
  read(address: number, into: Uint8Array): number {
    return this.#walk(
      address,
      into.length,
      (offset, at, count) => into.set(this.backing.bytes.subarray(offset, offset + count), at),
      (device, offset, at, size) => {
        const value = device.peek?.(offset, size) ?? 0;
        for (let i = 0; i < size; i++) into[at + i] = value >>> (8 * i);
      },
    );
  }

  /** Writes up to the first unmapped byte, ROM included. Returns how many bytes that was. */
  write(address: number, from: Uint8Array): number {
    return this.#walk(
      address,
      from.length,
      (offset, at, count) => {
        this.guard.prepareWrite(offset, offset + count);
        this.backing.bytes.set(from.subarray(at, at + count), offset);
      },
      (device, offset, at, size) => {
        let value = 0;
        for (let i = 0; i < size; i++) value |= from[at + i] << (8 * i);
        (device.poke ?? device.write).call(device, offset, value >>> 0, size);
      },
    );
  }

  addWatchpoint(watchpoint: Watchpoint): void {
    this.watchpoints.push(watchpoint);
    this.guard.closeWatched(watchpoint);
    this.#watchpointsChanged();
  }

  /** Removes one watchpoint with these fields, and tells whether there was one. */
  removeWatchpoint({ kind, start, length }: Watchpoint): boolean {
    const index = this.watchpoints.findIndex(
      (other) =>
        !other.findViolation &&
        other.kind === kind &&
        other.start === start &&
        other.length === length,
    );
    if (index < 0) return false;
    this.watchpoints.splice(index, 1);
    this.#watchpointsChanged();
    return true;
  }

  /** Replaces the watchpoints that have `findViolation`. */
  setProtections(protections: readonly Watchpoint[]): void {
    const kept = this.watchpoints.filter((each) => !each.findViolation);
    this.watchpoints.length = 0;
    for (const watchpoint of [...kept, ...protections]) this.addWatchpoint(watchpoint);
    this.#watchpointsChanged();
  }

  /** Pages are numbered from 0 through all regions. */
  get pageCount(): number {
    return this.backing.pageCount;
  }

  /** Is told of a clean page just before it changes, whoever writes to it. */
  set beforeFirstWrite(listener: ((page: number) => void) | undefined) {
    this.guard.beforeFirstWrite = listener;
  }

  /** The pages written since the last call, which are now clean again. */
  takeDirtyPages(): number[] {
    return this.guard.takeDirtyPages();
  }

  /** A live view of a page, for reading only. */
  page(page: number): Uint8Array {
    return this.backing.bytes.subarray(pageOffset(page), pageOffset(page + 1));
  }

  /** Puts back a page's contents without making it dirty. Translations of unchanged code stay. */
  restorePage(page: number, contents: Uint8Array): void {
    const start = pageOffset(page);
    const saved = new DataView(contents.buffer, contents.byteOffset, PAGE_SIZE);
    const { words, bytes } = this.backing;
    this.guard.forgetCode(page, (at) => words[at >> 2] !== saved.getInt32(at - start, true));
    bytes.set(contents, start);
  }

  #watchpointsChanged(): void {
    this.watchedReads = this.watchpoints.filter(({ kind }) => kind !== "write");
  }

  #walk(
    start: number,
    length: number,
    visitRegion: (offset: number, at: number, count: number) => void,
    visitDevice: (device: BusDevice, offset: number, at: number, size: AccessSize) => void,
  ): number {
    let at = 0;
    while (at < length && start + at < 2 ** 32) {
      const address = start + at;
      const region = this.backing.regionAt(address);
      if (region) {
        const count = Math.min(length - at, region.start + region.size - address);
        visitRegion(region.offset + address - region.start, at, count);
        at += count;
        continue;
      }
      const mapped = this.deviceAt(address);
      if (!mapped) break;
      const size = widestAccess(address, length - at);
      visitDevice(mapped.device, address - mapped.start, at, size);
      at += size;
    }
    return at;
  }
}

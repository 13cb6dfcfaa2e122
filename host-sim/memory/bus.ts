import { hex } from "../../tools/formats/hex.js";
import { type Backing, FRAME_BITS } from "./backing.js";
import type { AccessSize, MappedDevice, Memory } from "./memory.js";
import { triggers, type WatchpointHit } from "./watchpoints.js";

/** Thrown by an access that cannot go ahead. No Error: a stack trace is slow. */
export class BusError {
  constructor(
    readonly access: "fetch" | "read" | "write",
    readonly address: number,
    /** A write to ROM or flash has the region's kind here. It is an MPU that makes one `protected`. */
    readonly problem: "unmapped" | "misaligned" | "rom" | "flash" | "protected" | "privileged",
  ) {}

  describe(): string {
    const { access, problem } = this;
    const address = hex(this.address);
    if (problem === "protected") return `the MPU forbids a ${access} at ${address}`;
    if (problem === "privileged") return `unprivileged code cannot ${access} ${address}`;
    if (access === "fetch") return `there is no code at ${address}`;
    if (problem === "unmapped") return `nothing is mapped at ${address}`;
    if (problem === "misaligned") return `a misaligned ${access} at ${address}`;
    return `a write to ${problem} at ${address}`;
  }
}

/** `stored` is the first value that a write is about to store. */
type WatchpointListener = (hit: WatchpointHit, stored: number) => void;

/** A core's own rules for what the running code may reach. */
export interface Protection {
  refusalOf(address: number, length: number, write: boolean): BusError | undefined;
}

export interface BusObserver {
  /** `index` is that of a word in `Bus.words`. */
  beforeStore(index: number): void;
  /** A device at `address`, or else the host, is asked something, and will give the same answer until a time. */
  noteAnswer(steadyUntil: number, address?: number): void;
}

function access(
  { start, device }: MappedDevice,
  address: number,
  size: AccessSize,
  write: boolean,
  value: number,
): number {
  const offset = (address - start) >>> 0;
  const mask = -1 >>> (32 - 8 * size);
  if (!write) return device.read(offset, size) & mask;
  device.write(offset, (value & mask) >>> 0, size);
  return 0;
}

/**
 * Memory as the cores see it. Addresses and values are signed 32-bit integers, and an address is
 * aligned to its access. An access that cannot go ahead throws before it has changed anything.
 */
export class Bus {
  /** How far in the backing store the code last located can be read on without locating it again. */
  codeEnd = 0;
  protection: Protection | undefined;
  /** Whether a store to ROM or flash does nothing, as on an RP2040. Otherwise it is an error. */
  ignoresReadOnlyStores = false;
  /** Sees what the interpreter does. */
  observer: BusObserver | undefined;
  /** Is told when the running instruction does what plain translated code leaves to the interpreter. */
  onIrregularAccess: () => void = () => {};
  // A field that is only declared is never undefined, so V8 knows its type and need not check it.
  declare readonly halves: Uint16Array;
  declare readonly words: Int32Array;
  readonly #bytes: Uint8Array;
  readonly #open: Uint8Array;
  readonly #frames: Int32Array;
  readonly #memory: Memory;
  readonly #backing: Backing;
  // The region that the last instruction came from.
  #codeStart = 0;
  #codeSize = 0;
  #codeOffset = 0;
  readonly #onWatchpoint: WatchpointListener;

  constructor(memory: Memory, onWatchpoint: WatchpointListener) {
    this.#onWatchpoint = onWatchpoint;
    const { backing } = memory;
    this.#memory = memory;
    this.#backing = backing;
    this.#bytes = backing.bytes;
    this.halves = backing.halves;
    this.words = backing.words;
    this.#open = memory.guard.open;
    this.#frames = backing.frames;
  }

  isMemory(address: number): boolean {
    return this.#locate(address) !== 0;
  }

  /** Finds an instruction in the backing store, and sets `codeEnd`. */
  locateCode(address: number): number {
    const inCode = (address - this.#codeStart) | 0;
    if (inCode >= 0 && inCode < this.#codeSize) return this.#codeOffset + inCode;
    return this.#findCode(address);
  }

  /** Reads memory with no effect. Anywhere else it gives 0. */
  peekHalfword(address: number): number {
    const offset = this.#locate(address);
    return offset && this.halves[offset >> 1];
  }

  peekWord(address: number): number {
    const offset = this.#locate(address);
    return offset && this.words[offset >> 2];
  }

  read(address: number, size: AccessSize): number {
    if (this.protection !== undefined) this.#checkProtection(address, size, false);
    if (this.#memory.watchedReads.length > 0) this.checkWatchpoints(address, size, false, 0);
    return this.load(address, size);
  }

  write(address: number, value: number, size: AccessSize): void {
    if (this.protection !== undefined) this.#checkProtection(address, size, true);
    if (this.#memory.watchpoints.length > 0 && !this.#open[this.#locate(address) >> 2]) {
      this.checkWatchpoints(address, size, true, value);
    }
    this.store(address, value, size);
  }

  /** A short way for translated code. It does nothing, and gives nothing, unless a device is there. */
  tryDevice(address: number, size: AccessSize, write: boolean, value: number): number | undefined {
    const mapped = this.#memory.deviceAt(address);
    if (mapped === undefined) return undefined;
    if (this.protection !== undefined) this.#checkProtection(address, size, write);
    if (this.#memory.watchpoints.length > 0) this.checkWatchpoints(address, size, write, value);
    return access(mapped, address, size, write, value);
  }

  /** The index in `words` of a block that can simply be read or written there, or else 0. */
  plainBlock(address: number, length: number, write: boolean): number {
    const shift = this.#frames[address >>> FRAME_BITS];
    if (shift === 0 || shift !== this.#frames[(address + length - 1) >>> FRAME_BITS]) return 0;
    if (this.observer !== undefined || this.protection?.refusalOf(address, length, write)) return 0;
    const first = (address + shift) >> 2;
    if (!write) return this.#memory.watchedReads.length > 0 ? 0 : first;
    for (let word = first; word < first + (length >> 2); word++) if (!this.#open[word]) return 0;
    return first;
  }

  /**
   * Throws whatever an access to `length` bytes would, which here need not be aligned. `load` and
   * `store` then carry it out.
   */
  probe(address: number, length: number, write: boolean, stored: number): void {
    if (this.protection !== undefined) this.#checkProtection(address, length, write);
    if (this.#memory.watchpoints.length > 0) this.checkWatchpoints(address, length, write, stored);
    for (let at = 0; at < length; at += 4 - ((address + at) & 3)) {
      const part = (address + at) | 0;
      const offset = this.#locate(part);
      if (write && !this.ignoresReadOnlyStores ? this.#open[offset >> 2] : offset) continue;
      if (this.#backing.regionAt(part)?.kind === "ram" || this.#memory.deviceAt(part)) continue;
      throw this.#refusal(part, write);
    }
  }

  /** Reads without a look at the watchpoints. Bytes and halfwords come zero-extended. */
  load(address: number, size: AccessSize): number {
    const offset = this.#locate(address);
    if (offset === 0) return this.#accessDevice(address, size, false, 0);
    if (size === 4) return this.words[offset >> 2];
    return size === 2 ? this.halves[offset >> 1] : this.#bytes[offset];
  }

  /** Writes without a look at the watchpoints. */
  store(address: number, value: number, size: AccessSize): void {
    const offset = this.#locate(address);
    if (!this.#open[offset >> 2]) {
      if (offset === 0 || this.#backing.regionAt(address)?.kind !== "ram") {
        const isIgnored = offset !== 0 && this.ignoresReadOnlyStores;
        if (!isIgnored) this.#accessDevice(address, size, true, value);
        return;
      }
      const changes = (this.load(address, size) ^ value) << (32 - 8 * size) !== 0;
      this.#memory.guard.prepareStore(offset, changes);
    }
    this.observer?.beforeStore(offset >> 2);
    if (size === 4) this.words[offset >> 2] = value;
    else if (size === 2) this.halves[offset >> 1] = value;
    else this.#bytes[offset] = value;
  }

  #locate(address: number): number {
    const shift = this.#frames[address >>> FRAME_BITS];
    if (shift !== 0) return (address + shift) | 0;
    return this.#backing.isAllInFrames ? 0 : this.#backing.offsetOf(address);
  }

  #checkProtection(address: number, length: number, write: boolean): void {
    const refusal = this.protection?.refusalOf(address, length, write);
    if (refusal) throw refusal;
  }

  #findCode(address: number): number {
    const region = this.#backing.regionAt(address);
    if (!region) throw new BusError("fetch", address >>> 0, "unmapped");
    this.#codeStart = region.start | 0;
    this.#codeSize = region.size | 0;
    this.#codeOffset = region.offset | 0;
    this.codeEnd = (region.offset + region.size) | 0;
    return this.#backing.offsetOf(address);
  }

  #refusal(address: number, write: boolean): BusError {
    const kind = this.#backing.regionAt(address)?.kind;
    const problem = kind === "rom" || kind === "flash" ? kind : "unmapped";
    return new BusError(write ? "write" : "read", address >>> 0, problem);
  }

  #accessDevice(address: number, size: AccessSize, write: boolean, value: number): number {
    const mapped = this.#memory.deviceAt(address);
    if (!mapped) throw this.#refusal(address, write);
    this.onIrregularAccess();
    const offset = (address - mapped.start) >>> 0;
    this.observer?.noteAnswer(
      write ? 0 : (mapped.device.steadyUntil?.(offset) ?? 0),
      address >>> 0,
    );
    return access(mapped, address, size, write, value);
  }

  /** Tells the listener of each watchpoint that an access would set off. */
  checkWatchpoints(signedAddress: number, size: number, write: boolean, stored: number): void {
    const address = signedAddress >>> 0;
    for (const watchpoint of this.#memory.watchpoints) {
      if (!triggers(watchpoint, address, size, write)) continue;
      this.#onWatchpoint(
        { watchpoint, address: Math.max(address, watchpoint.start), write },
        stored,
      );
    }
  }
}

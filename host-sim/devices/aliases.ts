// Other addresses for what is already mapped.

import type { Machine } from "../machine/machine.js";
import type { AccessSize } from "../memory/memory.js";
import type { Span } from "../memory/span.js";
import type { PlatformDevice } from "./peripheral.js";

/** Reads and writes at an aligned address, either as the program or as a debugger. */
interface Accessor {
  read(address: number, size: AccessSize): number;
  write(address: number, value: number, size: AccessSize): void;
}

/** Watchpoints see these accesses. An MPU has seen only the alias's address. */
function asProgram({ bus }: Machine): Accessor {
  return {
    read: (address, size) => bus.load(address | 0, size),
    write(address, value, size) {
      bus.checkWatchpoints(address, size, true, value);
      bus.store(address | 0, value, size);
    },
  };
}

function asDebugger({ memory }: Machine): Accessor {
  return {
    read(address, size) {
      const bytes = Buffer.alloc(4);
      memory.read(address, bytes.subarray(0, size));
      return bytes.readInt32LE();
    },
    write(address, value, size) {
      memory.write(address, new Uint8Array(Int32Array.of(value).buffer, 0, size));
    },
  };
}

abstract class Alias implements PlatformDevice {
  readonly state = {};
  readonly #machine: Machine;
  readonly #program: Accessor;
  readonly #debugger: Accessor;

  constructor(machine: Machine) {
    this.#machine = machine;
    this.#program = asProgram(machine);
    this.#debugger = asDebugger(machine);
  }

  protected abstract addressOf(offset: number, size: AccessSize): number;
  protected abstract readBy(accessor: Accessor, offset: number, size: AccessSize): number;
  protected abstract writeBy(
    accessor: Accessor,
    offset: number,
    value: number,
    size: AccessSize,
  ): void;

  read(offset: number, size: AccessSize): number {
    this.#machine.bus.checkWatchpoints(this.addressOf(offset, size), size, false, 0);
    return this.readBy(this.#program, offset, size);
  }

  write(offset: number, value: number, size: AccessSize): void {
    this.writeBy(this.#program, offset, value, size);
  }

  peek(offset: number, size: AccessSize): number {
    return this.readBy(this.#debugger, offset, size);
  }

  poke(offset: number, value: number, size: AccessSize): void {
    this.writeBy(this.#debugger, offset, value, size);
  }

  /** A device behind it answers for itself. */
  steadyUntil(): number {
    return Infinity;
  }
}

/** Repeats a stretch of memory, for data only. */
export class Mirror extends Alias {
  readonly #original: Span;

  constructor(machine: Machine, original: Span) {
    super(machine);
    this.#original = original;
  }

  protected addressOf(offset: number): number {
    return this.#original.start + (offset % this.#original.size);
  }

  protected readBy(accessor: Accessor, offset: number, size: AccessSize): number {
    return accessor.read(this.addressOf(offset), size);
  }

  protected writeBy(accessor: Accessor, offset: number, value: number, size: AccessSize): void {
    accessor.write(this.addressOf(offset), value, size);
  }
}

export const BIT_BAND_SIZE = 32 << 20;

/** A word for each bit of the megabyte from `start`. */
export class BitBand extends Alias {
  readonly #start: number;

  constructor(machine: Machine, start: number) {
    super(machine);
    this.#start = start;
  }

  protected addressOf(offset: number, size: AccessSize): number {
    return this.#start + ((offset >> 5) & -size);
  }

  protected readBy(accessor: Accessor, offset: number, size: AccessSize): number {
    return (accessor.read(this.addressOf(offset, size), size) >> bitOf(offset, size)) & 1;
  }

  protected writeBy(accessor: Accessor, offset: number, value: number, size: AccessSize): void {
    const address = this.addressOf(offset, size);
    const bit = bitOf(offset, size);
    accessor.write(
      address,
      (accessor.read(address, size) & ~(1 << bit)) | ((value & 1) << bit),
      size,
    );
  }
}

function bitOf(offset: number, size: AccessSize): number {
  return (offset >> 2) & (8 * size - 1);
}

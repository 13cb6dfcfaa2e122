import type { BusDevice } from "../memory/memory.js";

/** Time is counted in instructions, at this nominal rate. */
export const INSTRUCTIONS_PER_SECOND = 100_000_000;

/** The address space that each device takes. */
export const PRIME_CELL_SIZE = 0x1000;

const IDENTITY_OFFSET = 0xfe0;
const PRIME_CELL_ID = 0xb105f00d;

/**
 * An ARM PrimeCell peripheral: 32-bit registers, the last eight of which identify it. All that
 * changes lives in the flat `state` object, so that history can copy it.
 */
export abstract class PrimeCell implements BusDevice {
  abstract state: object;
  readonly #peripheralId: number;

  constructor(peripheralId: number) {
    this.#peripheralId = peripheralId;
  }

  /** A register's value, with no side effect. */
  protected abstract peekRegister(offset: number): number;
  protected abstract writeRegister(offset: number, value: number): void;

  protected readRegister(offset: number): number {
    return this.peekRegister(offset);
  }

  read(offset: number, size: number): number {
    if (offset >= IDENTITY_OFFSET) return this.peek(offset, size);
    return narrow(this.readRegister(offset & ~3), offset, size);
  }

  peek(offset: number, size: number): number {
    if (offset < IDENTITY_OFFSET) return narrow(this.peekRegister(offset & ~3), offset, size);
    const index = (offset - IDENTITY_OFFSET) >> 2;
    const identity = index < 4 ? this.#peripheralId : PRIME_CELL_ID;
    return narrow((identity >>> ((index & 3) * 8)) & 0xff, offset, size);
  }

  write(offset: number, value: number): void {
    if ((offset & 3) === 0) this.writeRegister(offset, value >>> 0);
  }
}

function narrow(word: number, offset: number, size: number): number {
  return size === 4 ? word >>> 0 : (word >>> ((offset & 3) * 8)) & ((1 << (size * 8)) - 1);
}

import type { BusDevice } from "./memory.js";

/** The part of a 32-bit register that an access of `size` bytes reads. */
export function narrow(word: number, offset: number, size: number): number {
  return size === 4 ? word | 0 : (word >>> ((offset & 3) * 8)) & ((1 << (size * 8)) - 1);
}

/** A device of 32-bit registers. A narrow write counts only if it is to a register's first byte. */
export abstract class RegisterDevice implements BusDevice {
  abstract readonly state: object;

  /** A register's value, with no side effect. */
  protected abstract peekRegister(offset: number): number;
  protected abstract writeRegister(offset: number, value: number): void;

  protected readRegister(offset: number): number {
    return this.peekRegister(offset);
  }

  read(offset: number, size: number): number {
    return narrow(this.readRegister(offset & ~3), offset, size);
  }

  peek(offset: number, size: number): number {
    return narrow(this.peekRegister(offset & ~3), offset, size);
  }

  write(offset: number, value: number): void {
    if ((offset & 3) === 0) this.writeRegister(offset, value >>> 0);
  }
}

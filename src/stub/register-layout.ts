import type { Architecture, Register } from "../arch/architecture.js";

/** An architecture's registers as flat tables, by index. */
export class RegisterLayout {
  /** In bytes. */
  readonly sizes: readonly number[];
  readonly totalSize: number;
  readonly registers: readonly Register[];
  /** As the target description gives them. */
  readonly numbers: readonly number[];
  #clientNumbers: readonly number[];

  constructor(architecture: Architecture) {
    this.registers = architecture.features.flatMap((feature) => feature.registers);
    this.sizes = this.registers.map(({ bits }) => bits >> 3);
    this.totalSize = this.sizes.reduce((total, size) => total + size, 0);
    let last = -1;
    this.numbers = this.registers.map(({ name, bits, number = last + 1 }) => {
      if (number <= last || bits % 8) throw new RangeError(`Bad number or width for ${name}`);
      last = number;
      return number;
    });
    this.#clientNumbers = this.numbers;
  }

  /** The index of the register that the client knows by this number, or -1. */
  indexOf(number: number): number {
    return this.#clientNumbers.indexOf(number);
  }

  /** The client numbers the registers in this way from now on. */
  renumber(numbers: readonly number[]): void {
    this.#clientNumbers = numbers;
  }
}

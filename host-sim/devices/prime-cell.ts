import { narrow, RegisterDevice } from "../memory/register-device.js";

const IDENTITY_OFFSET = 0xfe0;
const PRIME_CELL_ID = 0xb105f00d;

/** An Arm PrimeCell peripheral, whose last eight registers identify it. */
export abstract class PrimeCell extends RegisterDevice {
  readonly #peripheralId: number;

  constructor(peripheralId: number) {
    super();
    this.#peripheralId = peripheralId;
  }

  override read(offset: number, size: number): number {
    if (offset >= IDENTITY_OFFSET) return this.peek(offset, size);
    return narrow(this.readRegister(offset & ~3), offset, size);
  }

  override peek(offset: number, size: number): number {
    if (offset < IDENTITY_OFFSET) return super.peek(offset, size);
    const index = (offset - IDENTITY_OFFSET) >> 2;
    const identity = index < 4 ? this.#peripheralId : PRIME_CELL_ID;
    return narrow((identity >>> ((index & 3) * 8)) & 0xff, offset, size);
  }
}

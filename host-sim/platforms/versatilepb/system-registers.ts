import { RegisterDevice } from "../../memory/register-device.js";
import { type Clock, INSTRUCTIONS_PER_SECOND } from "../../machine/clock.js";

const enum Register {
  Leds = 0x08,
  Lock = 0x20,
  Counter100Hz = 0x24,
  ConfigData1 = 0x28,
  ConfigData2 = 0x2c,
  Flags = 0x30,
  FlagsClear = 0x34,
  NonVolatileFlags = 0x38,
  NonVolatileFlagsClear = 0x3c,
  ResetControl = 0x40,
  Lcd = 0x50,
  Counter24MHz = 0x5c,
}

const AT_RESET: Readonly<Record<number, number>> = {
  0x00: 0x41007004, // the board's ID
  0x44: 1, // PCI control
  [Register.Lcd]: 0x1f00,
  0x84: 0x02000000, // the processors' IDs
  0x88: 0xff000000,
};

const UNLOCK_KEY = 0xa05f;
const RESETS = 0x100;
const LCD_ID_BITS = 0x3f00;

/** The board's status and system control registers, with the values that QEMU gives them. */
export class SystemRegisters extends RegisterDevice {
  state = { registers: AT_RESET };
  readonly #clock: Clock;
  readonly #requestReset: () => void;

  constructor(clock: Clock, requestReset: () => void) {
    super();
    this.#clock = clock;
    this.#requestReset = requestReset;
  }

  protected peekRegister(offset: number): number {
    if (offset === Register.Counter100Hz) return this.#ticksAt(100);
    if (offset === Register.Counter24MHz) return this.#ticksAt(24_000_000);
    return this.state.registers[offset] ?? 0;
  }

  protected writeRegister(offset: number, value: number): void {
    switch (offset as Register) {
      case Register.Leds:
      case Register.ConfigData1:
      case Register.ConfigData2:
        return this.#set(offset, value);
      case Register.Lock:
        return this.#set(offset, value === UNLOCK_KEY ? value : value & 0x7fff);
      case Register.Flags:
      case Register.NonVolatileFlags:
        return this.#set(offset, this.peekRegister(offset) | value);
      case Register.FlagsClear:
      case Register.NonVolatileFlagsClear:
        return this.#set(offset - 4, this.peekRegister(offset - 4) & ~value);
      case Register.Lcd:
        return this.#set(offset, (AT_RESET[offset] & LCD_ID_BITS) | (value & ~LCD_ID_BITS));
      case Register.ResetControl:
        if (this.peekRegister(Register.Lock) !== UNLOCK_KEY) return;
        if (value & RESETS) this.#requestReset();
        return this.#set(offset, value);
    }
  }

  /** Whole seconds are counted apart, so that the product stays exact. */
  #ticksAt(hertz: number): number {
    const { now } = this.#clock;
    const seconds = Math.floor(now / INSTRUCTIONS_PER_SECOND);
    const rest = Math.floor(((now % INSTRUCTIONS_PER_SECOND) * hertz) / INSTRUCTIONS_PER_SECOND);
    return Math.imul(seconds, hertz) + rest;
  }

  #set(offset: number, value: number): void {
    this.state.registers = { ...this.state.registers, [offset]: value };
  }
}

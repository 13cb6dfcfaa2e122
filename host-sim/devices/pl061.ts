import type { InterruptLine } from "./peripheral.js";
import { PrimeCell } from "./prime-cell.js";

/** Below `Direction`, bits 9 to 2 of an address say which pins the access is to. */
const enum Register {
  Direction = 0x400,
  LevelSensitive = 0x404,
  BothEdges = 0x408,
  ActiveHigh = 0x40c,
  Mask = 0x410,
  RawStatus = 0x414,
  MaskedStatus = 0x418,
  AlternateFunction = 0x420,
}

const ALL_PINS = 0xff;
const SETTINGS: Readonly<Record<number, number>> = {
  [Register.Direction]: 0,
  [Register.LevelSensitive]: 0,
  [Register.BothEdges]: 0,
  [Register.ActiveHigh]: 0,
  [Register.Mask]: 0,
  [Register.AlternateFunction]: 0,
};

/** The PL061 port of eight pins. Nothing is wired to them, so an input reads low and has no edges. */
export class Pl061 extends PrimeCell {
  state = { data: 0, settings: SETTINGS };
  readonly #setInterrupt: InterruptLine;

  constructor(setInterrupt: InterruptLine) {
    super(0x00041061);
    this.#setInterrupt = setInterrupt;
  }

  protected peekRegister(offset: number): number {
    const { settings } = this.state;
    if (offset < Register.Direction) return this.#levels() & (offset >> 2);
    if (offset === Register.RawStatus) return this.#raised();
    if (offset === Register.MaskedStatus) return this.#raised() & settings[Register.Mask];
    return settings[offset] ?? 0;
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    if (offset < Register.Direction) {
      const pins = (offset >> 2) & state.settings[Register.Direction];
      state.data = (state.data & ~pins) | (value & pins);
    } else if (offset in SETTINGS) {
      state.settings = { ...state.settings, [offset]: value & ALL_PINS };
    }
    this.#setInterrupt(this.peekRegister(Register.MaskedStatus) !== 0);
  }

  #levels(): number {
    return this.state.data & this.state.settings[Register.Direction];
  }

  #raised(): number {
    const { settings } = this.state;
    return ~(this.#levels() ^ settings[Register.ActiveHigh]) & settings[Register.LevelSensitive];
  }
}

import { RegisterDevice } from "../../memory/register-device.js";
import type { InterruptLine } from "../../devices/peripheral.js";

const enum Register {
  Status = 0x00,
  RawStatus = 0x04,
  Enable = 0x08,
  EnableClear = 0x0c,
  Soft = 0x10,
  SoftClear = 0x14,
  PassThrough = 0x20,
  PassThroughClear = 0x24,
}

const SOFT_SOURCE = 0;
/** Sources 21 to 30 can go straight to the primary controller. None of them is simulated. */
const PASSABLE = 0x7fe00000;

/** The board's secondary interrupt controller, whose sources share one input of the primary. */
export class SecondaryInterrupts extends RegisterDevice {
  state = { lines: 0, enabled: 0, passThrough: 0 };
  readonly #setInterrupt: InterruptLine;

  constructor(setInterrupt: InterruptLine) {
    super();
    this.#setInterrupt = setInterrupt;
  }

  setLine(source: number, raised: boolean): void {
    const { state } = this;
    state.lines = raised ? state.lines | (1 << source) : state.lines & ~(1 << source);
    this.#update();
  }

  protected peekRegister(offset: number): number {
    const { lines, enabled, passThrough } = this.state;
    if (offset === Register.Status) return lines & enabled;
    if (offset === Register.RawStatus) return lines;
    if (offset === Register.Enable) return enabled;
    if (offset === Register.Soft) return lines & (1 << SOFT_SOURCE);
    return offset === Register.PassThrough ? passThrough : 0;
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    if (offset === Register.Enable) state.enabled |= value;
    else if (offset === Register.EnableClear) state.enabled &= ~value;
    else if (offset === Register.Soft) state.lines |= value & (1 << SOFT_SOURCE);
    else if (offset === Register.SoftClear) state.lines &= ~(value & (1 << SOFT_SOURCE));
    else if (offset === Register.PassThrough) state.passThrough |= value & PASSABLE;
    else if (offset === Register.PassThroughClear) state.passThrough &= ~value;
    this.#update();
  }

  #update(): void {
    this.#setInterrupt((this.state.lines & this.state.enabled) !== 0);
  }
}

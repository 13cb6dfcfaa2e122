import type { InterruptLine } from "../../devices/peripheral.js";
import type { Core } from "../../machine/core.js";

/** The three UARTs whose overruns interrupt share this line. */
const OVERRUN_INTERRUPT = 12;

/** Joins the board's devices and a user's to the NVIC. A line is raised if any of its drivers is. */
export class InterruptWiring {
  /** Each has a bit for an interrupt, but `overruns` has one for a UART. */
  readonly state = { devices: 0, overruns: 0, external: 0 };
  readonly #core: Core;

  constructor(core: Core) {
    this.#core = core;
  }

  line(interrupt: number): InterruptLine {
    return (raised) => {
      const { state } = this;
      state.devices = (state.devices & ~(1 << interrupt)) | (Number(raised) << interrupt);
      this.#drive(interrupt);
    };
  }

  overrunLine(uart: number): InterruptLine {
    const shared = this.line(OVERRUN_INTERRUPT);
    return (raised) => {
      const { state } = this;
      state.overruns = (state.overruns & ~(1 << uart)) | (Number(raised) << uart);
      shared(state.overruns !== 0);
    };
  }

  /** Takes 32 of a user's lines, from `first` on. The board's own devices have only the first 32. */
  setExternal(lines: number, first: number): void {
    if (first === 0) this.state.external = lines;
    for (let bit = 0; bit < 32; bit++) {
      if (first === 0) this.#drive(bit);
      else this.#core.setInterruptLine(first + bit, ((lines >>> bit) & 1) === 1);
    }
  }

  #drive(interrupt: number): void {
    const { devices, external } = this.state;
    this.#core.setInterruptLine(interrupt, (((devices | external) >>> interrupt) & 1) === 1);
  }
}

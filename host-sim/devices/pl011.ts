import type { Journal } from "../history/journal.js";
import type { GuestConsole } from "../host/console.js";
import type { Alarm, Clock } from "../machine/clock.js";
import { PrimeCell } from "./prime-cell.js";

const enum Register {
  Data = 0x00,
  Flags = 0x18,
  Mask = 0x38,
  RawStatus = 0x3c,
  MaskedStatus = 0x40,
  InterruptClear = 0x44,
}

const RX_EMPTY = 0x10;
const TX_EMPTY = 0x80;
const RX_INTERRUPT = 0x10;
const TX_INTERRUPT = 0x20;
const RX_TIMEOUT_INTERRUPT = 0x40;
const ALL_INTERRUPTS = 0x7ff;
/** In instructions. */
const CHARACTER_TIME = 1000;
/** Marks a received byte that has more behind it. */
const MORE = 0x100;
const NO_BYTE = -1;

/** The registers that only hold a value, as they are at reset: line settings have no effect. */
const SETTINGS: Readonly<Record<number, number>> = {
  0x20: 0, // IrDA divisor
  0x24: 0, // baud rate, integer part
  0x28: 0, // baud rate, fraction
  0x2c: 0, // line control
  0x30: 0x300, // control
  0x34: 0x12, // FIFO levels
  0x48: 0, // DMA control
};

/**
 * The PL011 UART. It sends at once, and the console's queue is its receive FIFO, so it never
 * overruns and takes no byte that the guest does not read.
 */
export class Pl011 extends PrimeCell {
  state = { settings: SETTINGS, mask: 0, raised: 0, waiting: false, listened: false };
  readonly #nextCharacter: Alarm;
  readonly #clock: Clock;
  readonly #console: GuestConsole;
  readonly #journal: Journal;
  readonly #setInterrupt: (raised: boolean) => void;

  constructor(
    clock: Clock,
    console: GuestConsole,
    journal: Journal,
    setInterrupt: (raised: boolean) => void,
  ) {
    super(0x00141011);
    this.#clock = clock;
    this.#console = console;
    this.#journal = journal;
    this.#setInterrupt = setInterrupt;
    this.#nextCharacter = clock.createAlarm(() => this.setWaiting(this.state.waiting));
  }

  /** Whether `setWaiting` is due. It asks for input only once the guest has looked for some. */
  hasNews(): boolean {
    if (this.state.listened) this.#console.poll();
    return this.#console.hasInput !== this.state.waiting;
  }

  /** Input comes in only through this call, between instructions, so that it can be replayed. */
  setWaiting(waiting: boolean): void {
    this.state.waiting = waiting;
    this.#raise(RX_INTERRUPT | RX_TIMEOUT_INTERRUPT, waiting);
  }

  protected peekRegister(offset: number): number {
    const { state } = this;
    if (offset === Register.Flags) return TX_EMPTY | (state.waiting ? 0 : RX_EMPTY);
    if (offset === Register.Mask) return state.mask;
    if (offset === Register.RawStatus) return state.raised;
    if (offset === Register.MaskedStatus) return state.raised & state.mask;
    return state.settings[offset] ?? 0;
  }

  protected override readRegister(offset: number): number {
    this.state.listened = true;
    return offset === Register.Data ? this.#receive() : this.peekRegister(offset);
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    if (offset === Register.Data) {
      if (!this.#journal.replaying) this.#console.put("uart", value & 0xff);
      if (!(state.raised & TX_INTERRUPT)) this.#raise(TX_INTERRUPT, true);
    } else if (offset === Register.Mask) {
      state.mask = value & ALL_INTERRUPTS;
      state.listened ||= (value & (RX_INTERRUPT | RX_TIMEOUT_INTERRUPT)) !== 0;
      this.#raise(0, false);
    } else if (offset === Register.InterruptClear) this.#raise(value, false);
    else if (offset in SETTINGS) state.settings = { ...state.settings, [offset]: value & 0xffff };
  }

  #receive(): number {
    if (!this.state.waiting) return 0;
    const received = this.#journal.consult(this.#takeByte, this.#returnByte);
    this.setWaiting(false);
    if (received === NO_BYTE) return 0;
    if (received & MORE) {
      // It can be read at once, but interrupts later: a handler may read and then acknowledge.
      this.state.waiting = true;
      this.#nextCharacter.set(this.#clock.now + CHARACTER_TIME);
    }
    return received & 0xff;
  }

  readonly #takeByte = (): number => {
    const [byte] = this.#console.take(1);
    return byte === undefined ? NO_BYTE : byte | (this.#console.hasInput ? MORE : 0);
  };

  readonly #returnByte = (received: number): void => {
    if (received !== NO_BYTE) this.#console.giveBack(Uint8Array.of(received));
  };

  #raise(interrupts: number, raised: boolean): void {
    const { state } = this;
    state.raised = raised ? state.raised | interrupts : state.raised & ~interrupts;
    this.#setInterrupt((state.raised & state.mask) !== 0);
  }
}

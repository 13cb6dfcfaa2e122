import type { Input } from "../history/recordable.js";
import type { Alarm, Clock } from "../machine/clock.js";
import type { InterruptLine, DeviceContext } from "./peripheral.js";
import { PrimeCell } from "./prime-cell.js";
import { CHARACTER_TIME, FIFO_SIZE, UartConnection } from "./uart-connection.js";

const enum Register {
  Data = 0x00,
  Flags = 0x18,
  LineControl = 0x2c,
  Mask = 0x38,
  RawStatus = 0x3c,
  MaskedStatus = 0x40,
  InterruptClear = 0x44,
}

const RX_EMPTY = 0x10;
const RX_FULL = 0x40;
const TX_EMPTY = 0x80;
const RX_INTERRUPT = 0x10;
const TX_INTERRUPT = 0x20;
const RX_TIMEOUT_INTERRUPT = 0x40;
const ALL_INTERRUPTS = 0x7ff;
const FIFO_ENABLED = 0x10;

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
export class Pl011 extends PrimeCell implements Input {
  /** `waiting` counts the bytes in the receive FIFO. */
  state = { settings: SETTINGS, mask: 0, raised: 0, waiting: 0, listened: false };
  readonly #connection: UartConnection;
  readonly #clock: Clock;
  readonly #setInterrupt: InterruptLine;
  readonly #nextCharacter: Alarm;

  constructor(number: number, context: DeviceContext, setInterrupt: InterruptLine) {
    super(0x00141011);
    this.#connection = new UartConnection(number, context);
    this.#clock = context.clock;
    this.#setInterrupt = setInterrupt;
    this.#nextCharacter = this.#clock.createAlarm(this.#connection.name, () =>
      this.#signalReceived(),
    );
  }

  /** It asks the terminal for input only once the program has looked for some. */
  poll(): number | undefined {
    return this.#connection.poll(this.state.waiting, this.state.listened);
  }

  steadyUntil(offset: number): number {
    return (offset & ~3) === Register.Data && this.state.waiting > 0 ? 0 : Infinity;
  }

  accept(waiting: number): void {
    const changes = waiting === 0 || this.state.waiting === 0;
    this.state.waiting = waiting;
    if (changes) this.#signalReceived();
  }

  protected peekRegister(offset: number): number {
    const { state } = this;
    if (offset === Register.Flags) return this.#flags();
    if (offset === Register.Mask) return state.mask;
    // The time-out's mask also turns its detection off.
    if (offset === Register.RawStatus) return state.raised & (state.mask | ~RX_TIMEOUT_INTERRUPT);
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
      this.#connection.send(value);
      if (!(state.raised & TX_INTERRUPT)) this.#raise(TX_INTERRUPT, true);
    } else if (offset === Register.Mask) {
      state.mask = value & ALL_INTERRUPTS;
      state.listened ||= (value & (RX_INTERRUPT | RX_TIMEOUT_INTERRUPT)) !== 0;
      this.#raise(0, false);
    } else if (offset === Register.InterruptClear) this.#raise(value, false);
    else if (offset in SETTINGS) state.settings = { ...state.settings, [offset]: value & 0xffff };
  }

  #flags(): number {
    const { waiting, settings } = this.state;
    const capacity = settings[Register.LineControl] & FIFO_ENABLED ? FIFO_SIZE : 1;
    return TX_EMPTY | (waiting === 0 ? RX_EMPTY : 0) | (waiting >= capacity ? RX_FULL : 0);
  }

  #receive(): number {
    if (this.state.waiting === 0) return 0;
    const { byte, waiting } = this.#connection.receive();
    this.accept(0);
    // The next can be read at once, but interrupts later: a handler may read and then acknowledge.
    this.state.waiting = waiting;
    if (waiting > 0) this.#nextCharacter.set(this.#clock.now + CHARACTER_TIME);
    return byte;
  }

  #signalReceived(): void {
    this.#raise(RX_INTERRUPT | RX_TIMEOUT_INTERRUPT, this.state.waiting > 0);
  }

  #raise(interrupts: number, raised: boolean): void {
    const { state } = this;
    state.raised = raised ? state.raised | interrupts : state.raised & ~interrupts;
    this.#setInterrupt((state.raised & state.mask) !== 0);
  }
}

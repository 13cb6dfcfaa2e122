import type { Input } from "../history/recordable.js";
import type { Alarm, Clock } from "../machine/clock.js";
import type { DeviceContext, InterruptLine } from "./peripheral.js";
import { PrimeCell } from "./prime-cell.js";
import { CHARACTER_TIME, UartConnection } from "./uart-connection.js";

const enum Register {
  Data = 0x00,
  Status = 0x04,
  Control = 0x08,
  Interrupts = 0x0c,
  BaudDivisor = 0x10,
}

/** Each register but the data has the transmitter's bit first. */
const TX = 1;
const RX = 2;
const TX_OVERRUN = 4;
/** How far above its status bit the control register enables an interrupt. */
const ENABLE_SHIFT = 2;
const NOTHING_HELD = -1;

export interface CmsdkUartLines {
  readonly transmit: InterruptLine;
  readonly receive: InterruptLine;
  readonly overrun: InterruptLine;
}

/** The APB UART of the Cortex-M System Design Kit. Its receiver never overruns. */
export class CmsdkUart extends PrimeCell implements Input {
  /** `held` is a byte that waits for the transmitter to be enabled. */
  state = {
    control: 0,
    divisor: 0,
    raised: 0,
    overrun: 0,
    held: NOTHING_HELD,
    last: 0,
    waiting: 0,
  };
  readonly #connection: UartConnection;
  readonly #clock: Clock;
  readonly #lines: CmsdkUartLines;
  readonly #nextCharacter: Alarm;

  constructor(number: number, context: DeviceContext, lines: CmsdkUartLines) {
    super(0x001bb821);
    this.#connection = new UartConnection(number, context);
    this.#clock = context.clock;
    this.#lines = lines;
    this.#nextCharacter = context.clock.createAlarm(this.#connection.name, () => this.#announce());
  }

  poll(): number | undefined {
    return this.#connection.poll(this.state.waiting, (this.state.control & RX) !== 0);
  }

  accept(waiting: number): void {
    const arrives = this.state.waiting === 0;
    this.state.waiting = waiting;
    if (arrives) this.#announce();
  }

  steadyUntil(offset: number): number {
    return offset < Register.Status && this.#hasByte() ? 0 : Infinity;
  }

  protected peekRegister(offset: number): number {
    const { state } = this;
    if (offset === Register.Status) {
      return (state.held === NOTHING_HELD ? 0 : TX) | (this.#hasByte() ? RX : 0) | state.overrun;
    }
    if (offset === Register.Data) return state.last;
    if (offset === Register.Control) return state.control;
    if (offset === Register.Interrupts) return this.#interrupts();
    return offset === Register.BaudDivisor ? state.divisor : 0;
  }

  protected override readRegister(offset: number): number {
    if (offset === Register.Data && this.#hasByte()) {
      const { byte, waiting } = this.#connection.receive();
      Object.assign(this.state, { last: byte, waiting });
      // The next can be read at once, but interrupts later: a handler may read and then acknowledge.
      if (waiting > 0) this.#nextCharacter.set(this.#clock.now + CHARACTER_TIME);
    }
    return this.peekRegister(offset);
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    if (offset === Register.Data) {
      if (state.held !== NOTHING_HELD) state.overrun = TX_OVERRUN;
      state.held = value & 0xff;
    } else if (offset === Register.Control) {
      const startsListening = value & ~state.control & (RX | (RX << ENABLE_SHIFT));
      state.control = value & 0x7f;
      // Input may have waited for long, and a program sets up its handler next.
      if (startsListening && this.#hasByte())
        this.#nextCharacter.set(this.#clock.now + CHARACTER_TIME);
    } else if (offset === Register.BaudDivisor) state.divisor = value & 0xfffff;
    if (offset === Register.Status || offset === Register.Interrupts) state.overrun &= ~value;
    if (offset === Register.Interrupts) state.raised &= ~value;
    this.#transmit();
    this.#update();
  }

  #hasByte(): boolean {
    return this.state.waiting > 0 && (this.state.control & RX) !== 0;
  }

  #interrupts(): number {
    const { raised, overrun, control } = this.state;
    return raised | (overrun & (control >> ENABLE_SHIFT));
  }

  #transmit(): void {
    const { state } = this;
    if (state.held === NOTHING_HELD || !(state.control & TX)) return;
    this.#connection.send(state.held);
    state.held = NOTHING_HELD;
    state.raised |= TX & (state.control >> ENABLE_SHIFT);
  }

  #announce(): void {
    if (this.#hasByte()) this.state.raised |= RX & (this.state.control >> ENABLE_SHIFT);
    this.#update();
  }

  #update(): void {
    const interrupts = this.#interrupts();
    this.#lines.transmit((interrupts & TX) !== 0);
    this.#lines.receive((interrupts & RX) !== 0);
    this.#lines.overrun((interrupts & TX_OVERRUN) !== 0);
  }
}

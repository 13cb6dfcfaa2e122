import type { Consult, Journal } from "../history/journal.js";
import type { Input } from "../history/recordable.js";
import type { Channel, GuestConsole } from "../host/console.js";
import type { InputQueue } from "../host/input-queue.js";
import type { Alarm, Clock } from "../machine/clock.js";
import type { InterruptLine, DeviceContext } from "./peripheral.js";
import { PrimeCell } from "./prime-cell.js";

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
const FIFO_SIZE = 16;
/** In instructions. */
const CHARACTER_TIME = 1000;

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
export class Pl011 extends PrimeCell implements Input {
  /** `waiting` counts the bytes in the receive FIFO. */
  state = { settings: SETTINGS, mask: 0, raised: 0, waiting: 0, listened: false };
  readonly #channel: Channel;
  readonly #clock: Clock;
  readonly #console: GuestConsole;
  readonly #journal: Journal;
  readonly #queue: InputQueue;
  readonly #setInterrupt: InterruptLine;
  readonly #nextCharacter: Alarm;
  /** An answer has the byte in its low 8 bits, and above them how many more wait. */
  readonly #consultQueue: Consult<number>;

  constructor(
    number: number,
    { clock, console, journal }: DeviceContext,
    setInterrupt: InterruptLine,
  ) {
    super(0x00141011);
    this.#channel = `uart${number}`;
    this.#clock = clock;
    this.#console = console;
    this.#journal = journal;
    this.#queue = console.uartInput(number);
    this.#setInterrupt = setInterrupt;
    this.#nextCharacter = clock.createAlarm(this.#channel, () => this.#signalReceived());
    this.#consultQueue = journal.addSource(this.#channel, (answer: number) => {
      if (answer !== NO_BYTE) this.#queue.giveBack(Uint8Array.of(answer));
    });
  }

  /** It asks the terminal for input only once the program has looked for some. */
  poll(): number | undefined {
    if (this.state.listened) this.#queue.poll();
    return this.#queued === this.state.waiting ? undefined : this.#queued;
  }

  accept(waiting: number): void {
    const changes = waiting === 0 || this.state.waiting === 0;
    this.state.waiting = waiting;
    if (changes) this.#signalReceived();
  }

  protected peekRegister(offset: number): number {
    const { state } = this;
    if (offset === Register.Flags) return this.#flags;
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
      if (!this.#journal.replaying) this.#console.put(this.#channel, value & 0xff);
      if (!(state.raised & TX_INTERRUPT)) this.#raise(TX_INTERRUPT, true);
    } else if (offset === Register.Mask) {
      state.mask = value & ALL_INTERRUPTS;
      state.listened ||= (value & (RX_INTERRUPT | RX_TIMEOUT_INTERRUPT)) !== 0;
      this.#raise(0, false);
    } else if (offset === Register.InterruptClear) this.#raise(value, false);
    else if (offset in SETTINGS) state.settings = { ...state.settings, [offset]: value & 0xffff };
  }

  get #queued(): number {
    return Math.min(this.#queue.length, FIFO_SIZE);
  }

  get #flags(): number {
    const { waiting, settings } = this.state;
    const capacity = settings[Register.LineControl] & FIFO_ENABLED ? FIFO_SIZE : 1;
    return TX_EMPTY | (waiting === 0 ? RX_EMPTY : 0) | (waiting >= capacity ? RX_FULL : 0);
  }

  #receive(): number {
    if (this.state.waiting === 0) return 0;
    const answer = this.#consultQueue(() => {
      const [byte] = this.#queue.take(1);
      return byte === undefined ? NO_BYTE : byte | (this.#queued << 8);
    });
    this.accept(0);
    if (answer === NO_BYTE) return 0;
    // The next can be read at once, but interrupts later: a handler may read and then acknowledge.
    this.state.waiting = answer >> 8;
    if (this.state.waiting > 0) this.#nextCharacter.set(this.#clock.now + CHARACTER_TIME);
    return answer & 0xff;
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

import { BasePeripheral, type RP2040 } from "rp2040js";
import { HostPort, type Cable } from "./host-port.js";

// prettier-ignore
const enum Reg {
  Data = 0x00, Flags = 0x18, IntegerBaud = 0x24, FractionalBaud = 0x28, LineControl = 0x2c,
  Control = 0x30, Levels = 0x34, Mask = 0x38, Raw = 0x3c, Masked = 0x40, Clear = 0x44,
  DmaControl = 0x48,
}

const enum Cause {
  Receive = 1 << 4,
  Transmit = 1 << 5,
  Timeout = 1 << 6,
  Overrun = 1 << 10,
}

const IRQ = 20;
const RECEIVE_DMA = { enable: 1, request: 21 };
const TRANSMIT_DMA = { enable: 2, request: 20 };
const FIFO_ENABLE = 1 << 4;
const FIFO_SIZE = 32;
const FIFO_LEVELS = [4, 8, 16, 24, 28];
const TRANSMITTING = 0x101;
const RECEIVING = 0x201;
const DATA_OVERRUN = 1 << 11;
const BITS_PER_BYTE = 10;
const TIMEOUT_BITS = 32;
const UART_FUNCTION = 2;
const [TX_PIN, RX_PIN] = [0, 1];

type Alarm = ReturnType<RP2040["clock"]["createAlarm"]>;

/**
 * UART0 with an 8N1 adapter on GP0 and GP1. Unlike the one in rp2040js it has both FIFOs, their
 * trigger levels, the receive timeout and overruns, and a byte takes ten bit times.
 */
export class PacedUart extends BasePeripheral implements Cable {
  /** Takes each byte as it enters the transmit FIFO, whichever pin it will leave by. */
  onQueued: (byte: number) => void = () => {};
  /** Is told when a read has made room in the receive FIFO. */
  onRoom: () => void = () => {};
  readonly #port: HostPort;
  readonly #registers = new Map<number, number>([
    [Reg.Control, 0x300],
    [Reg.Levels, 0x12],
  ]);
  readonly #received: number[] = [];
  readonly #toSend: number[] = [];
  readonly #byteArrives: Alarm;
  readonly #byteLeaves: Alarm;
  readonly #timesOut: Alarm;
  #divisor = 0;
  #causes = 0;
  #overran = false;
  #receiving = false;
  #shifting: number | undefined;

  constructor(chip: RP2040, port: HostPort) {
    super(chip, "UART0");
    this.#port = port;
    this.#byteArrives = chip.clock.createAlarm(() => this.#receive());
    this.#byteLeaves = chip.clock.createAlarm(() => this.#finishSending());
    this.#timesOut = chip.clock.createAlarm(() => {
      if (this.#received.length > 0) this.#change(Cause.Timeout, 0);
    });
  }

  /** The rate that the divisors give, which is seldom quite the one asked for. */
  get baud(): number {
    return this.#divisor && this.rp2040.clocks.periFreq / (16 * this.#divisor);
  }

  get busy(): boolean {
    const awaitsTimeout = this.#received.length > 0 && !(this.#causes & Cause.Timeout);
    return this.#receiving || this.#shifting !== undefined || awaitsTimeout;
  }

  /** Whether a byte that came now would reach the FIFO, and find room there. */
  get listens(): boolean {
    return this.#is(RECEIVING) && this.#isRxWired() && this.#received.length < this.#depth();
  }

  /** Bytes wait in the port until the receiver is on, so a client need not wait for the boot. */
  poll(): void {
    if (this.#receiving || this.#port.toBoard.length === 0 || !this.#is(RECEIVING)) return;
    this.#receiving = true;
    this.#byteArrives.schedule(this.#nanosFor(BITS_PER_BYTE));
  }

  override readUint32(offset: number): number {
    switch (offset) {
      case Reg.Data: {
        const data = this.#received.shift() ?? 0;
        if (this.#received.length < this.#level(3)) this.#change(0, Cause.Receive);
        if (this.#received.length === 0) this.#change(0, Cause.Timeout);
        this.#requestDma();
        this.onRoom();
        return data;
      }
      case Reg.Flags:
        return (
          (this.#shifting === undefined ? 0 : 1 << 3) |
          (this.#received.length === 0 ? 1 << 4 : 0) |
          (this.#toSend.length >= this.#depth() ? 1 << 5 : 0) |
          (this.#received.length >= this.#depth() ? 1 << 6 : 0) |
          (this.#toSend.length === 0 ? 1 << 7 : 0)
        );
      case Reg.Raw:
        return this.#causes;
      case Reg.Masked:
        return this.#causes & this.#get(Reg.Mask);
      default:
        return this.#get(offset);
    }
  }

  override writeUint32(offset: number, value: number): void {
    if (offset === Reg.Data) {
      if (this.#toSend.length < this.#depth()) {
        this.#toSend.push(value & 0xff);
        if (this.#is(TRANSMITTING)) this.onQueued(value & 0xff);
      }
      if (this.#toSend.length > this.#level(0)) this.#change(0, Cause.Transmit);
    } else if (offset === Reg.Clear) this.#change(0, this.rawWriteValue);
    else this.#registers.set(offset, value);
    if (offset === Reg.LineControl) {
      // Only this write makes new divisors take effect.
      this.#divisor = this.#get(Reg.IntegerBaud) + this.#get(Reg.FractionalBaud) / 64;
    }
    this.#change(0, 0);
    this.#startSending();
    this.#requestDma();
    this.poll();
  }

  #get(offset: number): number {
    return this.#registers.get(offset) ?? 0;
  }

  #is(mode: number): boolean {
    return (this.#get(Reg.Control) & mode) === mode && this.baud > 0;
  }

  #isRxWired(): boolean {
    const pin = this.rp2040.gpio[RX_PIN];
    return pin.functionSelect === UART_FUNCTION && pin.inputEnable;
  }

  #depth(): number {
    return this.#get(Reg.LineControl) & FIFO_ENABLE ? FIFO_SIZE : 1;
  }

  /** The trigger level whose field starts at `bit`: 0 for transmit, 3 for receive. */
  #level(bit: number): number {
    if (this.#depth() === 1) return bit ? 1 : 0;
    return FIFO_LEVELS[(this.#get(Reg.Levels) >> bit) & 7];
  }

  #nanosFor(bits: number): number {
    return (bits * 1e9) / this.baud;
  }

  #change(raised: number, cleared: number): void {
    this.#causes = (this.#causes | raised) & ~cleared;
    this.rp2040.setInterrupt(IRQ, (this.#causes & this.#get(Reg.Mask)) !== 0);
  }

  #requestDma(): void {
    this.#request(RECEIVE_DMA, this.#received.length > 0);
    this.#request(TRANSMIT_DMA, this.#toSend.length < this.#depth());
  }

  #request({ enable, request }: typeof RECEIVE_DMA, isReady: boolean): void {
    const { dma } = this.rp2040;
    if (isReady && this.#get(Reg.DmaControl) & enable) dma.setDREQ(request);
    else dma.clearDREQ(request);
  }

  #receive(): void {
    const byte = this.#port.toBoard.shift();
    this.#receiving = false;
    if (byte === undefined || !this.#is(RECEIVING)) return;
    this.poll();
    if (!this.#isRxWired()) return;
    const full = this.#received.length >= this.#depth();
    if (full) this.#change(Cause.Overrun, 0);
    else this.#received.push(byte | (this.#overran ? DATA_OVERRUN : 0));
    this.#overran = full;
    if (this.#received.length === this.#level(3)) this.#change(Cause.Receive, 0);
    this.#timesOut.schedule(this.#nanosFor(TIMEOUT_BITS));
    this.#requestDma();
  }

  #startSending(): void {
    if (this.#shifting !== undefined || this.#toSend.length === 0) return;
    if (!this.#is(TRANSMITTING)) return;
    this.#shifting = this.#toSend.shift();
    // The interrupt comes from falling through the level, not from being below it.
    if (this.#toSend.length === this.#level(0)) this.#change(Cause.Transmit, 0);
    this.#byteLeaves.schedule(this.#nanosFor(BITS_PER_BYTE));
  }

  #finishSending(): void {
    const { fromBoard, open } = this.#port;
    const wired = this.rp2040.gpio[TX_PIN].functionSelect === UART_FUNCTION;
    if (open && wired && fromBoard.length < HostPort.CAPACITY) fromBoard.push(this.#shifting!);
    this.#shifting = undefined;
    this.#startSending();
    this.#requestDma();
  }
}

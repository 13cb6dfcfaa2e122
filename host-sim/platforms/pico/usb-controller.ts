import { BasePeripheral, type RP2040 } from "rp2040js";

// prettier-ignore
const enum Reg {
  Address = 0x00, Main = 0x40, Frame = 0x48, SieControl = 0x4c, SieStatus = 0x50, Buffers = 0x58,
  Abort = 0x60, AbortDone = 0x64, StallArm = 0x68, Muxing = 0x74, Power = 0x78, Raw = 0x8c,
  Enabled = 0x90, Forced = 0x94, Status = 0x98,
}

const enum Sie {
  LineIdle = 1 << 2,
  Connected = 1 << 16,
  Setup = 1 << 17,
  BusReset = 1 << 19,
}

const enum Cause {
  Buffers = 1 << 4,
  BusReset = 1 << 12,
  Setup = 1 << 16,
  Frame = 1 << 17,
}

const enum Buffer {
  Length = 0x3ff,
  Available = 1 << 10,
  Stall = 1 << 11,
  SelectFirst = 1 << 12,
  Data1 = 1 << 13,
  Full = 1 << 15,
}

const enum Endpoint {
  InterruptPerPair = 1 << 28,
  InterruptPerBuffer = 1 << 29,
  DoubleBuffered = 1 << 30,
  Enabled = 1 << 31,
}

const IRQ = 5;
const PULL_UP = 1 << 16;
const VBUS_FORCED = 0xc;
const TO_PHY = 1;
const CLK_USB_CONTROL = 0x54;
const CLOCK_ENABLE = 1 << 11;
const BUFFER_CONTROLS = 0x80;
const EP0_BUFFER = 0x100;
export const FRAME_NANOS = 1e6;

/** A data packet and its toggle, 0 or 1. */
export interface Packet {
  data: Uint8Array;
  toggle: number;
}

/** How a device turns a transaction down. It is silent to a wrong address or endpoint. */
export type Refusal = "nak" | "stall" | "silence";

/**
 * The USB controller in device mode, as a host sees it: one transaction at a time. Unlike the one in
 * rp2040js it knows addresses, toggles and stalls, and it keeps a buffer until the host takes it.
 */
export class UsbController extends BasePeripheral {
  /** Called when the firmware does something that could change the answer to a transaction. */
  onChange: () => void = () => {};
  readonly #registers = new Int32Array(0x100);
  readonly #frameAlarm = this.rp2040.clock.createAlarm(() => this.#update());
  /** A bit for each double-buffered endpoint whose second buffer is next. */
  #second = 0;
  #frameRead = 0;

  constructor(chip: RP2040) {
    super(chip, "USB");
    chip.usbCtrl.DPRAMUpdated = (offset, value) => {
      if (offset >= EP0_BUFFER) return;
      if (offset >= BUFFER_CONTROLS && value & Buffer.SelectFirst) {
        this.#second &= ~(1 << ((offset - BUFFER_CONTROLS) >> 2));
      }
      this.onChange();
    };
  }

  /** Whether a host would see a working device on the bus. */
  get attached(): boolean {
    const registers = this.#registers;
    return (
      (registers[Reg.Main] & 3) === 1 &&
      (registers[Reg.SieControl] & PULL_UP) !== 0 &&
      (registers[Reg.Muxing] & TO_PHY) !== 0 &&
      (registers[Reg.Power] & VBUS_FORCED) === VBUS_FORCED &&
      (this.rp2040.clocks.readUint32(CLK_USB_CONTROL) & CLOCK_ENABLE) !== 0 &&
      this.rp2040.pllUsb.frequency === 48e6
    );
  }

  resetBus(): void {
    this.#registers[Reg.SieStatus] |= Sie.BusReset | Sie.Connected;
    this.#update();
  }

  setup(address: number, request: Uint8Array): Refusal | undefined {
    if (!this.#hasAddress(address)) return "silence";
    this.rp2040.usbDPRAM.set(request);
    this.#registers[Reg.StallArm] = 0;
    this.#registers[Reg.SieStatus] |= Sie.Setup;
    this.#update();
  }

  /** How many bytes an IN transaction would carry now, if any, so that it can be given its time. */
  offered(address: number, endpoint: number): number | undefined {
    let length: number | undefined;
    this.#transact(address, endpoint * 2, (control, buffer) => {
      if (control & Buffer.Full) length = buffer.length;
      return undefined;
    });
    return length;
  }

  in(address: number, endpoint: number): Packet | Refusal {
    let packet: Packet | undefined;
    const refusal = this.#transact(address, endpoint * 2, (control, buffer) => {
      packet = { data: buffer.slice(), toggle: control & Buffer.Data1 ? 1 : 0 };
      return control & Buffer.Full ? control & ~Buffer.Full : "nak";
    });
    return refusal ?? packet!;
  }

  out(address: number, endpoint: number, { data, toggle }: Packet): Refusal | undefined {
    return this.#transact(address, endpoint * 2 + 1, (control, buffer) => {
      // A packet with the wrong toggle passes for a repeat: it is acknowledged and dropped.
      if (toggle !== (control & Buffer.Data1 ? 1 : 0)) return undefined;
      if (data.length > buffer.length) return "silence";
      buffer.set(data);
      return (control & ~Buffer.Length) | Buffer.Full | data.length;
    });
  }

  override readUint32(offset: number): number {
    switch (offset) {
      case Reg.Frame:
        this.#frameRead = this.#frame();
        this.#update();
        return this.#frameRead & 0x7ff;
      case Reg.SieStatus:
        return this.#registers[offset] | Sie.LineIdle;
      case Reg.AbortDone:
        return this.#registers[Reg.Abort];
      case Reg.Raw:
        return this.#causes();
      case Reg.Status:
        return (this.#causes() & this.#registers[Reg.Enabled]) | this.#registers[Reg.Forced];
      default:
        return this.#registers[offset] ?? 0;
    }
  }

  override writeUint32(offset: number, value: number): void {
    if (offset === Reg.SieStatus || offset === Reg.Buffers) {
      this.#registers[offset] &= ~this.rawWriteValue;
    } else this.#registers[offset] = value;
    this.#update();
    this.onChange();
  }

  #frame(): number {
    return Math.floor(this.rp2040.clock.nanos / FRAME_NANOS);
  }

  #causes(): number {
    const sie = this.#registers[Reg.SieStatus];
    return (
      (this.#registers[Reg.Buffers] ? Cause.Buffers : 0) |
      (sie & Sie.BusReset ? Cause.BusReset : 0) |
      (sie & Sie.Setup ? Cause.Setup : 0) |
      (this.#frame() > this.#frameRead ? Cause.Frame : 0)
    );
  }

  #update(): void {
    this.rp2040.setInterrupt(IRQ, this.readUint32(Reg.Status) !== 0);
    if (this.#registers[Reg.Enabled] & Cause.Frame) {
      this.#frameAlarm.schedule((this.#frame() + 1) * FRAME_NANOS + 1 - this.rp2040.clock.nanos);
    }
  }

  #hasAddress(address: number): boolean {
    return this.attached && address === (this.#registers[Reg.Address] & 0x7f);
  }

  /**
   * Hands the next buffer of a pipe (twice the endpoint, plus one for OUT) to `transfer`, which
   * returns the buffer's new control bits if it was used.
   */
  #transact(
    address: number,
    pipe: number,
    transfer: (control: number, buffer: Uint8Array) => number | Refusal | undefined,
  ): Refusal | undefined {
    const ram = this.rp2040.usbDPRAMView;
    const bit = 1 << pipe;
    const ep0 = Endpoint.Enabled | EP0_BUFFER | (this.#registers[Reg.SieControl] & 0x70000000);
    const endpoint = pipe < 2 ? ep0 : ram.getInt32(pipe * 4, true);
    if (!this.#hasAddress(address) || !(endpoint & Endpoint.Enabled)) return "silence";

    const controls = BUFFER_CONTROLS + pipe * 4;
    const mayStall = pipe >= 2 || this.#registers[Reg.StallArm] & bit;
    if (mayStall && ram.getUint16(controls, true) & Buffer.Stall) return "stall";
    const half = endpoint & Endpoint.DoubleBuffered && this.#second & bit ? 1 : 0;
    const control = ram.getUint16(controls + half * 2, true);
    if (!(control & Buffer.Available) || this.#registers[Reg.Abort] & bit) return "nak";

    const start = (endpoint & 0xffc0) + half * 64;
    const buffer = this.rp2040.usbDPRAM.subarray(start, start + (control & Buffer.Length));
    const outcome = transfer(control & ~Buffer.Available, buffer);
    if (typeof outcome !== "number") return outcome;
    ram.setUint16(controls + half * 2, outcome, true);
    if (endpoint & Endpoint.DoubleBuffered) this.#second ^= bit;
    if (endpoint & Endpoint.InterruptPerBuffer || (half && endpoint & Endpoint.InterruptPerPair)) {
      this.#registers[Reg.Buffers] |= bit;
    }
    this.#update();
  }
}
